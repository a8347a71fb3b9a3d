/** What the inspector is told, by the worker or of the queries that live in its own thread. */
import type { QueryStatus, State } from './engine/state.js'
import type { Filter } from './filters.js'
import type { Key } from './keys.js'

/** One step of a fetch. */
export interface InspectorEvent {
  /** `retry` is an attempt that failed and will be followed by another. */
  type: 'fetch' | 'success' | 'retry' | 'error' | 'cancel' | 'pause' | 'continue'
  /** The query's identity in the cache. */
  queryHash: string
  /** When it happened, in ms since the epoch. */
  at: number
  /** Since the fetch began. */
  elapsedMs: number
  /** For `retry` and `error`. */
  error?: unknown
}

/** Running totals, over all queries. */
export interface InspectorCounters {
  /** How many fetches have begun. */
  fetches: number
  /** How many attempts failed and were to be followed by another. */
  retries: number
  /** How many fetches have failed for good. */
  errors: number
  /** How often a tab got fresh data that it did not have to request for itself. */
  saved: number
}

/** A tab that is connected to the cache. */
export interface InspectedTab {
  /** The tab's name in `InspectedQuery.observers`. */
  id: string
  /** Whether it is the tab that is inspecting. */
  isThisTab: boolean
  /** Whether the tab last said that it is in view. */
  isFocused: boolean
  /** Whether the tab last said that it has a network. */
  isOnline: boolean
  /** True for a tab that is alive but has stopped answering. */
  isSilent: boolean
}

/** One query, without its data. */
export interface InspectedQuery {
  /** The key of the query. */
  queryKey: Key
  /** The query's identity in the cache. */
  queryHash: string
  /** Its state, without the data. */
  state: Omit<State, 'data'>
  /** Whether it would match the filter `stale: true`. */
  isStale: boolean
  /** False for a query that lives in this tab alone. */
  isShared: boolean
  /** Missing if it has no function. */
  runsIn: 'worker' | 'tab' | undefined
  /** The number of observers, by the id of each tab that holds the query. */
  observers: Record<string, number>
}

/** Which queries a snapshot lists. */
export interface QuerySelection extends Pick<Filter, 'type' | 'stale' | 'fetchStatus'> {
  /** Text to find in the key's hash, in any case. */
  search?: string
  /** Only the queries with this status. */
  status?: QueryStatus
  /** How many matches to skip. By default 0. */
  offset?: number
  /** By default 100. */
  limit?: number
}

/** The cache at one moment. */
export interface InspectorSnapshot {
  /** The connected tabs. */
  tabs: InspectedTab[]
  /** The selected queries. */
  queries: InspectedQuery[]
  /** How many queries match, before `offset` and `limit`. */
  total: number
  /** The last hundred, oldest first. */
  events: InspectorEvent[]
  /** The totals, whatever the selection. */
  counters: InspectorCounters
  /** Whether the inspector's offline switch is on. */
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
