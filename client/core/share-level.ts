import { describeKey } from '../../shared/keys.js'
import type { Query } from './query/query.js'

/** How much a client shares with other tabs. */
export type ShareLevel = 'everything' | 'requests'

export function checkShareLevel(share: unknown): ShareLevel {
  if (share === 'everything' || share === 'requests') return share
  throw new TypeError(
    `The share option must be "everything" or "requests", not ${describeKey(share)}.`,
  )
}

export function checkShared(
  options?: { shared?: unknown; queryKey?: unknown },
  key = options?.queryKey,
): void {
  const shared = options?.shared
  if (shared == null || typeof shared === 'boolean' || shared === 'requests') return
  const subject = key === undefined ? '' : ` of ${describeKey(key)}`
  throw new TypeError(
    `The shared option${subject} must be true, false or "requests", not ${describeKey(shared)}.`,
  )
}

/** What a query's `shared` option comes to. */
export type QueryLevel = boolean | 'requests'

/**
 * A query's level with its present options. Not every user of a query gives the option, so what
 * was private stays so. Only an unused query can come to share more than its requests.
 */
export function levelOf(query: Query, before?: QueryLevel): QueryLevel {
  const { shared } = query.options
  if (before === undefined) return shared ?? (query.client.runtime.sharesAll || 'requests')
  const isUnused = query.getObserversCount() === 0 && query.state.fetchStatus === 'idle'
  return before && shared != null && (shared !== true || isUnused) ? shared : before
}
