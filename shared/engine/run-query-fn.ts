import { settle } from '../functions.js'
import { describeKey, type Key } from '../keys.js'
import { isFinalError } from './final-error.js'
import type { Attempt } from './policy.js'

/**
 * Makes one attempt of a query function, in a tab or in the worker. `share` gives the result the
 * identity of the cached data. What it throws is not retried.
 */
export function runQueryFn(
  attempt: Pick<Attempt, 'isLive' | 'resolve' | 'reject'>,
  call: () => unknown,
  share: (returned: unknown) => unknown,
): void {
  const accept = (returned: unknown): void => {
    if (!attempt.isLive()) return
    let data: unknown
    try {
      data = share(returned)
    } catch (error) {
      return attempt.reject(error, true)
    }
    attempt.resolve(data)
  }
  settle(call, accept, (error) => attempt.reject(error, isFinalError(error)))
}

export function assertData(key: Key, data: unknown): unknown {
  if (data !== undefined) return data
  throw new Error(
    `The queryFn of ${describeKey(key)} returned undefined. Return null to say "no data".`,
  )
}
