import type { Brand } from '../../shared/definitions/typed-key.js'
import type {
  dataTagSymbol,
  DefaultError,
  InfiniteData,
  InfiniteQueryObserverOptions,
  InitialDataFunction,
  MutationObserverOptions,
  NonUndefinedGuard,
  QueryFunction,
  QueryKey,
  QueryKeyWithDataTag,
  QueryObserverOptions,
  WithRequired,
} from '../index.js'
import type { Whatever } from './types/helpers.js'

export interface SubscriptionOptions {
  /** In React, `false` reads the cache on each render but neither fetches nor listens. */
  subscribed?: boolean
}

/** What a component says about a query. Whether it suspends is up to the hook. */
export interface ComponentQueryOptions<TQueryFnData, TError, TData, TQueryKey extends QueryKey>
  extends
    Omit<QueryObserverOptions<TQueryFnData, TError, TData, TQueryFnData, TQueryKey>, 'suspense'>,
    SubscriptionOptions {}

export interface ComponentInfiniteOptions<
  TQueryFnData,
  TError,
  TData,
  TQueryKey extends QueryKey,
  TPageParam,
>
  extends
    Omit<
      InfiniteQueryObserverOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
      'suspense'
    >,
    SubscriptionOptions {}

export type ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult> = Omit<
  MutationObserverOptions<TData, TError, TVariables, TOnMutateResult>,
  '_defaulted'
>

/** Lets a key that carries a data type supply that type, as it must when there is no function. */
export interface TypedByKey<TQueryFnData> {
  /** Identifies the query. If it carries a type, that is the type of the data. */
  queryKey: QueryKey & { [dataTagSymbol]?: TQueryFnData } & Partial<Brand<TQueryFnData>>
}

interface WithInitialData<TData> {
  /** Fills the cache if the query has no data. A function is called only to get that data. */
  initialData: NonUndefinedGuard<TData> | (() => NonUndefinedGuard<TData>)
}

/** Serves inference alone: a function that may give `undefined` is not itself taken as the data. */
export interface TypedByInitialData<TData> {
  /** Fills the cache if the query has no data. A function is called only to get that data. */
  initialData?: TData | InitialDataFunction<TData>
}

/** Options that may have no `initialData`, so that `data` can be `undefined`. */
export type UndefinedInitialDataOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = ComponentQueryOptions<TQueryFnData, TError, TData, TQueryKey>

/** Options whose `initialData` is certain, so that `data` is never `undefined`. */
export type DefinedInitialDataOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> = Omit<ComponentQueryOptions<TQueryFnData, TError, TData, TQueryKey>, 'initialData'> &
  WithInitialData<TQueryFnData>

/** Options that cannot hold `skipToken`, and so can be suspended on. */
export interface UnusedSkipTokenOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends ComponentQueryOptions<TQueryFnData, TError, TData, TQueryKey> {
  queryFn?: QueryFunction<TQueryFnData, TQueryKey>
}

/** `UndefinedInitialDataOptions` for an infinite query. */
export type UndefinedInitialDataInfiniteOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = ComponentInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>

/** `DefinedInitialDataOptions` for an infinite query. */
export type DefinedInitialDataInfiniteOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> = Omit<
  ComponentInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  'initialData'
> &
  WithInitialData<InfiniteData<TQueryFnData, TPageParam>>

/** `UnusedSkipTokenOptions` for an infinite query. */
export interface UnusedSkipTokenInfiniteOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends ComponentInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> {
  queryFn?: QueryFunction<TQueryFnData, TQueryKey, TPageParam>
}

/** Its page params can be read as the query's type, and written from an `InfiniteData<TPage>`. */
type PagedKey<TQueryKey extends QueryKey, TPage, TError> = QueryKeyWithDataTag<
  TQueryKey,
  InfiniteData<TPage, Whatever>,
  TError
>

/**
 * Returns its argument, with a `queryKey` that carries the types of the data and the error.
 *
 * @example
 * const todos = queryOptions({ queryKey: ['todos'], queryFn: fetchTodos })
 * client.getQueryData(todos.queryKey) // Todo[] | undefined
 */
export function queryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: Omit<UnusedSkipTokenOptions<TQueryFnData, TError, TData, TQueryKey>, 'initialData'> &
    WithInitialData<TQueryFnData> &
    TypedByInitialData<TQueryFnData> &
    TypedByKey<TQueryFnData>,
): Omit<UnusedSkipTokenOptions<TQueryFnData, TError, TData, TQueryKey>, 'initialData'> &
  WithInitialData<TQueryFnData> &
  QueryKeyWithDataTag<TQueryKey, TQueryFnData, TError>
export function queryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: DefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey> &
    TypedByInitialData<TQueryFnData> &
    TypedByKey<TQueryFnData>,
): DefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey> &
  QueryKeyWithDataTag<TQueryKey, TQueryFnData, TError>
export function queryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: UnusedSkipTokenOptions<TQueryFnData, TError, TData, TQueryKey> &
    TypedByKey<TQueryFnData>,
): UnusedSkipTokenOptions<TQueryFnData, TError, TData, TQueryKey> &
  QueryKeyWithDataTag<TQueryKey, TQueryFnData, TError>
export function queryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>(
  options: UndefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey> &
    TypedByKey<TQueryFnData>,
): UndefinedInitialDataOptions<TQueryFnData, TError, TData, TQueryKey> &
  QueryKeyWithDataTag<TQueryKey, TQueryFnData, TError>
export function queryOptions(options: object): object {
  return options
}

/** `queryOptions` for an infinite query. */
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: Omit<
    UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
    'initialData'
  > &
    WithInitialData<InfiniteData<TQueryFnData, TPageParam>>,
): Omit<
  UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  'initialData'
> &
  WithInitialData<InfiniteData<TQueryFnData, TPageParam>> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
): DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
): UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TNamedData extends never = never,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
  TData = TNamedData | InfiniteData<TQueryFnData, TPageParam>,
>(
  options: UndefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
): UndefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
  PagedKey<TQueryKey, TQueryFnData, TError>
// A caller that names `TData` gets past the overloads above, which put it after `TPageParam`.
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: Omit<
    UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
    'initialData'
  > &
    WithInitialData<InfiniteData<TQueryFnData, TPageParam>>,
): Omit<
  UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  'initialData'
> &
  WithInitialData<InfiniteData<TQueryFnData, TPageParam>> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
): DefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
): UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions<
  TQueryFnData,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
>(
  options: UndefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
): UndefinedInitialDataInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
  PagedKey<TQueryKey, TQueryFnData, TError>
export function infiniteQueryOptions(options: object): object {
  return options
}

/** Returns its argument, typed. With a `mutationKey`, the result also serves as a filter. */
export function mutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
>(
  options: WithRequired<
    ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult>,
    'mutationKey'
  >,
): WithRequired<ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult>, 'mutationKey'>
export function mutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
>(
  options: ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult>,
): ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult>
export function mutationOptions(options: object): object {
  return options
}
