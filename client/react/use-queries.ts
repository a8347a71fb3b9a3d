'use client'

import { isDevelopment, type Process } from '../core/development.js'
import type { SubscriptionOptions } from '../core/typed-options.js'
import type { UseQueryResult, UseSuspenseQueryResult } from '../core/types/hooks.js'
import type {
  EntryList,
  IfSound,
  InlineQueries,
  List,
  QueriesOptions,
  QueriesResults,
  SuspenseQueriesOptions,
  SuspenseQueriesResults,
  UniformQueries,
} from '../core/types/query-lists.js'
import type { DefaultError, QueryClient, QueryKey } from '../index.js'
import { assertOptions } from './misuse.js'
import { withSuspense } from './suspense-options.js'
import { useObservedQueries, type ObservedQueriesOptions } from './use-observed-queries.js'

declare const process: Process

interface ListOptions<TQueries, TResults, TCombined> {
  /** The options of each query. The list may change in length and order. */
  queries: TQueries
  /** Makes one value of the results. Its unchanged parts keep their identity. */
  combine?: (results: TResults) => TCombined
}

/**
 * Observes any number of queries, each with its own types.
 *
 * @example
 * const results = useQueries({ queries: ids.map((id) => todoOptions(id)) })
 */
export function useQueries<
  TEntries extends EntryList,
  TFnData extends List,
  TKeys extends List,
  TCombined = QueriesResults<TEntries>,
>(
  options: ListOptions<
    InlineQueries<'plain', TEntries, TFnData, TKeys>,
    NoInfer<QueriesResults<TEntries>>,
    TCombined
  > &
    IfSound<'plain', TEntries> &
    SubscriptionOptions,
  queryClient?: QueryClient,
): NoInfer<TCombined>
export function useQueries<TEntries extends List, TCombined = QueriesResults<TEntries>>(
  options: ListOptions<
    readonly [...QueriesOptions<TEntries>],
    NoInfer<QueriesResults<TEntries>>,
    TCombined
  > &
    SubscriptionOptions,
  queryClient?: QueryClient,
): NoInfer<TCombined>
export function useQueries<
  TFnData,
  TKey extends QueryKey,
  TError = DefaultError,
  TData = TFnData,
  TCombined = UseQueryResult<TData, TError>[],
>(
  options: ListOptions<
    UniformQueries<'plain', TFnData, TError, TData, TKey>,
    NoInfer<UseQueryResult<TData, TError>[]>,
    TCombined
  > &
    SubscriptionOptions,
  queryClient?: QueryClient,
): NoInfer<TCombined>
export function useQueries(options: object, queryClient?: QueryClient): unknown {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(options, '{ queries }')
  }
  return useObservedQueries(options as ObservedQueriesOptions, queryClient)
}

/** Fetches all the queries side by side, and suspends until each has data. */
export function useSuspenseQueries<
  TEntries extends EntryList,
  TFnData extends List,
  TKeys extends List,
  TCombined = SuspenseQueriesResults<TEntries>,
>(
  options: ListOptions<
    InlineQueries<'suspense', TEntries, TFnData, TKeys>,
    NoInfer<SuspenseQueriesResults<TEntries>>,
    TCombined
  > &
    IfSound<'suspense', TEntries>,
  queryClient?: QueryClient,
): NoInfer<TCombined>
export function useSuspenseQueries<
  TEntries extends List,
  TCombined = SuspenseQueriesResults<TEntries>,
>(
  options: ListOptions<
    readonly [...SuspenseQueriesOptions<TEntries>],
    NoInfer<SuspenseQueriesResults<TEntries>>,
    TCombined
  >,
  queryClient?: QueryClient,
): NoInfer<TCombined>
export function useSuspenseQueries<
  TFnData,
  TKey extends QueryKey,
  TError = DefaultError,
  TData = TFnData,
  TCombined = UseSuspenseQueryResult<TData, TError>[],
>(
  options: ListOptions<
    UniformQueries<'suspense', TFnData, TError, TData, TKey>,
    NoInfer<UseSuspenseQueryResult<TData, TError>[]>,
    TCombined
  >,
  queryClient?: QueryClient,
): NoInfer<TCombined>
export function useSuspenseQueries(options: object, queryClient?: QueryClient): unknown {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(options, '{ queries }')
  }
  const { queries, ...rest } = options as ObservedQueriesOptions
  return useObservedQueries({ ...rest, queries: queries.map(withSuspense) }, queryClient)
}
