import { OPEN_STREAM, runStream, type StreamOptions } from '../../shared/engine/stream.js'
import type { WorkerQueryContext } from './types.js'

/**
 * Makes a function for the worker that shows each chunk, as it comes, in every tab that waits.
 *
 * @example
 * const queryFn = experimental_streamedQuery({
 *   streamFn: ({ queryKey, signal }) => ask(queryKey[1], signal),
 * })
 * export default serve({ queries: [{ queryKey: ['answer'], queryFn }] })
 */
export function streamedQuery<TChunk = unknown, TData = TChunk[]>(
  options: StreamOptions<WorkerQueryContext, TChunk, TData>,
): (context: WorkerQueryContext) => Promise<TData> {
  return (context) => runStream(options, context, context.client[OPEN_STREAM](context))
}
