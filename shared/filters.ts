import type { FetchStatus, State } from './engine/state.js'
import { hashKey, partialMatchKey, type Key } from './keys.js'

export type ActivityFilter = 'all' | 'active' | 'inactive'

/** The plain part of a query filter, which can cross a port. */
export interface Filter {
  /** Matches the keys that start with this one. An object in it matches any that has its fields. */
  queryKey?: Key
  /** Match the whole key, not a prefix of it. */
  exact?: boolean
  /** A query is active if an enabled observer follows it. By default all match. */
  type?: ActivityFilter
  /** `true` for only stale queries, and `false` for only fresh ones. */
  stale?: boolean
  /** Only the queries that are fetching, paused or idle. */
  fetchStatus?: FetchStatus
}

/** What a filter needs to know of a query. */
export interface Filterable {
  readonly queryKey: Key
  readonly queryHash: string
  readonly state: State
  readonly options?: { queryKeyHashFn?(key: Key): string }
  isActive(): boolean
  isStale(): boolean
}

export function matchesFilter(filter: Filter, query: Filterable): boolean {
  const { stale, fetchStatus } = filter
  return (
    matchesKey(filter, query) &&
    matchesActivity(filter.type, query) &&
    (stale === undefined || query.isStale() === stale) &&
    (fetchStatus === undefined || query.state.fetchStatus === fetchStatus)
  )
}

export function matchesActivity(type: ActivityFilter | undefined, query: Filterable): boolean {
  return !type || type === 'all' || query.isActive() === (type === 'active')
}

function matchesKey({ queryKey, exact }: Filter, query: Filterable): boolean {
  if (!queryKey) return true
  if (!exact) return partialMatchKey(query.queryKey, queryKey)
  return query.queryHash === (query.options?.queryKeyHashFn ?? hashKey)(queryKey)
}
