import type { Readable } from 'svelte/store'
import type {
  DefinedInitialDataInfiniteOptions,
  UndefinedInitialDataInfiniteOptions,
} from '../core/typed-options.js'
import { InfiniteQueryObserver } from '../index.js'
import type {
  DefaultError,
  DefinedInfiniteQueryObserverResult,
  InfiniteData,
  InfiniteQueryObserverResult,
  QueryClient,
  QueryKey,
} from '../index.js'
import { useQueryClient } from './context.js'
import { observerStore } from './observer-store.js'
import { prepareQueryOptions } from './prepare-options.js'
import { follow, type Reactive } from './reactive.js'

/** The options of `createInfiniteQuery`. `TQueryFnData` is the type of one page. */
export type CreateInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = UndefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>

/** The store that `createInfiniteQuery` returns. */
export type CreateInfiniteQueryResult<TData = unknown, TError = DefaultError> = Readable<
  InfiniteQueryObserverResult<TData, TError>
>

/** A store of a query in pages. With `initialData`, its `data` is never undefined. */
export function createInfiniteQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: Reactive<
    DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>
  >,
  client?: QueryClient,
): Readable<DefinedInfiniteQueryObserverResult<NoInfer<TData>, TError>>
/** A store of a query in pages, which is observed for as long as the store has a subscriber. */
export function createInfiniteQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: Reactive<CreateInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>>,
  client?: QueryClient,
): CreateInfiniteQueryResult<NoInfer<TData>, TError>
export function createInfiniteQuery(
  options: Reactive<CreateInfiniteQueryOptions>,
  client: QueryClient = useQueryClient(),
): CreateInfiniteQueryResult {
  return observerStore(
    follow(options, prepareQueryOptions),
    (initial) => new InfiniteQueryObserver(client, initial),
  )
}
