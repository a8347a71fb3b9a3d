import type { CancelTimer } from '../../../shared/clock.js'
import type { Outcome } from '../../../shared/engine/handles.js'
import { coalesce, noop } from '../../../shared/functions.js'
import { leavesDoubt } from '../../../shared/http-errors.js'
import { isEqual } from '../../../shared/patch/equal.js'
import type { Partition } from '../../host/partition.js'
import type { MutationValue } from '../format.js'
import type { Surroundings } from '../surroundings.js'
import { Delivery } from './delivery.js'
import { laneOf } from './lanes.js'
import type { OutboxStore } from './outbox-store.js'

const AFTER_DISK_FAILURE_MS = 5000

interface SenderOptions extends Pick<Surroundings, 'locks' | 'isDeviceOffline'> {
  lockPrefix: string
  /** Whether a mutation that comes before `record` in its scope has yet to be stored. */
  isOvertaking(record: MutationValue): boolean
  /** Called when `isSending`, `isWaiting` or `isPaused` may have changed for these records. */
  onActivity(ids: string[]): void
}

/** What a lane is doing about its first record. */
interface Activity {
  id: string
  attempt?: AbortController
  cancelTimer?: CancelTimer
}

/**
 * Sends the outbox, one attempt at a time for each lane: a scope, or one mutation that has none. An
 * attempt holds the lane's Web Lock and reads its record again, so two workers never send one scope
 * at once, or a record twice.
 *
 *     lock ─▶ read: still pending, first and due? ─▶ send ─▶ write the receipt or the failure ─▶ unlock
 */
export class OutboxSender {
  readonly #partition: Partition
  readonly #store: OutboxStore
  readonly #options: SenderOptions
  readonly #activities = new Map<string, Activity>()
  readonly #changedLanes = new Set<string>()
  /**
   * Each record's stored backoff (`until`), converted to elapsed time so that date changes do not
   * move it. `askedAt` is when the server's `Retry-After` ends.
   */
  readonly #backoffs = new Map<string, { until?: number; dueAt: number; askedAt: number }>()
  /** For each record paused by `pauseOn`: the `env` that it was sent with. */
  readonly #pauses = new Map<string, object>()
  readonly #schedule = coalesce(() => this.#dispatch())

  constructor(partition: Partition, store: OutboxStore, options: SenderOptions) {
    this.#partition = partition
    this.#store = store
    this.#options = options
  }

  /** Schedules a check of these lanes, by default all, for a record to send. */
  wake(lanes: Iterable<string> = this.#store.lanes.names): void {
    for (const lane of lanes) this.#changedLanes.add(lane)
    this.#schedule()
  }

  /** Call when the network is back. Cuts every backoff down to what the server asked for. */
  hurry(): void {
    for (const lane of this.#store.lanes.names) {
      const first = this.#store.lanes.first(lane)
      if (first) this.#dueAt(first)
    }
    for (const backoff of this.#backoffs.values()) backoff.dueAt = backoff.askedAt
    this.wake()
  }

  unpause(lane: string): void {
    for (const { id } of this.#store.lanes.recordsOf(lane)) this.#pauses.delete(id)
    this.wake([lane])
  }

  isSending(record: MutationValue): boolean {
    const activity = this.#activities.get(laneOf(record))
    return activity?.id === record.id && activity.attempt !== undefined
  }

  /** Whether the record waits for anything but its own backoff. */
  isWaiting(record: MutationValue): boolean {
    return this.#activities.get(laneOf(record))?.id !== record.id
  }

  isPaused({ id }: MutationValue): boolean {
    return this.#pauses.has(id)
  }

  /** Call when the record has left the outbox. With `aborts`, its request is stopped too. */
  forget(record: MutationValue, aborts: boolean): void {
    this.#backoffs.delete(record.id)
    this.#pauses.delete(record.id)
    if (aborts && this.isSending(record)) this.#activities.get(laneOf(record))!.attempt!.abort()
  }

  #dispatch(): void {
    const { clock } = this.#partition
    const ids: string[] = []
    for (const lane of this.#changedLanes) {
      const last = this.#activities.get(lane)
      if (last?.attempt) continue
      last?.cancelTimer?.()
      this.#activities.delete(lane)
      const record = this.#store.lanes.first(lane)
      for (const one of [last, record]) if (one) ids.push(one.id)
      if (!record || !this.#mayGo(record)) continue
      const { id } = record
      const waitMs = this.#dueAt(record) - clock.elapsed()
      const whenDue = (): void => {
        // A timer can fire a little before the clock says so.
        const backoff = this.#backoffs.get(id)
        if (backoff) backoff.dueAt = backoff.askedAt = 0
        this.wake([lane])
      }
      if (waitMs > 0) this.#activities.set(lane, { id, cancelTimer: clock.after(waitMs, whenDue) })
      else void this.#occupy(lane, id)
    }
    this.#changedLanes.clear()
    this.#options.onActivity(ids)
  }

  #mayGo(record: MutationValue): boolean {
    const partition = this.#partition
    const refusedEnv = this.#pauses.get(record.id)
    if (refusedEnv && isEqual(refusedEnv, partition.env)) return false
    this.#pauses.delete(record.id)
    return (
      !partition.isRecovering &&
      new Delivery(partition, record).mayGo &&
      !this.#options.isOvertaking(record)
    )
  }

  #dueAt({ id, wait }: MutationValue): number {
    const { clock } = this.#partition
    const known = this.#backoffs.get(id)
    if (known && known.until === wait?.until) return known.dueAt
    this.#backoffs.delete(id)
    if (!wait) return 0
    // If the date has been set back since, the wait is no longer than it was at first.
    const dueAt = clock.elapsed() + Math.min(wait.until - clock.now(), wait.ms)
    const askedAt = wait.askedMs > 0 ? dueAt - wait.ms + wait.askedMs : 0
    this.#backoffs.set(id, { until: wait.until, dueAt, askedAt })
    return dueAt
  }

  async #occupy(lane: string, id: string): Promise<void> {
    const { locks, lockPrefix } = this.#options
    const attempt = new AbortController()
    const lock = new AbortController()
    this.#activities.set(lane, { id, attempt })
    try {
      await locks?.hold(lockPrefix + lane, lock.signal)
      // If the disk cannot be read, sending once more is the smaller harm.
      const isScoped = this.#store.records.get(id)?.scope !== undefined
      await Promise.all([this.#store.refresh(id), isScoped && this.#store.discover()]).catch(noop)
      await this.#attempt(lane, id, attempt.signal)
    } catch {
      // `Storage` has reported the error. The record in memory is right, so only a later worker
      // could send the mutation again by mistake.
      const record = this.#store.lanes.first(lane)
      const dueAt = this.#partition.clock.elapsed() + AFTER_DISK_FAILURE_MS
      if (record?.id === id && !record.wait) this.#backoffs.set(id, { dueAt, askedAt: 0 })
    } finally {
      lock.abort()
      this.#activities.set(lane, { id })
      this.wake([lane])
    }
  }

  async #attempt(lane: string, id: string, signal: AbortSignal): Promise<void> {
    const partition = this.#partition
    const store = this.#store
    const record = store.lanes.first(lane)
    if (
      record?.id !== id ||
      !this.#mayGo(record) ||
      this.#dueAt(record) > partition.clock.elapsed()
    )
      return
    const delivery = new Delivery(partition, record)
    // Record the attempt first: any worker must know that a fetch's result may now include it.
    if (partition.layers.has(id) && !record.isInDoubt) {
      store.announceAttempt(id)
      await store.update(id, { ...record, isInDoubt: true }).catch(noop)
      if (signal.aborted || store.lanes.first(lane)?.id !== id) return
    }
    const { env } = partition
    const wasOffline = this.#options.isDeviceOffline()
    const outcome = await delivery.send(signal)
    const current = store.records.get(id)
    if (signal.aborted || !current || current.endedAt !== undefined) return
    if (outcome.ok) {
      store.announceSuccess(current)
      return store.update(id, this.#receipt(current, outcome))
    }

    const { error } = outcome
    const isInDoubt =
      record.isInDoubt || (partition.layers.has(id) && !wasOffline && leavesDoubt(error))
    // A page that starts offline believes that it is online. Such failures are not counted.
    const isOffline = this.#options.isDeviceOffline() || !delivery.mayGo
    const isPaused = delivery.pausesOn(error)
    if (isPaused) this.#pauses.set(id, env)
    const failed = {
      ...current,
      isInDoubt,
      wait: undefined,
      error: partition.serializer.packLoosely(error),
      ...(!isPaused && delivery.afterFailure(error, isOffline)),
    }
    // Convert the backoff to elapsed time now, since the date may be set during the write.
    this.#dueAt(failed)
    await store.update(id, failed)
  }

  /** Keeps the variables of an optimistic mutation, since a stored query may not include it yet. */
  #receipt(record: MutationValue, { data }: Outcome & { ok: true }): MutationValue {
    const { clock, serializer, layers } = this.#partition
    return {
      ...receiptFor(record, 'sent', clock.now()),
      ...(layers.has(record.id) && { variables: record.variables }),
      result: serializer.packLoosely(data),
    }
  }
}

export function receiptFor(
  { variables, meta, error, wait, ...record }: MutationValue,
  status: 'sent' | 'discarded',
  endedAt: number,
): MutationValue {
  return { ...record, status, endedAt }
}
