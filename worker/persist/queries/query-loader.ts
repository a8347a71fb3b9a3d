import { EMPTY_STATE, withData } from '../../../shared/engine/state.js'
import { coalesce, noop } from '../../../shared/functions.js'
import { describeKey } from '../../../shared/keys.js'
import { SAVED_WITHIN_MS } from '../../../shared/wire/protocol.js'
import { finishLoading, type SharedEntry } from '../../cache/shared-entry.js'
import type { Partition } from '../../host/partition.js'
import type { DiskRecord } from '../disk.js'
import { isQueryValue, labelOf, type QueryLabel } from '../format.js'
import type { Storage } from '../storage.js'
import { prefixOf } from './catalog.js'
import type { Fate } from './deferred-actions.js'
import type { QuerySaver } from './query-saver.js'

/** Each part of a long read has a deadline of its own, so that it is not taken for a hang. */
const READS_AT_ONCE = 100
/** A record that is dated further ahead than this is of unknown age. */
const AHEAD_MS = 1000
/** An earlier worker has stored any change that is older than this. */
const SURELY_SAVED_MS = 2 * SAVED_WITHIN_MS

interface LoaderOptions {
  timeoutMs: number
  maxAge: number
  whenReady(): Promise<void>
  /** Whether the disk shows the last clear. */
  isWiped(): boolean
}

/** Reads each query when it enters memory, so that start-up does not grow with the store. */
export class QueryLoader {
  readonly #partition: Partition
  readonly #storage: Storage
  readonly #saver: QuerySaver
  readonly #options: LoaderOptions
  /** The entries that are `loading`. */
  readonly #awaited = new Set<SharedEntry>()
  #idlers: (() => void)[] = []
  #wanted: SharedEntry[] = []
  /** Reads that have missed the deadline and not ended. While there are any, nobody waits. */
  #overdue = 0
  readonly #scheduleRead = coalesce(() => void this.#read(this.#wanted.splice(0)))

  constructor(partition: Partition, storage: Storage, saver: QuerySaver, options: LoaderOptions) {
    this.#partition = partition
    this.#storage = storage
    this.#saver = saver
    this.#options = options
  }

  load(entry: SharedEntry): void {
    if (this.#overdue === 0) {
      entry.loading = new Set()
      this.#awaited.add(entry)
    }
    this.#wanted.push(entry)
    this.#scheduleRead()
  }

  /** Resolves when the reads so far have ended, or have been given up. */
  async settled(): Promise<void> {
    const entries = [...this.#awaited]
    while (entries.some((entry) => entry.loading)) {
      await new Promise<void>((wake) => this.#idlers.push(wake))
    }
  }

  async #read(entries: SharedEntry[]): Promise<void> {
    const partition = this.#partition
    const stopWaiting = (): void => {
      for (const entry of entries) this.#awaited.delete(entry)
      finishLoading(entries)
      for (const wake of this.#idlers.splice(0)) wake()
    }
    let isOverdue = false
    const giveUp = (): void => {
      isOverdue = true
      this.#overdue++
      this.#storage.report('slow', `is slow, so queries go on without it.`)
      stopWaiting()
    }
    let cancelDeadline = partition.clock.after(this.#options.timeoutMs, giveUp)
    try {
      const ready = this.#options.whenReady()
      ready.catch(noop)
      await this.#saver.beforeReading(entries)
      for (let from = 0; from < entries.length; from += READS_AT_ONCE) {
        const part = entries.slice(from, from + READS_AT_ONCE)
        const found = await this.#storage.read(part.map(({ queryHash }) => prefixOf(queryHash)))
        await ready
        part.forEach((entry, at) => this.#restore(entry, found[at]?.at(-1)))
        cancelDeadline()
        if (!isOverdue) cancelDeadline = partition.clock.after(this.#options.timeoutMs, giveUp)
      }
    } catch {
      // `Storage` has reported the error. If the read was overdue, `#overdue` stays raised, so that
      // no query waits for this disk again.
      if (isOverdue) return
    } finally {
      cancelDeadline()
      stopWaiting()
    }
    if (isOverdue) this.#overdue--
  }

  /**
   * Invalidates data brought by a reconnecting tab, if the disk shows that it was invalidated or
   * removed while that tab was away.
   */
  #checkCopy(entry: SharedEntry, label: QueryLabel | undefined, fate: Fate | undefined): void {
    const { history, state } = entry
    if (state.data === undefined || state.isInvalidated || entry.isReplacedHere || !entry.isStored)
      return
    const isOutdated = label
      ? (label.isInvalidated || fate === 'invalidate') && label.stamp >= history.basis
      : history.basis > 0 && history.stamp < this.#partition.clock.now() - SURELY_SAVED_MS
    if (isOutdated) this.#partition.invalidate([entry])
  }

  #restore(entry: SharedEntry, record: DiskRecord | undefined): void {
    const { cache, serializer, clock, since, state: partitionState } = this.#partition
    if (!this.#options.isWiped() || cache.get(entry.queryHash) !== entry) return
    try {
      const label = record && labelOf(record.key)
      const fate = label ? this.#saver.fateOf(label) : 'remove'
      this.#checkCopy(entry, fate === 'remove' ? undefined : label, fate)
      if (!record) return
      const { value } = record
      if (!label || !isQueryValue(value)) throw new TypeError('It is not in the stored format.')
      if (fate === 'remove') return
      const data = serializer.unpack(value.data)
      if (data === undefined) throw new TypeError('It has no data.')
      const { dataUpdatedAt, dataUpdateCount, marks, basis, writes, includes, isUnchecked } = value
      const now = clock.now()
      // After the clock was set back, the record's timestamp is unreliable, so expire it by its
      // date.
      if (label.stamp > now + AHEAD_MS && dataUpdatedAt + this.#options.maxAge < now) return
      // A read that comes late finds an entry that may have been invalidated meanwhile.
      const wasOvertaken = entry.state.isInvalidated
      const isInvalidated =
        label.isInvalidated ||
        fate === 'invalidate' ||
        wasOvertaken ||
        dataUpdatedAt > now + AHEAD_MS
      const state = {
        ...withData(EMPTY_STATE, data, dataUpdatedAt),
        dataUpdateCount,
        isInvalidated,
      }
      const provenance = { stamp: label.stamp, marks, basis, writes, includes, isUnchecked }
      const isAhead = label.stamp > now
      const storedAt = Math.max(value.oldest ?? label.stamp, partitionState.clear?.time ?? 0)
      entry.isOfUnknownAge ||= isAhead
      entry.restore(state, provenance, isAhead ? since : Math.min(since, storedAt))
      if (!wasOvertaken) this.#saver.isOnDisk(entry, label.stamp)
    } catch (cause) {
      const what = `has a damaged record for ${describeKey(entry.queryKey)}, which was skipped.`
      this.#storage.report('corrupt', what, cause)
    }
  }
}
