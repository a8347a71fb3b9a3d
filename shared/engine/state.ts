import type { DefaultError } from '../register.js'

/** What a query has: nothing yet, an error or data. */
export type QueryStatus = 'pending' | 'error' | 'success'
/** What a query is doing. A `'paused'` fetch is waiting, as for the network. */
export type FetchStatus = 'fetching' | 'paused' | 'idle'
/** Milliseconds, or `'static'`: fresh even when invalidated. */
export type StaleTime = number | 'static'

export interface FetchMeta {
  /** Set if the fetch adds one page to an infinite query. */
  fetchMore?: {
    /** At which end the page goes. */
    direction: 'forward' | 'backward'
  }
  /** @internal Another tab is reading the cached pages, so the result must have them all. */
  keepsPages?: boolean
  /** @internal Reload the pages only up to the first that is unchanged. */
  untilUnchanged?: boolean
}

/** `status` says what the query has, and `fetchStatus` what it is doing. */
export interface QueryState<TData = unknown, TError = DefaultError> {
  /** The latest data. A failed refetch leaves it in place. */
  data: TData | undefined
  /** How often data has been fetched or written. */
  dataUpdateCount: number
  /** When the data was last fetched or written, in ms since the epoch, or 0. */
  dataUpdatedAt: number
  /** Why the last fetch failed, or `null`. */
  error: TError | null
  /** How many fetches have ended in an error. */
  errorUpdateCount: number
  /** When the last error came, in ms since the epoch, or 0. */
  errorUpdatedAt: number
  /** Failed attempts of the current or last fetch. */
  fetchFailureCount: number
  /** The error of the last failed attempt, also while retries go on. */
  fetchFailureReason: TError | null
  /** What kind of fetch the current or last one is. */
  fetchMeta: FetchMeta | null
  /** Whether an invalidation or a failed fetch has made the data stale, whatever its age. */
  isInvalidated: boolean
  /** What the query has: nothing yet, an error or data. */
  status: QueryStatus
  /** Whether a fetch is running or waiting. */
  fetchStatus: FetchStatus
}

/** A state as the engine sees it, without the app's types. */
export type State = QueryState<unknown, unknown>

export type Action<TData = unknown, TError = unknown> =
  | { type: 'fetch'; meta?: FetchMeta; paused?: boolean }
  | { type: 'success'; data: TData | undefined; dataUpdatedAt?: number; manual?: boolean }
  | { type: 'error'; error: TError }
  | { type: 'failed'; failureCount: number; error: TError }
  | { type: 'pause' | 'continue' | 'invalidate' }
  | { type: 'setState'; state: Partial<QueryState<TData, TError>> }

export const EMPTY_STATE: State = {
  data: undefined,
  dataUpdateCount: 0,
  dataUpdatedAt: 0,
  error: null,
  errorUpdateCount: 0,
  errorUpdatedAt: 0,
  fetchFailureCount: 0,
  fetchFailureReason: null,
  fetchMeta: null,
  isInvalidated: false,
  status: 'pending',
  fetchStatus: 'idle',
}

const NO_FAILURES = { fetchFailureCount: 0, fetchFailureReason: null }

/** The one transition function: the engine's truth and a tab's prediction both come from it. */
export function transition(state: State, action: Action, now: number): State {
  switch (action.type) {
    case 'fetch':
      return {
        ...state,
        ...NO_FAILURES,
        ...(state.data === undefined && { status: 'pending', error: null }),
        fetchStatus: action.paused ? 'paused' : 'fetching',
        fetchMeta: action.meta ?? null,
      }
    case 'success':
      return {
        ...withData(state, action.data, action.dataUpdatedAt ?? now),
        ...(!action.manual && { ...NO_FAILURES, fetchStatus: 'idle' }),
        dataUpdateCount: state.dataUpdateCount + 1,
      }
    case 'error':
      return {
        ...state,
        status: 'error',
        error: action.error,
        errorUpdatedAt: now,
        errorUpdateCount: state.errorUpdateCount + 1,
        fetchStatus: 'idle',
        fetchFailureCount: state.fetchFailureCount + 1,
        fetchFailureReason: action.error,
        isInvalidated: true,
      }
    case 'failed':
      return { ...state, fetchFailureCount: action.failureCount, fetchFailureReason: action.error }
    case 'pause':
      return { ...state, fetchStatus: 'paused' }
    case 'continue':
      return { ...state, fetchStatus: 'fetching' }
    case 'invalidate':
      return { ...state, isInvalidated: true }
    case 'setState':
      return { ...state, ...action.state }
  }
}

export function withData(state: State, data: unknown, dataUpdatedAt: number): State {
  return { ...state, data, dataUpdatedAt, status: 'success', error: null, isInvalidated: false }
}

export function isStaleAt(state: State, staleTime: StaleTime | undefined, time: number): boolean {
  if (state.data === undefined) return true
  if (staleTime === 'static') return false
  return state.isInvalidated || state.dataUpdatedAt + (staleTime ?? 0) <= time
}

export function hasBeenFetched(
  state: Pick<State, 'dataUpdateCount' | 'errorUpdateCount'>,
): boolean {
  return state.dataUpdateCount + state.errorUpdateCount > 0
}

/** Data that a tab offers outside any shared fetch, such as `initialData` or hydrated data. */
export interface Seed {
  data: unknown
  updatedAt: number
  /** Whether the app gave `updatedAt`. Data of unknown age only ever fills an empty query. */
  isDated: boolean
  /** For hydrated data: how often it had been fetched, and whether it had been invalidated. */
  updateCount?: number
  isInvalidated?: boolean
  /**
   * For a result that the tab got before it joined: when its request began, by its steady clock.
   */
  begunAt?: number
}

/** The action that stores a seed, or `undefined` if the query already has better data. */
export function seedAction(state: State, seed: Seed): Action | undefined {
  const { data, updatedAt, isDated, updateCount = 0, isInvalidated = false } = seed
  if (state.data !== undefined && !(isDated && state.dataUpdatedAt < updatedAt)) return undefined
  const planted = { data, dataUpdatedAt: updatedAt, error: null, isInvalidated }
  const count = updateCount > state.dataUpdateCount && { dataUpdateCount: updateCount }
  return { type: 'setState', state: { ...planted, ...count, status: 'success' } }
}
