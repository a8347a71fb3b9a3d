/** What the inspector is told, by the worker or of the queries that live in its own thread. */
import type { Filter } from './filters.js'
import { noop } from './functions.js'
import type { Key } from './keys.js'
import { randomId } from './random-id.js'
import type { Action, QueryStatus, State } from './state.js'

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
  /** It lives, but has stopped answering. */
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
  /** By the id of each tab that holds it. */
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

/** Which timeline, and how many events it has had. A new worker has a new timeline. */
export type Cursor = [id: string, count: number]

export interface TimelineNews {
  cursor: Cursor
  events: InspectorEvent[]
}

interface Subject {
  queryHash: string
  state: State
}

const KEPT_EVENTS = 1000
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

/** Counts every fetch, and keeps the latest events. It holds no data. */
export class Timeline {
  readonly counters: InspectorCounters = { fetches: 0, retries: 0, errors: 0, saved: 0 }
  events: InspectorEvent[] = []
  readonly #id = randomId()
  readonly #startedAt = new WeakMap<Subject, number>()
  #count = 0
  #nextEvent: Promise<void> | undefined
  #wake: () => void = noop

  /** Call it after the action has changed the query's state. */
  record(query: Subject, action: Action, at: number): void {
    const { type } = action
    const { queryHash, state } = query
    if (type === 'fetch') this.#startedAt.set(query, at)
    const startedAt = this.#startedAt.get(query)
    if (startedAt === undefined) return
    const add = (type: InspectorEvent['type'], details?: { error: unknown }): void =>
      this.#add({ type, queryHash, at, elapsedMs: at - startedAt, ...details })

    if (type === 'fetch') {
      this.counters.fetches++
      add(type)
    } else if (type === 'failed' || type === 'error') {
      this.counters[type === 'error' ? 'errors' : 'retries']++
      add(type === 'error' ? type : 'retry', { error: action.error })
    } else if (type === 'pause' || type === 'continue') {
      add(type)
    } else if (state.fetchStatus === 'idle') {
      add(type === 'success' ? type : 'cancel')
    }
    if (state.fetchStatus === 'idle') this.#startedAt.delete(query)
  }

  /** Waits for events after the cursor. Without one, it gives the present cursor at once. */
  async after([id, count]: Cursor = [this.#id, Infinity]): Promise<TimelineNews> {
    const seen = id === this.#id ? count : 0
    if (seen === this.#count) await (this.#nextEvent ??= new Promise((wake) => (this.#wake = wake)))
    const unseen = this.#count - seen
    return { cursor: [this.#id, this.#count], events: unseen > 0 ? this.events.slice(-unseen) : [] }
  }

  #add(event: InspectorEvent): void {
    this.#count++
    if (this.events.push(event) === 2 * KEPT_EVENTS) this.events.splice(0, KEPT_EVENTS)
    this.#wake()
    this.#nextEvent = undefined
  }
}
