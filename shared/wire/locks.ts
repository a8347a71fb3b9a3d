import { noop } from '../functions.js'

/** Starts the name of the lock that a worker holds while it lives. */
export const WORKER_LOCK = 'tabquery:worker:'

/** Web Locks as signs of life: whoever holds one lives, and its end tells of a death. */
export interface Locks {
  /** Resolves once the lock is held. It is held until `signal` aborts or its holder ends. */
  hold(name: string, signal?: AbortSignal): Promise<void>
  /** Calls back when nobody holds the lock, unless `signal` has aborted by then. */
  whenFree(name: string, signal: AbortSignal, callback: () => void): void
  held(): Promise<string[]>
}

/** Returns `undefined` where there are no Web Locks, as on plain HTTP. */
export function webLocks(): Locks | undefined {
  const locks = globalThis.navigator?.locks as LockManager | undefined
  if (!locks) return undefined
  return {
    hold: (name, signal) =>
      new Promise((resolve, reject) => {
        const granted = (): Promise<unknown> => (resolve(), untilAborted(signal))
        locks.request(name, { signal }, granted).catch(reject)
      }),
    whenFree(name, signal, callback) {
      const freed = (): unknown => signal.aborted || callback()
      locks.request(name, { mode: 'shared', signal }, noop).then(freed, noop)
    },
    held: async () => (await locks.query()).held?.map(({ name }) => name ?? '') ?? [],
  }
}

export function untilAborted(signal: AbortSignal | undefined): Promise<unknown> {
  return new Promise((resolve) => {
    if (signal?.aborted) resolve(undefined)
    signal?.addEventListener('abort', resolve)
  })
}
