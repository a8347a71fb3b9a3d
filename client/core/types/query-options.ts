import type { InfiniteData, PageDirection } from '../../../shared/engine/pages.js'
import type { NetworkMode } from '../../../shared/engine/policy.js'
import type { StaleTime } from '../../../shared/engine/state.js'
import type { DefaultError, Env, QueryKey, QueryMeta } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import type { SkipToken } from '../query/skip-token.js'
import type { QueryBehavior, RetryDelayValue, RetryValue } from './fetching.js'
import type { NonFunction, OmitKeyof, WithRequired } from './helpers.js'
import type { InfiniteQueryObserverResult } from './query-results.js'

export type QueryFunctionContext<TQueryKey extends QueryKey = QueryKey, TPageParam = never> = {
  client: QueryClient
  queryKey: TQueryKey
  /** Reading it makes the fetch abortable: it is then cancelled when nobody waits for it. */
  signal: AbortSignal
  meta: QueryMeta | undefined
  /** The values that tabs have passed to `setEnv`. Optional only so that tests can omit it. */
  env?: Env
} & ([TPageParam] extends [never]
  ? { pageParam?: unknown; direction?: unknown }
  : { pageParam: TPageParam; direction: PageDirection })

export type QueryFunction<
  T = unknown,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> = (context: QueryFunctionContext<TQueryKey, TPageParam>) => T | Promise<T>

/** Wraps the query function, for example to try a store first. */
export type QueryPersister<
  T = unknown,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> = (
  queryFn: QueryFunction<T, TQueryKey, TPageParam>,
  context: QueryFunctionContext<TQueryKey>,
  query: Query,
) => T | Promise<T>

export type QueryKeyHashFunction<TQueryKey extends QueryKey> = (queryKey: TQueryKey) => string
export type InitialDataFunction<T> = () => T | undefined

type PerQuery<TValue, TQueryFnData, TError, TData, TQueryKey extends QueryKey> =
  TValue | ((query: Query<TQueryFnData, TError, TData, TQueryKey>) => TValue)

export type StaleTimeFunction<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = PerQuery<StaleTime, TQueryFnData, TError, TData, TQueryKey>

export type QueryBooleanOption<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = PerQuery<boolean, TQueryFnData, TError, TData, TQueryKey>

export type ThrowOnError<TQueryFnData, TError, TQueryData, TQueryKey extends QueryKey> =
  boolean | ((error: TError, query: Query<TQueryFnData, TError, TQueryData, TQueryKey>) => boolean)

export type PlaceholderDataFunction<
  TQueryFnData = unknown,
  TError = DefaultError,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = (
  previousData: TQueryData | undefined,
  previousQuery: Query<TQueryFnData, TError, TQueryData, TQueryKey> | undefined,
) => TQueryData | undefined

export type QueriesPlaceholderDataFunction<TQueryData> = (
  previousData: undefined,
  previousQuery: undefined,
) => TQueryData | undefined

type ResultField = keyof InfiniteQueryObserverResult
export type NotifyOnChangeProps =
  ResultField[] | 'all' | undefined | (() => ResultField[] | 'all' | undefined)

export interface QueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> {
  queryKey?: TQueryKey
  /** Runs in one tab at a time. Without it, the function registered in the worker runs. */
  queryFn?: QueryFunction<TQueryFnData, TQueryKey, TPageParam> | SkipToken
  /**
   * Overrides the connection's `share` for this query: `true` shares everything, `'requests'` only
   * its requests, and `false` nothing. What the tab wrote to the key before may already be shared.
   */
  shared?: boolean | 'requests'
  /** `false` keeps the query off the disk, where the worker has `persist`. */
  persist?: boolean
  /** How many times to try again. By default 3, and 0 on a server. */
  retry?: RetryValue<TError>
  /** By default `min(1000 * 2 ** failures, 30000)` ms. */
  retryDelay?: RetryDelayValue<TError>
  networkMode?: NetworkMode
  /** How long this tab keeps the query after its last observer has left. By default 5 minutes. */
  gcTime?: number
  initialData?: TData | InitialDataFunction<TData>
  initialDataUpdatedAt?: number | (() => number | undefined)
  /** Whether, or how, the unchanged parts of new data keep their identity. */
  structuralSharing?: boolean | ((oldData: unknown | undefined, newData: unknown) => unknown)
  meta?: QueryMeta
  maxPages?: number
  queryHash?: string
  queryKeyHashFn?: QueryKeyHashFunction<TQueryKey>
  persister?: QueryPersister<TQueryFnData, NoInfer<TQueryKey>>
  behavior?: QueryBehavior<TQueryFnData, TError, TData, TQueryKey>
  _defaulted?: boolean
  _type?: 'infinite'
}

export interface QueryObserverOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> extends WithRequired<
  QueryOptions<TQueryFnData, TError, TQueryData, TQueryKey, TPageParam>,
  'queryKey'
> {
  /** `false` stops all fetches but `refetch`. */
  enabled?: QueryBooleanOption<TQueryFnData, TError, TQueryData, TQueryKey>
  /** How long data counts as fresh. By default 0. */
  staleTime?: StaleTimeFunction<TQueryFnData, TError, TQueryData, TQueryKey>
  /** Polls. All tabs share one timer, at the shortest interval. */
  refetchInterval?: PerQuery<
    number | false | undefined,
    TQueryFnData,
    TError,
    TQueryData,
    TQueryKey
  >
  refetchIntervalInBackground?: boolean
  refetchOnMount?: PerQuery<boolean | 'always', TQueryFnData, TError, TQueryData, TQueryKey>
  refetchOnWindowFocus?: PerQuery<boolean | 'always', TQueryFnData, TError, TQueryData, TQueryKey>
  refetchOnReconnect?: PerQuery<boolean | 'always', TQueryFnData, TError, TQueryData, TQueryKey>
  /** `false` leaves a failed query alone on mount. */
  retryOnMount?: QueryBooleanOption<TQueryFnData, TError, TQueryData, TQueryKey>
  /** The result fields whose change calls the listeners. By default, those that were read. */
  notifyOnChangeProps?: NotifyOnChangeProps
  throwOnError?: ThrowOnError<TQueryFnData, TError, TQueryData, TQueryKey>
  select?: (data: TQueryData) => TData
  suspense?: boolean
  /** Shown while there is no data. It never enters the cache. */
  placeholderData?:
    | NonFunction<TQueryData>
    | PlaceholderDataFunction<NonFunction<TQueryData>, TError, NonFunction<TQueryData>, TQueryKey>
  _optimisticResults?: 'optimistic' | 'isRestoring'
}

type Defaulted = 'throwOnError' | 'refetchOnReconnect' | 'queryHash'

export type DefaultedQueryObserverOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = WithRequired<
  QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  Defaulted
>

export interface QueryExecuteOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> extends WithRequired<
  QueryOptions<TQueryFnData, TError, TQueryData, TQueryKey, TPageParam>,
  'queryKey'
> {
  initialPageParam?: never
  select?: (data: TQueryData) => TData
  staleTime?: StaleTimeFunction<TQueryFnData, TError, TQueryData, TQueryKey>
}

export interface FetchQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> extends WithRequired<
  QueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  'queryKey'
> {
  initialPageParam?: never
  staleTime?: StaleTimeFunction<TQueryFnData, TError, TData, TQueryKey>
}

export interface EnsureQueryDataOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> extends FetchQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> {
  /** Also refetch stale data, in the background. */
  revalidateIfStale?: boolean
}

export interface InitialPageParam<TPageParam = unknown> {
  initialPageParam: TPageParam
}

/** `null` or `undefined` means that there is no such page. */
export type GetNextPageParamFunction<TPageParam, TQueryFnData = unknown> = (
  page: TQueryFnData,
  allPages: TQueryFnData[],
  pageParam: TPageParam,
  allPageParams: TPageParam[],
) => TPageParam | undefined | null

export type GetPreviousPageParamFunction<
  TPageParam,
  TQueryFnData = unknown,
> = GetNextPageParamFunction<TPageParam, TQueryFnData>

export interface InfiniteQueryPageParamsOptions<
  TQueryFnData = unknown,
  TPageParam = unknown,
> extends InitialPageParam<TPageParam> {
  getNextPageParam: GetNextPageParamFunction<TPageParam, TQueryFnData>
  getPreviousPageParam?: GetPreviousPageParamFunction<TPageParam, TQueryFnData>
}

export interface InfiniteQueryObserverOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>
  extends
    QueryObserverOptions<
      TQueryFnData,
      TError,
      TData,
      InfiniteData<TQueryFnData, TPageParam>,
      TQueryKey,
      TPageParam
    >,
    InfiniteQueryPageParamsOptions<TQueryFnData, TPageParam> {}

export type DefaultedInfiniteQueryObserverOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = WithRequired<
  InfiniteQueryObserverOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  Defaulted
>

/** Fetching more than the first page takes a way to find the next. */
type PagesToFetch<TQueryFnData, TPageParam> = InitialPageParam<TPageParam> &
  (
    | { pages?: never; getNextPageParam?: GetNextPageParamFunction<TPageParam, TQueryFnData> }
    | { pages: number; getNextPageParam: GetNextPageParamFunction<TPageParam, TQueryFnData> }
  )

export type InfiniteQueryExecuteOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = OmitKeyof<
  QueryExecuteOptions<
    TQueryFnData,
    TError,
    TData,
    InfiniteData<TQueryFnData, TPageParam>,
    TQueryKey,
    TPageParam
  >,
  'initialPageParam'
> &
  InitialPageParam<TPageParam> & {
    getNextPageParam: GetNextPageParamFunction<TPageParam, TQueryFnData>
    pages?: number
  }

export type FetchInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = OmitKeyof<
  FetchQueryOptions<TQueryFnData, TError, InfiniteData<TData, TPageParam>, TQueryKey, TPageParam>,
  'initialPageParam'
> &
  PagesToFetch<TQueryFnData, TPageParam>

export type EnsureInfiniteQueryDataOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = FetchInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> & {
  revalidateIfStale?: boolean
}
