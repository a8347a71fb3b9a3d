import type { QueryKey } from '../../../shared/register.js'
import type { QueryFunction, QueryFunctionContext } from '../types/query-options.js'
import { attemptsByContext } from './query-fetcher.js'

type StreamedQueryParams<TChunk, TData, TQueryKey extends QueryKey> = {
  streamFn: (
    context: QueryFunctionContext<TQueryKey>,
  ) => AsyncIterable<TChunk> | Promise<AsyncIterable<TChunk>>
  /** On a refetch: start from nothing (the default), add to the data, or swap it at the end. */
  refetchMode?: 'append' | 'reset' | 'replace'
} & (
  | { reducer?: never; initialValue?: never }
  | { reducer: (data: TData, chunk: TChunk) => TData; initialValue: TData }
)

/**
 * Whether the fetch was cancelled. Unlike reading the signal, asking does not make it abortable.
 */
function isAbandoned(context: QueryFunctionContext): boolean {
  const attempt = attemptsByContext.get(context)
  return attempt ? !attempt.isLive() : context.signal.aborted
}

/** Makes a query function that writes each chunk to the cache as it comes. */
export function streamedQuery<
  TQueryFnData = unknown,
  TData = TQueryFnData[],
  TQueryKey extends QueryKey = QueryKey,
>({
  streamFn,
  refetchMode = 'reset',
  reducer = (chunks, chunk) => [...(chunks as unknown[]), chunk] as TData,
  initialValue = [] as TData,
}: StreamedQueryParams<TQueryFnData, TData, TQueryKey>): QueryFunction<TData, TQueryKey> {
  return async (context) => {
    const { client, queryKey } = context
    const query = client.getQueryCache().find({ queryKey })
    query?.binding.declareStream()
    if (isAbandoned(context)) return initialValue
    const isRefetch = query?.isFetched() ?? false
    if (isRefetch && refetchMode === 'reset') {
      query?.setState({ ...query.resetState, fetchStatus: 'fetching' })
    }

    const stream = await streamFn({
      client,
      queryKey,
      meta: context.meta,
      env: context.env,
      get signal() {
        return context.signal
      },
    })

    const isHeldBack = isRefetch && refetchMode === 'replace'
    let heldBack = initialValue
    for await (const chunk of stream) {
      if (isAbandoned(context)) break
      if (isHeldBack) heldBack = reducer(heldBack, chunk)
      else client.setQueryData<TData>(queryKey, (data = initialValue) => reducer(data, chunk))
    }
    if (isHeldBack && !isAbandoned(context)) client.setQueryData<TData>(queryKey, heldBack)
    return client.getQueryData<TData>(queryKey) ?? initialValue
  }
}
