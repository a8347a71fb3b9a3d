import { isDevelopment, type Process } from '../core/development.js'
import type { QueryObserverOptions } from '../index.js'
import { assertOptions, reportSkipToken } from './misuse.js'

declare const process: Process

/** Overrides each option that could let a suspense hook return without data. */
export function withSuspense(options: QueryObserverOptions): QueryObserverOptions {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(options, '{ queryKey, queryFn }')
    reportSkipToken(options)
  }
  return {
    ...options,
    suspense: true,
    enabled: true,
    placeholderData: undefined,
    // An error is thrown anyway when there is no data to show.
    throwOnError: false,
  }
}
