import type {
  DefaultError,
  DefinedInfiniteQueryObserverResult,
  DefinedQueryObserverResult,
  DistributiveOmit,
  InfiniteData,
  InfiniteQueryExecuteOptions,
  InfiniteQueryObserverResult,
  MutateFunction,
  MutateFunctionRest,
  MutationObserverResult,
  Override,
  QueryExecuteOptions,
  QueryFunction,
  QueryKey,
  QueryObserverOptions,
  QueryObserverResult,
} from '../../index.js'
import type {
  ComponentInfiniteOptions,
  ComponentMutationOptions,
  ComponentQueryOptions,
  SubscriptionOptions,
  UnusedSkipTokenInfiniteOptions,
  UnusedSkipTokenOptions,
} from '../typed-options.js'
import type { Whatever } from './helpers.js'

/** Each of these could leave a suspense hook without data. */
type NotForSuspense = 'enabled' | 'throwOnError' | 'placeholderData'

/** An observer's options, with those that only a hook has. */
export interface UseBaseQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
>
  extends
    QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
    SubscriptionOptions {}

/* eslint-disable @typescript-eslint/no-empty-object-type -- as interfaces they keep their names in editors, and can be augmented */
/** The options of `useQuery`. */
export interface UseQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends ComponentQueryOptions<TQueryFnData, TError, TData, TQueryKey> {}

/** The options of `useSuspenseQuery`: none that could leave it without data. */
export interface UseSuspenseQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends Omit<UnusedSkipTokenOptions<TQueryFnData, TError, TData, TQueryKey>, NotForSuspense> {}

/** The options of `useInfiniteQuery`. `TQueryFnData` is the type of one page. */
export interface UseInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends ComponentInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> {}

/** The options of `useSuspenseInfiniteQuery`. `TQueryFnData` is the type of one page. */
export interface UseSuspenseInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends Omit<
  UnusedSkipTokenInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  NotForSuspense
> {}

/** The options of `useMutation`. */
export interface UseMutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

/** The options of `usePrefetchQuery`. */
export interface UsePrefetchQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends QueryExecuteOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey> {
  queryFn?: QueryFunction<TQueryFnData, TQueryKey>
}

/** The options of `usePrefetchInfiniteQuery`. */
export interface UsePrefetchInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends InfiniteQueryExecuteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> {
  queryFn?: QueryFunction<TQueryFnData, TQueryKey, TPageParam>
}

/** `UseBaseQueryOptions` of any types, for use as a constraint. */
export type AnyUseBaseQueryOptions = UseBaseQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
/** `UseQueryOptions` of any types, for use as a constraint. */
export type AnyUseQueryOptions = UseQueryOptions<Whatever, Whatever, Whatever, Whatever>
/** `UseSuspenseQueryOptions` of any types, for use as a constraint. */
export type AnyUseSuspenseQueryOptions = UseSuspenseQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
/** `UseInfiniteQueryOptions` of any types, for use as a constraint. */
export type AnyUseInfiniteQueryOptions = UseInfiniteQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
/** `UseSuspenseInfiniteQueryOptions` of any types, for use as a constraint. */
export type AnyUseSuspenseInfiniteQueryOptions = UseSuspenseInfiniteQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
/** `UseMutationOptions` of any types, for use as a constraint. */
export type AnyUseMutationOptions = UseMutationOptions<Whatever, Whatever, Whatever, Whatever>

/** The same as `UseQueryResult`. */
export type UseBaseQueryResult<TData = unknown, TError = DefaultError> = QueryObserverResult<
  TData,
  TError
>

/** What `useQuery` returns. Check `status` or a flag to narrow `data` and `error`. */
export type UseQueryResult<TData = unknown, TError = DefaultError> = QueryObserverResult<
  TData,
  TError
>

/** What `useQuery` returns with `initialData`: there is always data. */
export type DefinedUseQueryResult<
  TData = unknown,
  TError = DefaultError,
> = DefinedQueryObserverResult<TData, TError>

/** What `useSuspenseQuery` returns: there is always data. */
export type UseSuspenseQueryResult<TData = unknown, TError = DefaultError> = DistributiveOmit<
  DefinedQueryObserverResult<TData, TError>,
  'isPlaceholderData'
>

/** What `useInfiniteQuery` returns. */
export type UseInfiniteQueryResult<
  TData = unknown,
  TError = DefaultError,
> = InfiniteQueryObserverResult<TData, TError>

/** What `useInfiniteQuery` returns with `initialData`: there is always data. */
export type DefinedUseInfiniteQueryResult<
  TData = unknown,
  TError = DefaultError,
> = DefinedInfiniteQueryObserverResult<TData, TError>

/** What `useSuspenseInfiniteQuery` returns: there is always data. */
export type UseSuspenseInfiniteQueryResult<
  TData = unknown,
  TError = DefaultError,
> = DistributiveOmit<DefinedInfiniteQueryObserverResult<TData, TError>, 'isPlaceholderData'>

/** Never throws or rejects: the outcome goes to the result and the callbacks. */
export type UseMutateFunction<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = (...args: MutateFunctionRest<TData, TError, TVariables, TOnMutateResult>) => void

/** Resolves with the mutation's data, or rejects with its error. */
export type UseMutateAsyncFunction<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = MutateFunction<TData, TError, TVariables, TOnMutateResult>

/** The same as `UseMutationResult`. */
export type UseBaseMutationResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> = Override<
  MutationObserverResult<TData, TError, TVariables, TOnMutateResult>,
  { mutate: UseMutateFunction<TData, TError, TVariables, TOnMutateResult> }
> & {
  /** Like `mutate`, but resolves with the data or rejects with the error. */
  mutateAsync: UseMutateAsyncFunction<TData, TError, TVariables, TOnMutateResult>
}

/** What `useMutation` returns: the state of the latest call, and how to make another. */
export type UseMutationResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> = UseBaseMutationResult<TData, TError, TVariables, TOnMutateResult>
