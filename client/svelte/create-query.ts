import type { Readable } from 'svelte/store'
import type {
  DefinedInitialDataOptions,
  TypedByInitialData,
  TypedByKey,
  UndefinedInitialDataOptions,
} from '../core/typed-options.js'
import { QueryObserver } from '../index.js'
import type {
  DefaultError,
  DefinedQueryObserverResult,
  QueryClient,
  QueryKey,
  QueryObserverResult,
} from '../index.js'
import { useQueryClient } from './context.js'
import { observerStore } from './observer-store.js'
import { prepareQueryOptions } from './prepare-options.js'
import { follow, type Reactive } from './reactive.js'

/** The options of `createQuery`. */
export type CreateQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = UndefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey>

/** The store that `createQuery` returns. */
export type CreateQueryResult<TData = unknown, TError = DefaultError> = Readable<
  QueryObserverResult<TData, TError>
>

/**
 * A store of one query. With `initialData`, its `data` is never undefined.
 *
 * @example
 * const todo = createQuery(() => ({ queryKey: ['todo', id], queryFn: () => fetchTodo(id) }))
 */
export function createQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: Reactive<
    DefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey> &
      TypedByInitialData<TQueryFnData> &
      TypedByKey<TQueryFnData>
  >,
  client?: QueryClient,
): Readable<DefinedQueryObserverResult<NoInfer<TData>, TError>>
/** A store of one query, which is observed for as long as the store has a subscriber. */
export function createQuery<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: Reactive<
    CreateQueryOptions<TQueryFnData, TError, TData, TQueryKey> & TypedByKey<TQueryFnData>
  >,
  client?: QueryClient,
): CreateQueryResult<NoInfer<TData>, TError>
export function createQuery(
  options: Reactive<CreateQueryOptions>,
  client: QueryClient = useQueryClient(),
): CreateQueryResult {
  return observerStore(
    follow(options, prepareQueryOptions),
    (initial) => new QueryObserver(client, initial),
  )
}
