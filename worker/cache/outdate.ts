/** How a bulk action reaches tabs that keep their own state of a query and share only results. */
import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type { Filter } from '../../shared/filters.js'
import type { Partition } from '../host/partition.js'
import type { SharedEntry } from './shared-entry.js'
import type { Actor } from './shared-hold.js'

/**
 * Invalidates cached results so that they are not served again. A removal or reset also drops the
 * data, unless a tab shares the entry's state.
 */
export function outdate(
  partition: Partition,
  { type }: BulkAction,
  entries: Iterable<SharedEntry>,
): void {
  if (type === 'cancel' || type === 'refetch') return
  const drops = type === 'remove' || type === 'reset'
  for (const entry of entries) {
    if (drops && !entry.isHeldBeyond(partition)) entry.dropData()
    entry.invalidate(undefined)
  }
}

/** Tells the other tabs of an invalidation. `hashes` stands in for a predicate. */
export function announce(
  partition: Partition,
  action: BulkAction,
  { queryKey, exact, type, stale, fetchStatus }: Filter,
  hashes: string[] | undefined,
  by: Actor,
): void {
  if (action.type !== 'invalidate') return
  const filter = { queryKey: queryKey && partition.serializer.packKey(queryKey), exact }
  const invalidation = {
    filter: hashes ? filter : { ...filter, type, stale, fetchStatus },
    hashes,
    stamp: partition.stamps.next(),
    refetches: action.refetches,
  }
  for (const tab of partition.tabs) if (tab !== by) tab.invalidations.add(invalidation)
}
