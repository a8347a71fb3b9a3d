import { matchesFilter, type Filter } from '../shared/filters.js'
import type { Presence, QueryHolder } from '../shared/handles.js'
import { KeyIndex } from '../shared/key-index.js'
import { assertArrayKey, hashKey, type Key } from '../shared/keys.js'
import { DEFAULT_GC_TIME_MS } from '../shared/policy.js'
import type { Definitions } from './definitions.js'
import { Hold } from './engine/hold.js'
import { SharedEntry, type SharedHost } from './shared-entry.js'

export interface SharedHolder extends QueryHolder {
  /** How many the tab has on the query, if it has said. */
  readonly observers?: number
  removed?(): void
}

export type SharedHold = Hold<SharedEntry>

/**
 * Every query of every tab. An entry lives while any tab holds it: a tab lets go when its own
 * `gcTime` runs out. For a tab that closes instead, the cache waits out that time here.
 */
export class SharedCache {
  readonly #host: SharedHost
  readonly #definitions: Definitions
  readonly #entries = new Map<string, SharedEntry>()
  readonly #index = new KeyIndex<SharedEntry>()

  constructor(host: SharedHost, definitions: Definitions) {
    this.#host = host
    this.#definitions = definitions
  }

  get(hash: string): SharedEntry | undefined {
    return this.#entries.get(hash)
  }

  /** `hash` is for an exact filter whose key has a hash function of its own. */
  findAll(filter: Filter, hash?: string): SharedEntry[] {
    const { queryKey, exact } = filter
    if (queryKey !== undefined) assertArrayKey(queryKey)
    if (!exact || !queryKey) {
      return this.#index.candidates(queryKey).filter((entry) => matchesFilter(filter, entry))
    }
    const entry = this.get(hash ?? hashKey(queryKey))
    return entry && matchesFilter({ ...filter, queryKey: undefined }, entry) ? [entry] : []
  }

  hold(hash: string, key: Key, tab: Presence, holder: SharedHolder): SharedHold {
    const entry = this.get(hash) ?? this.#create(hash, key)
    entry.cancelCollection?.()
    return new Hold(entry, tab, holder)
  }

  release(hold: SharedHold, { lingers }: { lingers: boolean }): void {
    const { entry } = hold
    const { clock } = this.#host
    if (lingers) {
      const gcTime = entry.settingFor(hold, 'gcTime') ?? DEFAULT_GC_TIME_MS
      entry.keepUntil = Math.max(entry.keepUntil, clock.now() + gcTime)
    }
    hold.release()
    if (entry.holds.size > 0) return
    const remainingMs = entry.keepUntil - clock.now()
    entry.cancelCollection?.()
    if (remainingMs > 0) entry.cancelCollection = clock.after(remainingMs, () => this.#drop(entry))
    else this.#drop(entry)
  }

  /** Empties the entry at once. It goes when its holders have heard of that and let go. */
  remove(entry: SharedEntry): void {
    entry.keepUntil = 0
    this.#host.keeper?.removed(entry)
    if (entry.holds.size === 0) return this.#drop(entry)
    entry.reset()
    for (const { holder } of entry.holds) (holder as SharedHolder).removed?.()
  }

  dropAll(): void {
    for (const entry of [...this.#entries.values()]) this.#drop(entry)
  }

  #create(hash: string, key: Key): SharedEntry {
    const registered = this.#definitions.forQuery(key, () => entry.state.data)
    const entry: SharedEntry = new SharedEntry(this.#host, hash, key, registered)
    this.#entries.set(hash, entry)
    this.#index.add(entry)
    this.#host.keeper?.created(entry)
    return entry
  }

  #drop(entry: SharedEntry): void {
    entry.cancelCollection?.()
    entry.discardFetch()
    if (this.get(entry.queryHash) === entry) this.#entries.delete(entry.queryHash)
    this.#index.delete(entry)
  }
}
