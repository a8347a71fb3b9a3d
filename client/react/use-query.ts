'use client'

import type {
  DefinedInitialDataOptions,
  TypedByInitialData,
  TypedByKey,
} from '../core/typed-options.js'
import type {
  AnyUseQueryOptions,
  AnyUseSuspenseQueryOptions,
  DefinedUseQueryResult,
  UseQueryOptions,
  UseQueryResult,
  UseSuspenseQueryOptions,
  UseSuspenseQueryResult,
} from '../core/types/hooks.js'
import { QueryObserver, type DefaultError, type QueryClient, type QueryKey } from '../index.js'
import { withSuspense } from './suspense-options.js'
import { useObservedQuery } from './use-observed-query.js'

/**
 * Observes a query. The component renders again when a field of the result that it read changes.
 *
 * @example
 * const { data, error } = useQuery({ queryKey: ['todo', id], queryFn: () => fetchTodo(id) })
 */
export function useQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: DefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey> &
    TypedByInitialData<TQueryFnData> &
    TypedByKey<TQueryFnData>,
  queryClient?: QueryClient,
): DefinedUseQueryResult<NoInfer<TData>, TError>
export function useQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: UseQueryOptions<TQueryFnData, TError, TData, TQueryKey> & TypedByKey<TQueryFnData>,
  queryClient?: QueryClient,
): UseQueryResult<NoInfer<TData>, TError>
export function useQuery(options: AnyUseQueryOptions, queryClient?: QueryClient): UseQueryResult {
  return useObservedQuery(QueryObserver, options, queryClient)
}

/**
 * Suspends until the query has data, and throws its error if it has none to show.
 *
 * @example
 * const { data } = useSuspenseQuery({ queryKey: ['todos'], queryFn: fetchTodos })
 */
export function useSuspenseQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: UseSuspenseQueryOptions<TQueryFnData, TError, TData, TQueryKey> &
    TypedByKey<TQueryFnData>,
  queryClient?: QueryClient,
): UseSuspenseQueryResult<TData, TError>
export function useSuspenseQuery(
  options: AnyUseSuspenseQueryOptions,
  queryClient?: QueryClient,
): unknown {
  return useObservedQuery(QueryObserver, withSuspense(options), queryClient)
}
