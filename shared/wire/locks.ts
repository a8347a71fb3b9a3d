import { randomId } from '../random-id.js'

/**
 * Takes a new Web Lock until `signal` aborts or this tab or worker ends, and gives its name.
 * Gives nothing where there are no locks, as on plain HTTP.
 */
export function holdLifeLock(signal?: AbortSignal): Promise<string | undefined> {
  const locks = globalThis.navigator?.locks as LockManager | undefined
  if (!locks) return Promise.resolve(undefined)
  const name = `tabquery:${randomId()}`
  return new Promise((resolve) => {
    const hold = (): Promise<unknown> | undefined => {
      resolve(name)
      if (signal?.aborted) return undefined
      return new Promise((release) => signal?.addEventListener('abort', release))
    }
    locks.request(name, hold).catch(() => resolve(undefined))
  })
}

/** Calls back when the owner of a life lock is gone, unless `signal` has aborted by then. */
export function onLifeEnd(name: string | undefined, signal: AbortSignal, ended: () => void): void {
  const locks = globalThis.navigator?.locks as LockManager | undefined
  if (!name || !locks) return
  locks
    .request(name, { mode: 'shared', signal }, () => undefined)
    .then(
      () => signal.aborted || ended(),
      () => undefined,
    )
}
