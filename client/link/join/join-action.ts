import type { EarlyAction } from '../../connect/startup.js'
import type { Query } from '../../core/query/query.js'
import type { QueryFilters } from '../../core/types/filters.js'
import type { LinkedClient } from '../linked-client.js'

/**
 * Sends an action by filter from before the join. The worker does not know yet which queries the
 * tab has, so the tab's own verdicts on those stand in for the filter.
 */
export async function sendAction(call: EarlyAction, linked: LinkedClient): Promise<unknown> {
  const { action, filters, matches, judged } = call
  const { queryKey, exact, type = 'all', stale, fetchStatus, predicate } = filters
  const isByKey = type === 'all' && stale === undefined && !fetchStatus && !predicate
  if (isByKey || action.type === 'refetch' || !linked.client.runtime.sharesAll)
    return linked.actOnMatches(call)

  const [known, own] = [judged, matches].map(
    (queries) => new Set(queries.map(({ queryHash }) => queryHash)),
  )
  const isOthers = (query: Query): boolean =>
    !known!.has(query.queryHash) && (!predicate || predicate(query))
  const forOthers = linked.actOnMatches({ ...call, filters: { ...filters, predicate: isOthers } })
  // Each of the tab's queries brings a write itself.
  if (action.type === 'write' || matches.length === 0) return forOthers
  const ownFilters: QueryFilters = {
    queryKey,
    exact,
    ignoreUndefined: filters.ignoreUndefined,
    // What is inactive here may be active in another tab.
    type: type === 'inactive' ? type : 'all',
    predicate: ({ queryHash }) => own!.has(queryHash),
  }
  return Promise.all([forOthers, linked.actOnMatches({ ...call, filters: ownFilters })])
}
