import { broadcastPort } from '../../shared/wire/broadcast.js'
import { webLocks } from '../../shared/wire/locks.js'
import type { Persistence } from '../host/partition-store.js'
import { DiskStore } from './disk-store.js'
import { openIdbDisk } from './idb-disk.js'
import type { Surroundings } from './surroundings.js'

/** The options of `indexedDb`. */
export interface IndexedDbOptions {
  /** Names the databases, one per partition. By default `'app'`. */
  name?: string
  /** How long a query is kept after it last changed, in ms. By default 24 hours. */
  maxAge?: number
  /** Stored queries with another value are dropped. By default it is the app's `version`. */
  buster?: string
  /** Roughly how much the queries of one partition may take. By default 50 MB. */
  maxBytes?: number
  /** How long a query waits for a silent disk before it goes to the network. By default 500. */
  timeoutMs?: number
}

/**
 * Keeps queries, and mutations that are `durable`, in IndexedDB. For `serve({ persist })`.
 *
 * @example
 * export default serve({ persist: indexedDb() })
 */
export function indexedDb(options: IndexedDbOptions = {}): Persistence {
  return persistIn(options, {
    openDisk: openIdbDisk,
    locks: webLocks(),
    broadcast: (name) => (typeof BroadcastChannel === 'function' ? broadcastPort(name) : undefined),
    isDeviceOffline: () => globalThis.navigator?.onLine === false,
  })
}

export function persistIn(options: IndexedDbOptions, surroundings: Surroundings): Persistence {
  const { name = 'app', maxAge = 24 * 3_600_000, maxBytes = 50_000_000, timeoutMs = 500 } = options
  for (const [option, value] of Object.entries({ maxAge, maxBytes, timeoutMs })) {
    if (!(value > 0)) throw new TypeError(`The ${option} of indexedDb() must be above 0.`)
  }
  const busterFor = (version: string | undefined): string => String(options.buster ?? version ?? '')
  return {
    isPersistence: true,
    busterFor,
    createStore(partition) {
      const buster = (): string => busterFor(partition.partitions.version)
      const database = `tabquery:${encodeURIComponent(name)}:${partition.name}`
      return new DiskStore(
        partition,
        database,
        { maxAge, maxBytes, timeoutMs, buster },
        surroundings,
      )
    },
  }
}
