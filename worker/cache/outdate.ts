/** What an action by filter does for the tabs that keep a query's state to themselves. */
import type { Filter } from '../../shared/filters.js'
import type { SweepAction } from '../../shared/wire/protocol.js'
import type { Hub } from '../host/partition.js'
import type { SharedEntry } from './shared-entry.js'
import type { Actor } from './shared-hold.js'

/** Keeps the results from being served again. One that no tab shows is dropped by a removal. */
export function outdate(hub: Hub, { type }: SweepAction, entries: Iterable<SharedEntry>): void {
  if (type === 'cancel' || type === 'refetch') return
  const drops = type === 'remove' || type === 'reset'
  for (const entry of entries) {
    if (drops && !entry.isHeldBeyond(hub)) entry.dropData()
    entry.invalidate(undefined)
  }
}

/** Tells the other tabs of an invalidation. `hashes` stands in for a predicate. */
export function announce(
  hub: Hub,
  action: SweepAction,
  { queryKey, exact, type, stale, fetchStatus }: Filter,
  hashes: string[] | undefined,
  by: Actor,
): void {
  if (action.type !== 'invalidate') return
  const filter = { queryKey: queryKey && hub.serializer.packKey(queryKey), exact }
  const invalidation = {
    filter: hashes ? filter : { ...filter, type, stale, fetchStatus },
    hashes,
    stamp: hub.stamps.next(),
    refetches: action.refetches,
  }
  for (const tab of hub.tabs) if (tab !== by) tab.invalidations.add(invalidation)
}
