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
    const { client, queryKey, meta, env } = context
    // Code that tabs and the worker have in common may run in either.
    const target = (client as Partial<StreamOpener>)[OPEN_STREAM]?.(context) ?? openInTab(context)
    const forStream = {
      client,
      queryKey,
      meta,
      env,
      get signal() {
        return context.signal
      },
    }
    return runStream(options, forStream, target)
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
