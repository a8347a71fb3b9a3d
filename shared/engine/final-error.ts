const finalErrors = new WeakSet<object>()

/** Marks a mistake that no retry can mend, so that the query fails at once. */
export function markFinal(error: Error): Error {
  finalErrors.add(error)
  return error
}

export function isFinalError(error: unknown): boolean {
  return finalErrors.has(error as object)
}
