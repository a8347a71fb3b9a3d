'use client'

import type { DefinedInitialDataInfiniteOptions } from '../core/typed-options.js'
import type {
  DefinedUseInfiniteQueryResult,
  UseInfiniteQueryOptions,
  UseInfiniteQueryResult,
  UseSuspenseInfiniteQueryOptions,
  UseSuspenseInfiniteQueryResult,
} from '../core/types/hooks.js'
import { InfiniteQueryObserver } from '../index.js'
import type {
  DefaultError,
  InfiniteData,
  QueryClient,
  QueryKey,
  QueryObserver,
  QueryObserverOptions,
} from '../index.js'
import { withSuspense } from './suspense-options.js'
import { useObservedQuery } from './use-observed-query.js'

// Its constructor demands the paging options, which the signatures below guarantee.
const Observer = InfiniteQueryObserver as unknown as typeof QueryObserver

/**
 * `useQuery` for a list that is loaded page by page.
 *
 * @example
 * const { data, fetchNextPage } = useInfiniteQuery({
 *   queryKey: ['feed'],
 *   queryFn: ({ pageParam }) => fetchPage(pageParam),
 *   initialPageParam: 0,
 *   getNextPageParam: (page) => page.next,
 * })
 */
export function useInfiniteQuery<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): DefinedUseInfiniteQueryResult<TData, TError>
export function useInfiniteQuery<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: UseInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): UseInfiniteQueryResult<TData, TError>
// A caller that names `TData` gets past the overloads above, which put it after `TPageParam`.
export function useInfiniteQuery<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): DefinedUseInfiniteQueryResult<TData, TError>
export function useInfiniteQuery<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: UseInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): UseInfiniteQueryResult<TData, TError>
export function useInfiniteQuery(options: object, queryClient?: QueryClient): unknown {
  return useObservedQuery(Observer, options as QueryObserverOptions, queryClient)
}

/** Suspends until the first page is there. Later pages load without suspending. */
export function useSuspenseInfiniteQuery<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: UseSuspenseInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): UseSuspenseInfiniteQueryResult<TData, TError>
// A caller that names `TData` gets past the overloads above, which put it after `TPageParam`.
export function useSuspenseInfiniteQuery<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: UseSuspenseInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): UseSuspenseInfiniteQueryResult<TData, TError>
export function useSuspenseInfiniteQuery(options: object, queryClient?: QueryClient): unknown {
  return useObservedQuery(Observer, withSuspense(options as QueryObserverOptions), queryClient)
}
