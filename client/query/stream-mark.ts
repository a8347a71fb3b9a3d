const streams = new WeakSet<object>()

/** Marks a query function that writes to its query as it goes. */
export function markStream<TFunction extends object>(queryFn: TFunction): TFunction {
  streams.add(queryFn)
  return queryFn
}

export function isStream(queryFn: unknown): boolean {
  return streams.has(queryFn as object)
}
