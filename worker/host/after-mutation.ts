import type { Key } from '../../shared/keys.js'
import type { Tab } from './members.js'
import type { Partition } from './partition.js'

/** Invalidates the keys in a mutation's `invalidates` option. Call when it has succeeded. */
export function invalidateAfter(
  partition: Partition,
  mutationKey: Key | undefined,
  queuedAt: number,
): void {
  for (const queryKey of partition.definitions.mutation(mutationKey).invalidates ?? []) {
    void partition.client.invalidateQueries({ queryKey })
  }
  // A page loaded after the call stands in for the caller, which may be gone.
  for (const tab of partition.tabs) {
    const loadedAt = Math.max(partition.startedAt, tab.barriers?.reload ?? 0)
    if (loadedAt > queuedAt) refetchAfter(partition, mutationKey, tab)
  }
}

/** Has the tab that called a mutation refetch its own queries, as if it had invalidated them. */
export function refetchAfter(
  partition: Partition,
  mutationKey: Key | undefined,
  caller: Tab,
): void {
  for (const key of partition.definitions.mutation(mutationKey).invalidates ?? []) {
    const filter = { queryKey: partition.serializer.packKey(key) }
    caller.invalidations.add({ filter, stamp: partition.stamps.next(), refetches: 'own' })
  }
}
