import type { QueryState } from '../../../shared/engine/state.js'
import { evaluate } from '../../../shared/functions.js'
import type { AnyQuery } from '../query/query.js'
import type { Whatever } from '../types/helpers.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { QueryObserverBaseResult, QueryObserverResult } from '../types/query-results.js'
import type { Presented } from './presenter.js'

type Result = QueryObserverBaseResult<Whatever, Whatever>
export type ResultField = keyof QueryObserverResult

/** Builds an observer's result. `state` is the query's, or the one that a render predicts. */
export function buildResult(
  query: AnyQuery,
  options: QueryObserverOptions,
  state: QueryState,
  { data, error, errorUpdatedAt, status, isPlaceholderData }: Presented,
  own: Pick<Result, 'isFetchedAfterMount' | 'refetch'>,
): Result {
  const { fetchStatus } = state
  const isPending = status === 'pending'
  const isError = status === 'error'
  const isFetching = fetchStatus === 'fetching'
  const isEnabled = query.isEnabledFor(options)
  return {
    status,
    fetchStatus,
    isPending,
    isSuccess: status === 'success',
    isError,
    isInitialLoading: isPending && isFetching,
    isLoading: isPending && isFetching,
    data,
    dataUpdatedAt: state.dataUpdatedAt,
    error,
    errorUpdatedAt,
    failureCount: state.fetchFailureCount,
    failureReason: state.fetchFailureReason,
    errorUpdateCount: state.errorUpdateCount,
    isFetched: query.isFetched(),
    isFetchedAfterMount: own.isFetchedAfterMount,
    isFetching,
    isRefetching: isFetching && !isPending,
    isLoadingError: isError && data === undefined,
    isPaused: fetchStatus === 'paused',
    isPlaceholderData,
    isRefetchError: isError && data !== undefined,
    isStale: isEnabled && query.isStaleByTime(query.binding.staleTimeOf(options)),
    refetch: own.refetch,
    isEnabled,
  }
}

/** Whether a field that the listeners care for has changed. */
export function isNews(
  result: Result,
  previous: Result | undefined,
  { notifyOnChangeProps, throwOnError }: QueryObserverOptions,
  trackedFields: ReadonlySet<ResultField>,
): boolean {
  const wanted = evaluate(notifyOnChangeProps) as ResultField[] | 'all' | undefined
  if (!previous || wanted === 'all' || (!wanted && trackedFields.size === 0)) return true
  const fields = [...(wanted ?? trackedFields)]
  if (throwOnError) fields.push('error')
  return fields.some((name) => result[name] !== previous[name])
}
