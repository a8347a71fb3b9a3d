/** A query function that shows its result chunk by chunk, in a tab or in the worker. */

/** The options of `experimental_streamedQuery`. */
export type StreamOptions<TContext, TChunk, TData> = {
  /** Gives the chunks, as an async generator or a `ReadableStream` does. */
  streamFn: (context: TContext) => AsyncIterable<TChunk> | Promise<AsyncIterable<TChunk>>
  /** On a refetch: start from nothing (the default), add to the data, or swap it at the end. */
  refetchMode?: 'append' | 'reset' | 'replace'
} & (
  | {
      /** Without one, the data is the list of the chunks. */
      reducer?: never
      /** Only with a `reducer`. */
      initialValue?: never
    }
  | {
      /** Returns new data that has the chunk. */
      reducer: (data: TData, chunk: TChunk) => TData
      /** The data before the first chunk. */
      initialValue: TData
    }
)

/** The query that one attempt streams into. */
export interface StreamTarget {
  readonly isRefetch: boolean
  /** False once the fetch is cancelled. Unlike reading the signal, it does not make it abortable. */
  isLive(): boolean
  read(): unknown
  write(update: (data: unknown) => unknown): void
  /** Back to the state before the first fetch, but still fetching. */
  empty(): void
}

/** The method by which the worker's client gives the target for a function's context. */
export const OPEN_STREAM = /* @__PURE__ */ Symbol.for('tabquery.openStream')

export interface StreamOpener {
  [OPEN_STREAM](context: object): StreamTarget
}

export async function runStream<TContext, TChunk, TData>(
  options: StreamOptions<TContext, TChunk, TData>,
  context: TContext,
  target: StreamTarget,
): Promise<TData> {
  const {
    streamFn,
    refetchMode = 'reset',
    reducer = (chunks, chunk) => [...(chunks as unknown[]), chunk] as TData,
    initialValue = [] as TData,
  } = options
  if (!target.isLive()) return initialValue
  if (target.isRefetch && refetchMode === 'reset') target.empty()

  const isHeldBack = target.isRefetch && refetchMode === 'replace'
  let heldBack = initialValue
  for await (const chunk of await streamFn(context)) {
    if (!target.isLive()) break
    if (isHeldBack) heldBack = reducer(heldBack, chunk)
    else target.write((data = initialValue) => reducer(data as TData, chunk))
  }
  if (isHeldBack && target.isLive()) target.write(() => heldBack)
  return (target.read() as TData | undefined) ?? initialValue
}
