import { queryHashOf, type PageRequest } from '../../shared/engine/pages.js'
import { DEFAULT_GC_TIME_MS } from '../../shared/engine/policy.js'
import { matchesFilter, type Filter } from '../../shared/filters.js'
import { KeyIndex } from '../../shared/key-index.js'
import { assertArrayKey, hashKey, type Key } from '../../shared/keys.js'
import type { Definitions } from '../host/definitions.js'
import { SharedEntry, type SharedHost } from './shared-entry.js'
import { SharedHold, type Actor, type SharedHolder } from './shared-hold.js'

/**
 * Every query of every tab. An entry lives while any tab holds it: a tab lets go when its own
 * `gcTime` runs out. For a tab that closes instead, the cache waits out that time here.
 */
export class SharedCache {
  readonly #host: SharedHost
  readonly #definitions: Definitions
  readonly #entries = new Map<string, SharedEntry>()
  readonly #index = new KeyIndex<SharedEntry>()
  /**
   * Single pages of infinite queries, for tabs that share only requests. Hidden from predicates.
   */
  readonly #pages = new KeyIndex<SharedEntry>()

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

  /** The pages of the queries that have the filter's key. */
  findPages({ queryKey, exact }: Filter, hash?: string): SharedEntry[] {
    const pages = this.#pages.candidates(queryKey)
    if (!exact || !queryKey) return pages.filter((page) => matchesFilter({ queryKey }, page))
    return pages.filter((page) => queryHashOf(page.queryHash) === (hash ??= hashKey(queryKey)))
  }

  /** Every entry, including single pages. */
  all(): SharedEntry[] {
    return [...this.#entries.values()]
  }

  hold(hash: string, key: Key, tab: Actor, holder: SharedHolder, page?: PageRequest): SharedHold {
    const entry = this.get(hash) ?? this.#create(hash, key, page)
    entry.cancelCollection?.()
    return new SharedHold(entry, tab, holder)
  }

  release(hold: SharedHold, { lingers }: { lingers: boolean }): void {
    const { entry } = hold
    const { clock } = this.#host
    if (lingers) {
      const gcTime = entry.settingFor(hold, 'gcTime') ?? DEFAULT_GC_TIME_MS
      entry.keepUntil = Math.max(entry.keepUntil, clock.steady() + gcTime)
    }
    hold.release()

    if (entry.holds.size > 0) return
    const remainingMs = entry.keepUntil - clock.steady()
    entry.cancelCollection?.()
    if (remainingMs > 0) entry.cancelCollection = clock.after(remainingMs, () => this.#drop(entry))
    else this.#drop(entry)
  }

  /** Empties the entry at once. It is dropped when its holders, once notified, have released it. */
  remove(entry: SharedEntry): void {
    entry.keepUntil = 0
    this.#host.store?.removed(entry)
    if (entry.holds.size === 0) return this.#drop(entry)
    entry.reset()
    for (const { holder } of entry.holds) holder.removed?.()
  }

  dropAll(): void {
    for (const entry of this.all()) this.#drop(entry)
  }

  #create(hash: string, key: Key, page: PageRequest | undefined): SharedEntry {
    const registered = this.#definitions.forQuery(key, () => entry.state.data, page)
    const entry: SharedEntry = new SharedEntry(this.#host, hash, key, registered)
    this.#entries.set(hash, entry)
    ;(page ? this.#pages : this.#index).add(entry)
    if (!page) this.#host.layers.created(entry)
    this.#host.store?.created(entry)
    return entry
  }

  #drop(entry: SharedEntry): void {
    entry.cancelCollection?.()
    entry.discardFetch()
    if (this.get(entry.queryHash) === entry) this.#entries.delete(entry.queryHash)
    this.#index.delete(entry)
    this.#pages.delete(entry)
  }
}
