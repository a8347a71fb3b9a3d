/** What a `clear()` does in the worker, whichever tab, disk or earlier worker tells of it. */

import { covering, knowsClear } from '../../shared/wire/clears.js'
import type { Clear, PartitionState } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import { haveSameClear, isStored } from './clear-ids.js'
import type { Partition } from './partition.js'

/** A clear that took longer to arrive must spare what other workers have stored since. */
const PROMPT_CLEAR_MS = 5000
const IN_FLIGHT_MS = 1000

/**
 * Forgets the queries, the outbox and `env`, and stops the mutations that run here. If the news
 * comes late, what younger tabs have done stays. `stamp` is given if an earlier worker has one.
 */
export function clearPartition(partition: Partition, news: Clear, stamp?: number): void {
  const { clear: last, clearedAt } = partition.state
  if ([news.id, ...news.earlier].every((id) => knowsClear(last, id))) return
  if (
    last &&
    (knowsClear(last, news.id) || (news.time < last.time && !knowsClear(news, last.id)))
  ) {
    return partition.publish({ ...partition.state, clear: covering(last, news) })
  }
  const time = Math.max(news.time, (last?.time ?? 0) + 0.001)
  const ageMs = partition.clock.steady() - time
  // What has been read from a disk that shows this clear is later than it.
  const isOnDisk = stamp === clearedAt
  const isPrompt = time >= partition.startedAt && ageMs < PROMPT_CLEAR_MS
  // An earlier worker may have stored what was on its way to it at the time.
  const graceMs = Math.max(0, Math.min(IN_FLIGHT_MS, partition.attendedAt - time))
  stamp ??= isPrompt
    ? partition.stamps.next()
    : Math.max(partition.clock.now() - ageMs + graceMs, clearedAt + 0.001)

  partition.environment.forgetIfBefore(time)
  partition.state = { ...partition.state, clear: covering({ ...news, time }, last) }
  for (const mutation of [...partition.mutations]) mutation.cleared()
  for (const entry of partition.cache.all()) {
    if (entry.since < time || (entry.isOfUnknownAge && !isOnDisk)) wipe(partition, entry)
  }
  for (const tab of partition.tabs) tab.unshareable.clear()
  partition.timeline.events = []
  partition.layers.cleared()
  voidUpTo(partition, stamp)
}

/** Stored records with a stamp up to this one are void. What is in memory gets a later one. */
export function voidUpTo(partition: Partition, stamp: number): void {
  const clearedAt = Math.max(partition.state.clearedAt, stamp)
  partition.stamps.witness(clearedAt)
  for (const entry of partition.cache.all()) {
    if (entry.state.data !== undefined && entry.history.stamp <= clearedAt) entry.restamp()
  }
  partition.publish({ ...partition.state, clearedAt })
}

/** Takes the last clear that a tab or the disk knows of, if that is news. */
export function inheritClear(partition: Partition, theirs: PartitionState): void {
  const { clear, clearedAt } = theirs
  const isKnown = isStored(clear) && clearedAt <= partition.state.clearedAt
  if (clear && !isKnown && !haveSameClear(theirs, partition.state))
    clearPartition(partition, clear, clearedAt)
  if (clearedAt > partition.state.clearedAt) voidUpTo(partition, clearedAt)
}

/** A tab that keeps its own queries through a clear still gets what it had asked for, anew. */
function wipe(partition: Partition, entry: SharedEntry): void {
  entry.edits = undefined
  entry.history.forgetGuessers()
  entry.requests.interrupt(
    ({ hold }) => hold.isPassive,
    () => {
      // First, since the removal restarts those requests.
      entry.since = Infinity
      partition.cache.remove(entry)
      entry.isReplacedHere = entry.isOfUnknownAge = false
      entry.fork = undefined
      entry.history.replaced(0)
    },
  )
}
