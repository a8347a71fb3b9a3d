import type { FetchStatus, QueryStatus } from '../../../shared/engine/state.js'
import type { DefaultError } from '../../../shared/register.js'

export interface ResultOptions {
  /** Reject if the fetch fails. */
  throwOnError?: boolean
}

export interface RefetchOptions extends ResultOptions {
  /** Restart a refetch that is under way, which is the default, rather than join it. */
  cancelRefetch?: boolean
}

export type InvalidateOptions = RefetchOptions
export type ResetOptions = RefetchOptions
export type FetchNextPageOptions = RefetchOptions
export type FetchPreviousPageOptions = RefetchOptions

export interface SetDataOptions {
  updatedAt?: number
}

export interface QueryObserverBaseResult<TData = unknown, TError = DefaultError> {
  data: TData | undefined
  dataUpdatedAt: number
  error: TError | null
  errorUpdatedAt: number
  errorUpdateCount: number
  /** Failed attempts of the current fetch. */
  failureCount: number
  failureReason: TError | null
  status: QueryStatus
  fetchStatus: FetchStatus
  isEnabled: boolean
  isError: boolean
  isFetched: boolean
  isFetchedAfterMount: boolean
  isFetching: boolean
  /** The first fetch is running. */
  isLoading: boolean
  /** @deprecated Use `isLoading`. */
  isInitialLoading: boolean
  isLoadingError: boolean
  isPaused: boolean
  isPending: boolean
  isPlaceholderData: boolean
  isRefetchError: boolean
  isRefetching: boolean
  isStale: boolean
  isSuccess: boolean
  refetch: (options?: RefetchOptions) => Promise<QueryObserverResult<TData, TError>>
}

export interface InfiniteQueryObserverBaseResult<
  TData = unknown,
  TError = DefaultError,
> extends QueryObserverBaseResult<TData, TError> {
  fetchNextPage: (options?: RefetchOptions) => Promise<InfiniteQueryObserverResult<TData, TError>>
  fetchPreviousPage: (
    options?: RefetchOptions,
  ) => Promise<InfiniteQueryObserverResult<TData, TError>>
  hasNextPage: boolean
  hasPreviousPage: boolean
  isFetchNextPageError: boolean
  isFetchingNextPage: boolean
  isFetchPreviousPageError: boolean
  isFetchingPreviousPage: boolean
}

type Flag =
  'isPending' | 'isSuccess' | 'isError' | 'isLoadingError' | 'isRefetchError' | 'isPlaceholderData'

/** One case of a result: the flags in `TTrue` are set, and the others are not. */
type Case<TStatus extends QueryStatus, TData, TError, TTrue extends Flag> = {
  status: TStatus
  data: TData
  error: TError
  isLoading: TStatus extends 'pending' ? boolean : false
} & { [TName in Flag]: TName extends TTrue ? true : false }

type Pending = Case<'pending', undefined, null, 'isPending'>
type Loading = Pending & { isLoading: true }
type LoadingError<TError> = Case<'error', undefined, TError, 'isError' | 'isLoadingError'>
type RefetchError<TData, TError> = Case<'error', TData, TError, 'isError' | 'isRefetchError'>
type Success<TData> = Case<'success', TData, null, 'isSuccess'>
type Placeholder<TData> = Case<'success', TData, null, 'isSuccess' | 'isPlaceholderData'>

/** Unlike an intersection, this gives each field exactly the narrower type. */
type Narrow<TBase, TCase> = {
  [TName in keyof TBase]: TName extends keyof TCase ? TCase[TName] : TBase[TName]
}
type Result<TData, TError, TCase> = Narrow<QueryObserverBaseResult<TData, TError>, TCase>
type Paged<TData, TError, TCase> = Narrow<InfiniteQueryObserverBaseResult<TData, TError>, TCase>

interface NoPageError {
  isFetchNextPageError: false
  isFetchPreviousPageError: false
}

/* eslint-disable @typescript-eslint/no-empty-object-type -- as interfaces they keep their names in editors, and can be extended */
export interface QueryObserverPendingResult<TData = unknown, TError = DefaultError> extends Result<
  TData,
  TError,
  Pending
> {}
export interface QueryObserverLoadingResult<TData = unknown, TError = DefaultError> extends Result<
  TData,
  TError,
  Loading
> {}
export interface QueryObserverLoadingErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Result<TData, TError, LoadingError<TError>> {}
export interface QueryObserverRefetchErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Result<TData, TError, RefetchError<TData, TError>> {}
export interface QueryObserverSuccessResult<TData = unknown, TError = DefaultError> extends Result<
  TData,
  TError,
  Success<TData>
> {}
export interface QueryObserverPlaceholderResult<
  TData = unknown,
  TError = DefaultError,
> extends Result<TData, TError, Placeholder<TData>> {}

export interface InfiniteQueryObserverPendingResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Pending & NoPageError> {}
export interface InfiniteQueryObserverLoadingResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Loading & NoPageError> {}
export interface InfiniteQueryObserverLoadingErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, LoadingError<TError> & NoPageError> {}
export interface InfiniteQueryObserverRefetchErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, RefetchError<TData, TError>> {}
export interface InfiniteQueryObserverSuccessResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Success<TData> & NoPageError> {}
export interface InfiniteQueryObserverPlaceholderResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Placeholder<TData> & NoPageError> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

export type DefinedQueryObserverResult<TData = unknown, TError = DefaultError> =
  QueryObserverRefetchErrorResult<TData, TError> | QueryObserverSuccessResult<TData, TError>

export type QueryObserverResult<TData = unknown, TError = DefaultError> =
  | DefinedQueryObserverResult<TData, TError>
  | QueryObserverLoadingErrorResult<TData, TError>
  | QueryObserverLoadingResult<TData, TError>
  | QueryObserverPendingResult<TData, TError>
  | QueryObserverPlaceholderResult<TData, TError>

export type DefinedInfiniteQueryObserverResult<TData = unknown, TError = DefaultError> =
  | InfiniteQueryObserverRefetchErrorResult<TData, TError>
  | InfiniteQueryObserverSuccessResult<TData, TError>

export type InfiniteQueryObserverResult<TData = unknown, TError = DefaultError> =
  | DefinedInfiniteQueryObserverResult<TData, TError>
  | InfiniteQueryObserverLoadingErrorResult<TData, TError>
  | InfiniteQueryObserverLoadingResult<TData, TError>
  | InfiniteQueryObserverPendingResult<TData, TError>
  | InfiniteQueryObserverPlaceholderResult<TData, TError>
