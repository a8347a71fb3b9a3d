import type { WorkerClient } from 'tabquery/worker'
import type { StartFault } from '../config.js'

/** Runs in the worker. It counts the calls to `fetch` and IndexedDB there, and makes them fail. */
export class Probe {
  readonly #client: WorkerClient
  #counts = { puts: 0, reads: 0, opens: 0, fetches: 0 }
  #abortsLeft = 0
  #hasNetwork: boolean

  constructor(client: WorkerClient, fault: StartFault | undefined) {
    this.#client = client
    this.#hasNetwork = fault !== 'no-network'
    if (fault === 'no-indexeddb') Object.defineProperty(self, 'indexedDB', { value: undefined })
    Object.defineProperty(navigator, 'onLine', { get: () => this.#hasNetwork })
    intercept(self, 'fetch', (call) => {
      this.#counts.fetches++
      return this.#hasNetwork ? call() : Promise.reject(new TypeError('Failed to fetch'))
    })
    intercept(IDBFactory.prototype, 'open', (call) => {
      this.#counts.opens++
      return fault === 'old-version' ? call(1) : call()
    })
    intercept(IDBObjectStore.prototype, 'getAll', (call) => (this.#counts.reads++, call()))
    const doomed = new WeakSet<IDBTransaction>()
    intercept(IDBTransaction.prototype, 'commit', (call, self) => doomed.has(self) || call())
    intercept(IDBObjectStore.prototype, 'put', (call, store) => {
      this.#counts.puts++
      const request = call()
      if (this.#abortsLeft-- > 0) {
        doomed.add(store.transaction)
        queueMicrotask(() => store.transaction.abort())
      }
      return request
    })
  }

  /** Since the last call. */
  takeCounts() {
    const counts = this.#counts
    this.#counts = { puts: 0, reads: 0, opens: 0, fetches: 0 }
    return counts
  }

  /** A transaction that is aborted by hand has `null` for its error. */
  abortWrites(count: number): void {
    this.#abortsLeft = count
  }

  restoreNetwork(): void {
    this.#hasNetwork = true
  }

  /** A death that can be staged in any browser. */
  endWorker(): void {
    close()
  }

  shiftClock(byMs: number): void {
    globalThis.clockShiftMs = byMs
  }

  writeRows(count: number): void {
    for (let at = 0; at < count; at++) this.#client.setQueryData(['row', at], `first ${at}`)
  }

  fetchRows(count: number): Promise<unknown[]> {
    return Promise.all(
      Array.from({ length: count }, (_, at) => this.#client.query({ queryKey: ['row', at] })),
    )
  }

  dataIn(partition: string, name: string): unknown {
    return this.#client.partition(partition).getQueryData([name])
  }
}

/** `call` runs the original method, with any further arguments added. */
function intercept<T extends object>(
  target: T,
  method: keyof T,
  around: (call: (...more: unknown[]) => unknown, self: T) => unknown,
): void {
  const original = target[method] as (...args: unknown[]) => unknown
  target[method] = function (this: T, ...args: unknown[]) {
    return around((...more) => original.call(this, ...args, ...more), this)
  } as T[keyof T]
}
