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

/** The argument of a query function. */
export type QueryFunctionContext<TQueryKey extends QueryKey = QueryKey, TPageParam = never> = {
  /** The client of the tab in which the function runs. */
  client: QueryClient
  /** The key of the query. */
  queryKey: TQueryKey
  /** Reading it makes the fetch abortable: it is then cancelled when nobody waits for it. */
  signal: AbortSignal
  /** The `meta` option. */
  meta: QueryMeta | undefined
  /** The values that tabs have passed to `setEnv`. Optional only so that tests can omit it. */
  env?: Env
} & ([TPageParam] extends [never]
  ? {
      /** For an infinite query: which page to load. */
      pageParam?: unknown
      /**
       * @deprecated Put the direction in the page param that `getNextPageParam` or
       * `getPreviousPageParam` returns.
       */
      direction?: unknown
    }
  : { pageParam: TPageParam; direction: PageDirection })

/** Makes one attempt to get a query's data, which must not be `undefined`. It fails by throwing. */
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

/** Turns a key into the string that identifies its query. */
export type QueryKeyHashFunction<TQueryKey extends QueryKey> = (queryKey: TQueryKey) => string
/** Gives a query's first data, or `undefined` to leave it empty. */
export type InitialDataFunction<T> = () => T | undefined

type PerQuery<TValue, TQueryFnData, TError, TData, TQueryKey extends QueryKey> =
  TValue | ((query: Query<TQueryFnData, TError, TData, TQueryKey>) => TValue)

/** A `staleTime`, or a function that gives one for the query. */
export type StaleTimeFunction<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = PerQuery<StaleTime, TQueryFnData, TError, TData, TQueryKey>

/** A boolean, or a function that gives one for the query. */
export type QueryBooleanOption<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = PerQuery<boolean, TQueryFnData, TError, TData, TQueryKey>

/** Whether an error goes to an error boundary, or a function that decides for each. */
export type ThrowOnError<TQueryFnData, TError, TQueryData, TQueryKey extends QueryKey> =
  boolean | ((error: TError, query: Query<TQueryFnData, TError, TQueryData, TQueryKey>) => boolean)

/** Gives a placeholder, from the last query for which the observer had data. */
export type PlaceholderDataFunction<
  TQueryFnData = unknown,
  TError = DefaultError,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = (
  previousData: TQueryData | undefined,
  previousQuery: Query<TQueryFnData, TError, TQueryData, TQueryKey> | undefined,
) => TQueryData | undefined

/** Gives a placeholder for an entry of a list, which has no previous data. */
export type QueriesPlaceholderDataFunction<TQueryData> = (
  previousData: undefined,
  previousQuery: undefined,
) => TQueryData | undefined

type ResultField = keyof InfiniteQueryObserverResult
/** The result fields whose change calls the listeners, or a function that gives them. */
export type NotifyOnChangeProps =
  ResultField[] | 'all' | undefined | (() => ResultField[] | 'all' | undefined)

/** The options of a query itself, whoever observes or fetches it. */
export interface QueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = never,
> {
  /** Identifies the query in every tab. Put in it all that the function depends on. */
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
  /** Whether attempts wait for the network. By default `'online'`: they do. */
  networkMode?: NetworkMode
  /** How long this tab keeps the query after its last observer has left. By default 5 minutes. */
  gcTime?: number
  /** Fills the cache if the query has no data. Unlike a placeholder, it counts as fetched data. */
  initialData?: TData | InitialDataFunction<TData>
  /** When `initialData` was current, in ms since the epoch. By default now. */
  initialDataUpdatedAt?: number | (() => number | undefined)
  /** Whether, or how, the unchanged parts of new data keep their identity. */
  structuralSharing?: boolean | ((oldData: unknown | undefined, newData: unknown) => unknown)
  /** Values of your own, for the function, the cache's callbacks and filters. */
  meta?: QueryMeta
  /** How many pages an infinite query keeps. A new one then pushes out the one at the other end. */
  maxPages?: number
  /** The query's identity, in place of the hash of its key. */
  queryHash?: string
  /** Hashes the key in place of `hashKey`. */
  queryKeyHashFn?: QueryKeyHashFunction<TQueryKey>
  /** Wraps the query function, for example to try a store first. */
  persister?: QueryPersister<TQueryFnData, NoInfer<TQueryKey>>
  /** For adapters: wraps each attempt that this tab makes. */
  behavior?: QueryBehavior<TQueryFnData, TError, TData, TQueryKey>
  /** For adapters: the defaults have been applied. */
  _defaulted?: boolean
  /** For adapters: the query is an infinite one. */
  _type?: 'infinite'
}

/** A query's options, with those that say when one observer fetches and what it shows. */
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
  /** Whether to poll while the tab is hidden. By default no. */
  refetchIntervalInBackground?: boolean
  /** Whether mounting refetches stale data, as by default. `'always'` also refetches fresh data. */
  refetchOnMount?: PerQuery<boolean | 'always', TQueryFnData, TError, TQueryData, TQueryKey>
  /** Whether focus refetches stale data, as by default. `'always'` also refetches fresh data. */
  refetchOnWindowFocus?: PerQuery<boolean | 'always', TQueryFnData, TError, TQueryData, TQueryKey>
  /**
   * Whether a reconnect refetches stale data, as it does by default unless `networkMode` is
   * `'always'`. `'always'` also refetches fresh data.
   */
  refetchOnReconnect?: PerQuery<boolean | 'always', TQueryFnData, TError, TQueryData, TQueryKey>
  /** `false` leaves a failed query alone on mount. */
  retryOnMount?: QueryBooleanOption<TQueryFnData, TError, TQueryData, TQueryKey>
  /** The result fields whose change calls the listeners. By default, those that were read. */
  notifyOnChangeProps?: NotifyOnChangeProps
  /** In React, whether to throw the error to the nearest error boundary. By default no. */
  throwOnError?: ThrowOnError<TQueryFnData, TError, TQueryData, TQueryKey>
  /** Derives this observer's `data`. It runs again when the data or the function changes. */
  select?: (data: TQueryData) => TData
  /** For adapters: the observer belongs to a component that suspends. */
  suspense?: boolean
  /** Shown while there is no data. It never enters the cache. */
  placeholderData?:
    | NonFunction<TQueryData>
    | PlaceholderDataFunction<NonFunction<TQueryData>, TError, NonFunction<TQueryData>, TQueryKey>
  /** For adapters: a render shows the fetch that mounting is about to start. */
  _optimisticResults?: 'optimistic' | 'isRestoring'
}

type Defaulted = 'throwOnError' | 'refetchOnReconnect' | 'queryHash'

/** An observer's options after `defaultQueryOptions`. */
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

/** The options of `client.query`. */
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
  /** Only for `infiniteQuery`. */
  initialPageParam?: never
  /** Derives the result from the data. The cache keeps the data whole. */
  select?: (data: TQueryData) => TData
  /** How old cached data may be, in ms. By default 0. With `'static'`, any will do. */
  staleTime?: StaleTimeFunction<TQueryFnData, TError, TQueryData, TQueryKey>
}

/** @deprecated Use `QueryExecuteOptions`, with `client.query`. */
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
  /** Only for an infinite query. */
  initialPageParam?: never
  /** How old cached data may be, in ms. By default 0. With `'static'`, any will do. */
  staleTime?: StaleTimeFunction<TQueryFnData, TError, TData, TQueryKey>
}

/** @deprecated Use `QueryExecuteOptions`, with `client.query` and `staleTime: 'static'`. */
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

/** The option that every infinite query needs. */
export interface InitialPageParam<TPageParam = unknown> {
  /** The `pageParam` of the first page to load. */
  initialPageParam: TPageParam
}

/** `null` or `undefined` means that there is no such page. */
export type GetNextPageParamFunction<TPageParam, TQueryFnData = unknown> = (
  page: TQueryFnData,
  allPages: TQueryFnData[],
  pageParam: TPageParam,
  allPageParams: TPageParam[],
) => TPageParam | undefined | null

/** Gives the param of the page before the first. `null` or `undefined` means that there is none. */
export type GetPreviousPageParamFunction<
  TPageParam,
  TQueryFnData = unknown,
> = GetNextPageParamFunction<TPageParam, TQueryFnData>

/** How an infinite query finds its pages. */
export interface InfiniteQueryPageParamsOptions<
  TQueryFnData = unknown,
  TPageParam = unknown,
> extends InitialPageParam<TPageParam> {
  /** Gives the param of the page after the last, or `null` or `undefined` if there is none. */
  getNextPageParam: GetNextPageParamFunction<TPageParam, TQueryFnData>
  /** Gives the param of the page before the first, or `null` or `undefined` if there is none. */
  getPreviousPageParam?: GetPreviousPageParamFunction<TPageParam, TQueryFnData>
}

/** The options of an `InfiniteQueryObserver`. `TQueryFnData` is the type of one page. */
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

/** An infinite observer's options after `defaultQueryOptions`. */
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
    | {
        /** How many pages to load. By default as many as are cached, or one. */
        pages?: never
        /**
         * Gives the param of the page after the last, or `null` or `undefined` if there is none.
         */
        getNextPageParam?: GetNextPageParamFunction<TPageParam, TQueryFnData>
      }
    | {
        /** How many pages to load. By default as many as are cached, or one. */
        pages: number
        /**
         * Gives the param of the page after the last, or `null` or `undefined` if there is none.
         */
        getNextPageParam: GetNextPageParamFunction<TPageParam, TQueryFnData>
      }
  )

/** The options of `client.infiniteQuery`. */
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
    /** Gives the param of the page after the last, or `null` or `undefined` if there is none. */
    getNextPageParam: GetNextPageParamFunction<TPageParam, TQueryFnData>
    /** How many pages to load. By default as many as are cached, or one. */
    pages?: number
  }

/** @deprecated Use `InfiniteQueryExecuteOptions`, with `client.infiniteQuery`. */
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

/**
 * @deprecated Use `InfiniteQueryExecuteOptions`, with `client.infiniteQuery` and `staleTime:
 * 'static'`.
 */
export type EnsureInfiniteQueryDataOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = FetchInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> & {
  /** Also refetch stale data, in the background. */
  revalidateIfStale?: boolean
}
