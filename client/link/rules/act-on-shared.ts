import type { BulkAction } from '../../../shared/engine/bulk-action.js'
import { evaluate, noop } from '../../../shared/functions.js'
import { resolveFilters } from '../../core/ignore-undefined.js'
import type { Query } from '../../core/query/query.js'
import { isTabOnly } from '../../core/query/tab-only.js'
import type { BulkCall } from '../../core/sharing.js'
import type { LinkedClient } from '../linked-client.js'
import { linkedBindingOf } from '../query/linked-binding.js'
import type { BulkRequest } from '../types.js'
import { rememberFilterWrite } from './filter-writes.js'
import { viewOf } from './foreign-query.js'

/**
 * Sends an action by filter to the worker, which also finds the matches that only other tabs hold.
 */
export function actOnShared(linked: LinkedClient, call: BulkCall): Promise<unknown> | undefined {
  const { client, link } = linked
  const { action, matches, before } = call
  const { sharesAll, pendingMutations } = client.runtime
  const { queryKey, exact, type, stale, fetchStatus, predicate } = resolveFilters(
    call.filters,
    'queryKey',
    client.getDefaultOptions().filters,
  )
  if (isTabOnly(queryKey)) return undefined
  const own = matches.filter(({ binding }) => binding.isInThread)
  const staysInTab = !sharesAll && own.length === matches.length
  const changes = action.type !== 'cancel' && action.type !== 'refetch'
  if (action.type === 'invalidate') linked.fallback?.invalidated(queryKey, exact)
  if (!link || (staysInTab && !changes)) return undefined

  const changed = new Set<string>()
  const complete = before && sharesAll ? rememberFilterWrite(matches, before, changed) : undefined
  const isByKey = !predicate && (type ?? 'all') === 'all' && stale === undefined && !fetchStatus
  const done = link.actOnMatches({
    action,
    isPassive: !sharesAll,
    ownHashes: changes && !isByKey ? own.map(({ queryHash }) => queryHash) : undefined,
    filter: { queryKey, exact, type, stale, fetchStatus },
    hash: exact && queryKey ? client.defaultQueryOptions({ queryKey }).queryHash : undefined,
    matched: matches.flatMap((query) => describeMatch(query, action)),
    predicate:
      predicate &&
      ((foreign) => {
        const known = client.getQueryCache().get(foreign.queryHash)
        return predicate(known && !known.binding.isInThread ? known : viewOf(client, foreign))
      }),
    update: action.type === 'write' ? foreignUpdate(call, own, changed) : undefined,
    updatedAt: call.updatedAt,
    calledAt: call.calledAt,
  })
  if (complete) void done.then(complete, complete)
  // Do not make an optimistic write await its cancel: the worker applies them in order anyway.
  const precedesEdit = action.type === 'cancel' && pendingMutations.size > 0
  return staysInTab || precedesEdit ? void done.catch(noop) : done
}

function describeMatch(query: Query, action: BulkAction): BulkRequest['matched'] {
  const replica = linkedBindingOf(query)?.shared
  if (!replica) return []
  const willFetch =
    action.type === 'refetch'
      ? !query.isDisabled() && !query.isStatic()
      : action.type === 'reset' && query.isActive()
  const replaces = 'cancelRefetch' in action && action.cancelRefetch
  // A server's promise stood in for the fetch that is being replaced, not for the new one.
  if (willFetch && replaces && query.state.data !== undefined) query.fetcher.dropNextResult()
  return [{ replica, willFetch }]
}

/** Adds to `changed` the hash of each query that the updater changes. */
function foreignUpdate(
  { updater }: BulkCall,
  own: Query[],
  changed: Set<string>,
): BulkRequest['update'] {
  // A query that has yet to join brings this write itself.
  const written = new Set(
    own.filter((query) => !linkedBindingOf(query)).map(({ queryHash }) => queryHash),
  )
  return (data, hash) => {
    const next = written.has(hash) ? undefined : evaluate(updater, data)
    if (next !== undefined) changed.add(hash)
    return next
  }
}
