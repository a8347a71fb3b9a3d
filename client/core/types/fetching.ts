/** Types of a fetch's inner workings. The package does not export them, and nor does TanStack. */
import type { FetchMeta, QueryState } from '../../../shared/engine/state.js'
import type { QueryKey } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import type { QueryOptions } from './query-options.js'

export type RetryValue<TError> = boolean | number | ((failures: number, error: TError) => boolean)
export type RetryDelayValue<TError> = number | ((failures: number, error: TError) => number)

export interface FetchOptions<TData = unknown> {
  /** Restart a refetch that is under way, rather than join it. */
  cancelRefetch?: boolean
  /** Becomes the state's `fetchMeta`. */
  meta?: FetchMeta
  /** Takes the place of the first attempt. */
  initialPromise?: Promise<TData>
}

export interface FetchContext<TQueryFnData, TError, TData, TQueryKey extends QueryKey = QueryKey> {
  /** Makes one attempt. A behavior may replace it. */
  fetchFn: () => unknown
  /** Has the fetch's `meta`. */
  fetchOptions?: FetchOptions
  /** Aborted when the fetch is cancelled. */
  signal: AbortSignal
  /** The options that the attempt goes by. */
  options: QueryOptions<TQueryFnData, TError, TData, TQueryKey>
  /** The client that makes the attempt. */
  client: QueryClient
  /** The key of the query. */
  queryKey: TQueryKey
  /** The query's state, without optimistic layers. */
  state: QueryState<TData, TError>
}

export interface QueryBehavior<TQueryFnData, TError, TData, TQueryKey extends QueryKey> {
  /** Called before each attempt in this tab. It may replace `context.fetchFn`. */
  onFetch(context: FetchContext<TQueryFnData, TError, TData, TQueryKey>, query: Query): void
}
