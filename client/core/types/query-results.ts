import type { FetchStatus, QueryStatus } from '../../../shared/engine/state.js'
import type { DefaultError } from '../../../shared/register.js'

/** How a call that fetches reports a failure. */
export interface ResultOptions {
  /** Reject if the fetch fails. */
  throwOnError?: boolean
}

/** The options of `refetch` and `refetchQueries`. */
export interface RefetchOptions extends ResultOptions {
  /** Restart a refetch that is under way, which is the default, rather than join it. */
  cancelRefetch?: boolean
}

/* eslint-disable @typescript-eslint/no-empty-object-type -- an app can augment an interface */
/** The options of `invalidateQueries`, for its refetches. */
export interface InvalidateOptions extends RefetchOptions {}
/** The options of `resetQueries`, for its refetches. */
export interface ResetOptions extends RefetchOptions {}
/** The options of `fetchNextPage`. */
export interface FetchNextPageOptions extends RefetchOptions {}
/** The options of `fetchPreviousPage`. */
export interface FetchPreviousPageOptions extends RefetchOptions {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

/** The options of `setQueryData` and `setQueriesData`. */
export interface SetDataOptions {
  /** When the data was current, in ms since the epoch. By default now. */
  updatedAt?: number
}

/** The fields of a query's result, not narrowed by its status. */
export interface QueryObserverBaseResult<TData = unknown, TError = DefaultError> {
  /** The latest data or the placeholder, after `select`. A failed refetch leaves it in place. */
  data: TData | undefined
  /** When the data was last fetched or written, in ms since the epoch, or 0. */
  dataUpdatedAt: number
  /** Why the last fetch, or `select`, failed. Otherwise `null`. */
  error: TError | null
  /** When the last error came, in ms since the epoch, or 0. */
  errorUpdatedAt: number
  /** How many fetches have ended in an error. */
  errorUpdateCount: number
  /** Failed attempts of the current fetch. */
  failureCount: number
  /** The error of the last failed attempt, also while retries go on. */
  failureReason: TError | null
  /** What there is to show: nothing yet, an error or data. */
  status: QueryStatus
  /** Whether a fetch is running or waiting, whichever tab asked for it. */
  fetchStatus: FetchStatus
  /** Whether the observer may fetch by itself. */
  isEnabled: boolean
  /** `status` is `'error'`. There may still be earlier data. */
  isError: boolean
  /** The query has had data or an error, not counting `initialData`. */
  isFetched: boolean
  /** The query has got data or an error since this observer began to follow it. */
  isFetchedAfterMount: boolean
  /** A fetch is running, whether the first or a later one. */
  isFetching: boolean
  /** The first fetch is running. */
  isLoading: boolean
  /** @deprecated Use `isLoading`. */
  isInitialLoading: boolean
  /** There is an error and no data. */
  isLoadingError: boolean
  /** A fetch is waiting, as for the network. */
  isPaused: boolean
  /** There is neither data nor an error. A fetch need not be running: see `isLoading`. */
  isPending: boolean
  /** `data` comes from `placeholderData`. */
  isPlaceholderData: boolean
  /** There is an error, and data from before it. */
  isRefetchError: boolean
  /** A fetch is running, and the result is not pending. */
  isRefetching: boolean
  /** The data is missing, invalidated or older than `staleTime`. Never while disabled. */
  isStale: boolean
  /** There is data, or a placeholder, and no error. */
  isSuccess: boolean
  /**
   * Fetches even if the data is fresh, and resolves with the new result. It rejects only with
   * `throwOnError`.
   */
  refetch: (options?: RefetchOptions) => Promise<QueryObserverResult<TData, TError>>
}

/** The fields of an infinite query's result, not narrowed by its status. */
export interface InfiniteQueryObserverBaseResult<
  TData = unknown,
  TError = DefaultError,
> extends QueryObserverBaseResult<TData, TError> {
  /** Loads the page after the last, if there is one, and resolves with the new result. */
  fetchNextPage: (
    options?: FetchNextPageOptions,
  ) => Promise<InfiniteQueryObserverResult<TData, TError>>
  /** Loads the page before the first, if there is one, and resolves with the new result. */
  fetchPreviousPage: (
    options?: FetchPreviousPageOptions,
  ) => Promise<InfiniteQueryObserverResult<TData, TError>>
  /** `getNextPageParam` gives a param for the last page. */
  hasNextPage: boolean
  /** `getPreviousPageParam` gives a param for the first page. */
  hasPreviousPage: boolean
  /** The error is from loading the next page. */
  isFetchNextPageError: boolean
  /** The next page is being loaded. */
  isFetchingNextPage: boolean
  /** The error is from loading the previous page. */
  isFetchPreviousPageError: boolean
  /** The previous page is being loaded. */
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
/** A result with neither data nor an error. */
export interface QueryObserverPendingResult<TData = unknown, TError = DefaultError> extends Result<
  TData,
  TError,
  Pending
> {}
/** A pending result whose fetch is running. */
export interface QueryObserverLoadingResult<TData = unknown, TError = DefaultError> extends Result<
  TData,
  TError,
  Loading
> {}
/** A result with an error and no data. */
export interface QueryObserverLoadingErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Result<TData, TError, LoadingError<TError>> {}
/** A result with an error, and data from before it. */
export interface QueryObserverRefetchErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Result<TData, TError, RefetchError<TData, TError>> {}
/** A result with data and no error. */
export interface QueryObserverSuccessResult<TData = unknown, TError = DefaultError> extends Result<
  TData,
  TError,
  Success<TData>
> {}
/** A result whose data is a placeholder. */
export interface QueryObserverPlaceholderResult<
  TData = unknown,
  TError = DefaultError,
> extends Result<TData, TError, Placeholder<TData>> {}

/** An infinite query's result with neither data nor an error. */
export interface InfiniteQueryObserverPendingResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Pending & NoPageError> {}
/** An infinite query's pending result whose fetch is running. */
export interface InfiniteQueryObserverLoadingResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Loading & NoPageError> {}
/** An infinite query's result with an error and no data. */
export interface InfiniteQueryObserverLoadingErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, LoadingError<TError> & NoPageError> {}
/** An infinite query's result with an error, and data from before it. */
export interface InfiniteQueryObserverRefetchErrorResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, RefetchError<TData, TError>> {}
/** An infinite query's result with data and no error. */
export interface InfiniteQueryObserverSuccessResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Success<TData> & NoPageError> {}
/** An infinite query's result whose data is a placeholder. */
export interface InfiniteQueryObserverPlaceholderResult<
  TData = unknown,
  TError = DefaultError,
> extends Paged<TData, TError, Placeholder<TData> & NoPageError> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

/** A result that is sure to have data. */
export type DefinedQueryObserverResult<TData = unknown, TError = DefaultError> =
  QueryObserverRefetchErrorResult<TData, TError> | QueryObserverSuccessResult<TData, TError>

/** What an observer shows of a query. Check `status` or a flag to narrow `data` and `error`. */
export type QueryObserverResult<TData = unknown, TError = DefaultError> =
  | DefinedQueryObserverResult<TData, TError>
  | QueryObserverLoadingErrorResult<TData, TError>
  | QueryObserverLoadingResult<TData, TError>
  | QueryObserverPendingResult<TData, TError>
  | QueryObserverPlaceholderResult<TData, TError>

/** An infinite query's result that is sure to have data. */
export type DefinedInfiniteQueryObserverResult<TData = unknown, TError = DefaultError> =
  | InfiniteQueryObserverRefetchErrorResult<TData, TError>
  | InfiniteQueryObserverSuccessResult<TData, TError>

/** `QueryObserverResult`, with the fields for paging. */
export type InfiniteQueryObserverResult<TData = unknown, TError = DefaultError> =
  | DefinedInfiniteQueryObserverResult<TData, TError>
  | InfiniteQueryObserverLoadingErrorResult<TData, TError>
  | InfiniteQueryObserverLoadingResult<TData, TError>
  | InfiniteQueryObserverPendingResult<TData, TError>
  | InfiniteQueryObserverPlaceholderResult<TData, TError>
