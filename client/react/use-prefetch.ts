'use client'

import { isDevelopment, type Process } from '../core/development.js'
import type {
  UsePrefetchInfiniteQueryOptions,
  UsePrefetchQueryOptions,
} from '../core/types/hooks.js'
import { noop } from '../index.js'
import type { DefaultError, InfiniteData, QueryClient, QueryKey } from '../index.js'
import { useQueryClient } from './client-context.js'
import { assertOptions } from './misuse.js'

declare const process: Process

/** Starts a fetch during render, ahead of a suspense boundary, unless this tab has the query. */
export function usePrefetchQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: UsePrefetchQueryOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  queryClient?: QueryClient,
): void {
  const client = useQueryClient(queryClient)
  if (isUnknown(client, options)) client.query(options).catch(noop)
}

/** `usePrefetchQuery` for an infinite query. */
export function usePrefetchInfiniteQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: UsePrefetchInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  queryClient?: QueryClient,
): void {
  const client = useQueryClient(queryClient)
  if (isUnknown(client, options)) client.infiniteQuery(options).catch(noop)
}

/** Takes all the options, since they may hold the function that hashes the key. */
function isUnknown(client: QueryClient, options: { queryKey: QueryKey }): boolean {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(options, '{ queryKey, queryFn }')
  }
  return !client.getQueryCache().get(client.defaultQueryOptions(options).queryHash)
}
