import { OPEN_STREAM, runStream } from '../../../shared/engine/stream.js'
import type { StreamOpener, StreamOptions, StreamTarget } from '../../../shared/engine/stream.js'
import type { QueryKey } from '../../../shared/register.js'
import type { QueryFunction, QueryFunctionContext } from '../types/query-options.js'
import { attemptsByContext } from './query-fetcher.js'

/**
 * Makes a query function that writes each chunk to the cache as it comes.
 *
 * @example
 * useQuery({
 *   queryKey: ['answer', question],
 *   queryFn: experimental_streamedQuery({ streamFn: ({ signal }) => ask(question, signal) }),
 * })
 */
export function streamedQuery<
  TQueryFnData = unknown,
  TData = TQueryFnData[],
  TQueryKey extends QueryKey = QueryKey,
>(
  options: StreamOptions<QueryFunctionContext<TQueryKey>, TQueryFnData, TData>,
): QueryFunction<TData, TQueryKey> {
  return (context) => {
    // Code that tabs and the worker have in common may run in either.
    const inWorker = (context.client as Partial<StreamOpener>)[OPEN_STREAM]?.(context)
    return runStream(options, context, inWorker ?? openInTab(context))
  }
}

function openInTab(context: QueryFunctionContext): StreamTarget {
  const { client, queryKey } = context
  const query = client.getQueryCache().find({ queryKey })
  query?.binding.declareStream()
  return {
    isRefetch: query?.isFetched() ?? false,
    isLive: () => attemptsByContext.get(context)?.isLive() ?? !context.signal.aborted,
    read: () => client.getQueryData(queryKey),
    write: (update) => void client.setQueryData(queryKey, update),
    empty: () => query?.setState({ ...query.resetState, fetchStatus: 'fetching' }),
  }
}
