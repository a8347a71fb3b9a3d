/** What the inspector is told, by the worker or of the queries that live in its own thread. */
import type { QueryStatus, State } from './engine/state.js'
import type { Filter } from './filters.js'
import type { Key } from './keys.js'

export interface InspectorEvent {
  /** `retry` is an attempt that failed and will be followed by another. */
  type: 'fetch' | 'success' | 'retry' | 'error' | 'cancel' | 'pause' | 'continue'
  queryHash: string
  at: number
  /** Since the fetch began. */
  elapsedMs: number
  /** For `retry` and `error`. */
  error?: unknown
}

export interface InspectorCounters {
  fetches: number
  retries: number
  errors: number
  /** How often a tab got fresh data that it did not have to request for itself. */
  saved: number
}

export interface InspectedTab {
  id: string
  isThisTab: boolean
  isFocused: boolean
  isOnline: boolean
  /** True for a tab that is alive but has stopped answering. */
  isSilent: boolean
}

export interface InspectedQuery {
  queryKey: Key
  queryHash: string
  state: Omit<State, 'data'>
  isStale: boolean
  /** False for a query that lives in this tab alone. */
  isShared: boolean
  /** Missing if it has no function. */
  runsIn: 'worker' | 'tab' | undefined
  /** The number of observers, by the id of each tab that holds the query. */
  observers: Record<string, number>
}

export interface QuerySelection extends Pick<Filter, 'type' | 'stale' | 'fetchStatus'> {
  /** Text to find in the key's hash, in any case. */
  search?: string
  status?: QueryStatus
  offset?: number
  /** By default 100. */
  limit?: number
}

export interface InspectorSnapshot {
  tabs: InspectedTab[]
  queries: InspectedQuery[]
  /** How many queries match, before `offset` and `limit`. */
  total: number
  /** The last hundred, oldest first. */
  events: InspectorEvent[]
  counters: InspectorCounters
  isOfflineSimulated: boolean
}

export interface Subject {
  queryHash: string
  state: State
}

export const SHOWN_EVENTS = 100

/** Narrows the matches of a selection's filter by its other conditions, and cuts out its page. */
export function select<T extends Subject>(
  queries: T[],
  { search = '', status, offset = 0, limit = 100 }: QuerySelection,
): { page: T[]; total: number } {
  const text = search.toLowerCase()
  const matches = queries.filter(
    ({ queryHash, state }) =>
      (!status || state.status === status) && (!text || queryHash.toLowerCase().includes(text)),
  )
  return { page: matches.slice(offset, offset + limit), total: matches.length }
}
