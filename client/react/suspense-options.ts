import type { QueryObserverOptions } from '../index.js'

/** Overrides each option that could let a suspense hook return without data. */
export function withSuspense(options: QueryObserverOptions): QueryObserverOptions {
  return {
    ...options,
    suspense: true,
    enabled: true,
    placeholderData: undefined,
    // An error is thrown anyway when there is no data to show.
    throwOnError: false,
  }
}
