/** What a `clear()` does in the worker, whichever tab, disk or earlier worker tells of it. */

import { knowsClear, mergeClears } from '../../shared/wire/clears.js'
import type { Clear, PartitionState } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import { haveSameClear, isStored } from './clear-ids.js'
import type { Partition } from './partition.js'

/** A clear that takes longer than this to arrive spares what other workers have stored since. */
const PROMPT_CLEAR_MS = 5000
const IN_FLIGHT_MS = 1000

/**
 * Forgets the queries, the outbox and `env`, and stops the mutations that run here. If the clear is
 * reported late, what tabs opened since then have done stays. `stamp` is the logical timestamp that
 * an earlier worker gave the clear, if any.
 */
export function clearPartition(partition: Partition, news: Clear, stamp?: number): void {
  const { clear: last, clearedAt } = partition.state
  if ([news.id, ...news.earlier].every((id) => knowsClear(last, id))) return
  if (
    last &&
    (knowsClear(last, news.id) || (news.time < last.time && !knowsClear(news, last.id)))
  ) {
    return partition.publish({ ...partition.state, clear: mergeClears(last, news) })
  }
  const time = Math.max(news.time, (last?.time ?? 0) + 0.001)
  const ageMs = partition.clock.steady() - time
  // If the disk already records this clear, whatever was read from it is newer than the clear.
  const isOnDisk = stamp === clearedAt
  const isPrompt = time >= partition.startedAt && ageMs < PROMPT_CLEAR_MS
  // An earlier worker may have stored writes that were in flight at the clear, so cover those too.
  const graceMs = Math.max(0, Math.min(IN_FLIGHT_MS, partition.attendedAt - time))
  stamp ??= isPrompt
    ? partition.stamps.next()
    : Math.max(partition.clock.now() - ageMs + graceMs, clearedAt + 0.001)

  partition.environment.forgetIfBefore(time)
  partition.state = { ...partition.state, clear: mergeClears({ ...news, time }, last) }
  for (const mutation of [...partition.mutations]) mutation.cleared()
  for (const entry of partition.cache.all()) {
    if (entry.since < time || (entry.isOfUnknownAge && !isOnDisk)) wipe(partition, entry)
  }
  for (const tab of partition.tabs) tab.unshareable.clear()
  partition.timeline.events = []
  partition.layers.cleared()
  discardUpTo(partition, stamp)
}

/**
 * Invalidates every stored record with a logical timestamp up to `stamp`. Entries that are still in
 * memory get a later one, so that they survive.
 */
export function discardUpTo(partition: Partition, stamp: number): void {
  const clearedAt = Math.max(partition.state.clearedAt, stamp)
  partition.stamps.advancePast(clearedAt)
  for (const entry of partition.cache.all()) {
    if (entry.state.data !== undefined && entry.history.stamp <= clearedAt) entry.restamp()
  }
  partition.publish({ ...partition.state, clearedAt })
}

/** Applies the last clear that a tab or the disk knows of, unless this worker already has. */
export function inheritClear(partition: Partition, theirs: PartitionState): void {
  const { clear, clearedAt } = theirs
  const isKnown = isStored(clear) && clearedAt <= partition.state.clearedAt
  if (clear && !isKnown && !haveSameClear(theirs, partition.state))
    clearPartition(partition, clear, clearedAt)
  if (clearedAt > partition.state.clearedAt) discardUpTo(partition, clearedAt)
}

/** Empties an entry for a clear. Requests of tabs that keep their own state are made again. */
function wipe(partition: Partition, entry: SharedEntry): void {
  entry.edits = undefined
  entry.history.forgetOptimisticWriters()
  entry.requests.interrupt(
    ({ hold }) => hold.isPassive,
    () => {
      // Reset `since` first, because the removal restarts those requests.
      entry.since = Infinity
      partition.cache.remove(entry)
      entry.isReplacedHere = entry.isOfUnknownAge = false
      entry.mergeBase = undefined
      entry.history.replaced(0)
    },
  )
}
