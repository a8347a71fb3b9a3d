import { refetch } from '../../core/bulk.js'
import { tabClock } from '../../core/managers/timeout.js'
import type { Query } from '../../core/query/query.js'
import { isTabOnly } from '../../core/query/tab-only.js'
import type { LinkedClient } from '../linked-client.js'
import { linkedBindingOf } from '../query/linked-binding.js'
import type { ForeignInvalidation } from '../types.js'

/** Data dated further ahead than this has a wrong date. */
const MAX_AHEAD_MS = 60_000

/** The last invalidation of each query that has to wait. */
const deferred = new WeakMap<Query, ForeignInvalidation>()

/** Applies another tab's invalidation to the queries whose state is in this thread. */
export function applyInvalidation(linked: LinkedClient, invalidation: ForeignInvalidation): void {
  const { client } = linked
  const hashes = invalidation.hashes && new Set(invalidation.hashes)
  for (const query of client
    .getQueryCache()
    .findAll({ ...invalidation.filter, ignoreUndefined: false })) {
    const isLocal = query.binding.isInThread && !isTabOnly(query.queryKey)
    if (isLocal && (hashes?.has(query.queryHash) ?? true)) invalidate(linked, query, invalidation)
  }
}

function invalidate(linked: LinkedClient, query: Query, invalidation: ForeignInvalidation): void {
  const { client, edits } = linked
  const { sharesAll } = client.runtime
  const { stamp, refetches } = invalidation
  const requests = linkedBindingOf(query)?.requests
  const { dataUpdatedAt, fetchStatus } = query.state
  const isLive = sharesAll && query.options.shared !== 'requests'
  const isOwn = refetches === 'own' && !isLive
  if (requests?.predates(stamp) === false) return

  const defer = (wait: (resume: () => void) => void): void => {
    const earlier = deferred.get(query)
    deferred.set(query, { ...invalidation, refetches: refetches || earlier?.refetches })
    if (earlier) return
    wait(() => {
      const last = deferred.get(query)!
      deferred.delete(query)
      if (client.getQueryCache().get(query.queryHash) === query) invalidate(linked, query, last)
    })
  }
  // Stale data is refetched at the next mount or focus, which would undo this tab's own edit.
  // An app that offers an undo keeps its edit fresh by dating it ahead.
  const aheadMs = dataUpdatedAt - Date.now()
  if (!isOwn && edits.has(query)) return defer((resume) => edits.set(query, resume))
  if (!isOwn && aheadMs > 0 && aheadMs < MAX_AHEAD_MS) {
    return defer((resume) => tabClock.after(aheadMs + 1, resume))
  }

  if (requests) requests.markStale()
  else query.invalidate()
  const { promise } = query
  // The fetch may predate the invalidation, but another tab must not cancel it, so wait.
  if (!isOwn && fetchStatus === 'fetching' && promise) {
    return defer((resume) => void promise.then(resume, resume))
  }
  if ((isLive ? refetches === true : isOwn) && query.isActive()) void refetch(query, {})
}
