/** Types of a fetch's inner workings. The package does not export them, and nor does TanStack. */
import type { FetchMeta, QueryState } from '../../../shared/engine/state.js'
import type { QueryKey } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import type { QueryOptions } from './query-options.js'

export type RetryValue<TError> = boolean | number | ((failures: number, error: TError) => boolean)
export type RetryDelayValue<TError> = number | ((failures: number, error: TError) => number)

export interface FetchOptions<TData = unknown> {
  cancelRefetch?: boolean
  meta?: FetchMeta
  /** Takes the place of the first attempt. */
  initialPromise?: Promise<TData>
}

export interface FetchContext<TQueryFnData, TError, TData, TQueryKey extends QueryKey = QueryKey> {
  /** Makes one attempt. A behavior may replace it. */
  fetchFn: () => unknown
  fetchOptions?: FetchOptions
  signal: AbortSignal
  options: QueryOptions<TQueryFnData, TError, TData, TQueryKey>
  client: QueryClient
  queryKey: TQueryKey
  state: QueryState<TData, TError>
}

export interface QueryBehavior<TQueryFnData, TError, TData, TQueryKey extends QueryKey> {
  onFetch(context: FetchContext<TQueryFnData, TError, TData, TQueryKey>, query: Query): void
}
