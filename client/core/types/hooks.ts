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
export interface UseQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends ComponentQueryOptions<TQueryFnData, TError, TData, TQueryKey> {}

export interface UseSuspenseQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends Omit<UnusedSkipTokenOptions<TQueryFnData, TError, TData, TQueryKey>, NotForSuspense> {}

export interface UseInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends ComponentInfiniteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> {}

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

export interface UseMutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends ComponentMutationOptions<TData, TError, TVariables, TOnMutateResult> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

export interface UsePrefetchQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends QueryExecuteOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey> {
  queryFn?: QueryFunction<TQueryFnData, TQueryKey>
}

export interface UsePrefetchInfiniteQueryOptions<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends InfiniteQueryExecuteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> {
  queryFn?: QueryFunction<TQueryFnData, TQueryKey, TPageParam>
}

export type AnyUseBaseQueryOptions = UseBaseQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
export type AnyUseQueryOptions = UseQueryOptions<Whatever, Whatever, Whatever, Whatever>
export type AnyUseSuspenseQueryOptions = UseSuspenseQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
export type AnyUseInfiniteQueryOptions = UseInfiniteQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
export type AnyUseSuspenseInfiniteQueryOptions = UseSuspenseInfiniteQueryOptions<
  Whatever,
  Whatever,
  Whatever,
  Whatever,
  Whatever
>
export type AnyUseMutationOptions = UseMutationOptions<Whatever, Whatever, Whatever, Whatever>

export type UseBaseQueryResult<TData = unknown, TError = DefaultError> = QueryObserverResult<
  TData,
  TError
>

export type UseQueryResult<TData = unknown, TError = DefaultError> = QueryObserverResult<
  TData,
  TError
>

export type DefinedUseQueryResult<
  TData = unknown,
  TError = DefaultError,
> = DefinedQueryObserverResult<TData, TError>

export type UseSuspenseQueryResult<TData = unknown, TError = DefaultError> = DistributiveOmit<
  DefinedQueryObserverResult<TData, TError>,
  'isPlaceholderData'
>

export type UseInfiniteQueryResult<
  TData = unknown,
  TError = DefaultError,
> = InfiniteQueryObserverResult<TData, TError>

export type DefinedUseInfiniteQueryResult<
  TData = unknown,
  TError = DefaultError,
> = DefinedInfiniteQueryObserverResult<TData, TError>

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

export type UseMutateAsyncFunction<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = MutateFunction<TData, TError, TVariables, TOnMutateResult>

export type UseBaseMutationResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> = Override<
  MutationObserverResult<TData, TError, TVariables, TOnMutateResult>,
  { mutate: UseMutateFunction<TData, TError, TVariables, TOnMutateResult> }
> & { mutateAsync: UseMutateAsyncFunction<TData, TError, TVariables, TOnMutateResult> }

export type UseMutationResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> = UseBaseMutationResult<TData, TError, TVariables, TOnMutateResult>
