import type { CancelTimer } from '../../shared/clock.js'
import { coalesce, noop } from '../../shared/functions.js'
import type { Outcome } from '../../shared/handles.js'
import type { Hub } from '../hub.js'
import { Delivery } from './delivery.js'
import type { MutationValue } from './format.js'
import type { OutboxStore } from './outbox-store.js'
import type { Surroundings } from './surroundings.js'

/** How long a mutation that this build does not know is left for a build that does. */
const UNKNOWN_KEY_GRACE_MS = 30_000
const OFFLINE_RETRY_MS = 5000

interface DrainerOptions extends Pick<Surroundings, 'locks' | 'isDeviceOffline'> {
  lockPrefix: string
  /** Whether a mutation that comes before `record` in its scope has yet to be stored. */
  isOvertaking(record: MutationValue): boolean
  /** Something that `isSending` or `isPaused` tells of may have changed. */
  onActivity(): void
}

/**
 * Sends the outbox: the first of each scope, one attempt at a time. An attempt holds the scope's Web
 * Lock and reads its record again, so two workers never send one scope at once, or a record twice.
 *
 *     lock ─▶ read: still pending, and first? ─▶ send ─▶ write the receipt or the failure ─▶ unlock
 */
export class Drainer {
  readonly #hub: Hub
  readonly #store: OutboxStore
  readonly #options: DrainerOptions
  /** By lane: a scope, or a mutation that has none. */
  readonly #busy = new Map<string, { id: string; attempt: AbortController }>()
  readonly #notBefore = new Map<string, number>()
  #cancelTimer: CancelTimer | undefined

  constructor(hub: Hub, store: OutboxStore, options: DrainerOptions) {
    this.#hub = hub
    this.#store = store
    this.#options = options
  }

  readonly wake = coalesce(() => this.#dispatch())

  /** The network is back, so whoever is backing off may try now. */
  hurry(): void {
    this.#notBefore.clear()
    this.wake()
  }

  isSending(record: MutationValue): boolean {
    return this.#busy.get(laneOf(record))?.id === record.id
  }

  isPaused(record: MutationValue): boolean {
    return !this.isSending(record) && !this.#notBefore.has(record.id)
  }

  /** The record has been sent, discarded or cleared. */
  abort(id: string): void {
    this.#notBefore.delete(id)
    for (const busy of this.#busy.values()) if (busy.id === id) busy.attempt.abort()
  }

  #dispatch(): void {
    const { clock, isRecovering } = this.#hub
    const now = clock.now()
    const seen = new Set(this.#busy.keys())
    let nextDueAt = Infinity
    for (const record of isRecovering ? [] : this.#store.ordered) {
      const lane = laneOf(record)
      if (record.status !== 'pending' || seen.has(lane)) continue
      seen.add(lane)
      const delivery = new Delivery(this.#hub, record)
      if (!delivery.mayGo || this.#options.isOvertaking(record)) {
        this.#notBefore.delete(record.id)
        continue
      }
      if (!delivery.isDefined && !this.#notBefore.has(record.id)) {
        this.#notBefore.set(record.id, now + UNKNOWN_KEY_GRACE_MS)
      }
      const dueAt = this.#notBefore.get(record.id) ?? now
      if (dueAt <= now) void this.#occupy(lane, record.id)
      else nextDueAt = Math.min(nextDueAt, dueAt)
    }
    this.#cancelTimer?.()
    this.#cancelTimer = clock.after(nextDueAt - now, this.wake)
    this.#options.onActivity()
  }

  async #occupy(lane: string, id: string): Promise<void> {
    const { locks, lockPrefix } = this.#options
    const attempt = new AbortController()
    const lock = new AbortController()
    this.#busy.set(lane, { id, attempt })
    this.#notBefore.delete(id)
    try {
      await locks?.hold(lockPrefix + lane, lock.signal)
      // If the disk cannot be read, sending once more is the smaller harm.
      const isScoped = this.#store.records.get(id)?.scope !== undefined
      await Promise.all([this.#store.refresh(id), isScoped && this.#store.discover()]).catch(noop)
      await this.#attempt(lane, id, attempt.signal)
    } catch {
      // The storage has reported it. The record's state in memory is right, and only a later
      // worker may send it again.
      if (!this.#notBefore.has(id))
        this.#notBefore.set(id, this.#hub.clock.now() + OFFLINE_RETRY_MS)
    } finally {
      lock.abort()
      this.#busy.delete(lane)
      this.wake()
    }
  }

  async #attempt(lane: string, id: string, signal: AbortSignal): Promise<void> {
    const record = this.#store.ordered.find(
      (one) => one.status === 'pending' && laneOf(one) === lane,
    )
    if (record?.id !== id) return
    const delivery = new Delivery(this.#hub, record)
    if (!delivery.mayGo) return
    const outcome = await delivery.send(signal)
    if (!signal.aborted) await this.#store.update(id, this.#after(record, delivery, outcome))
  }

  #after(record: MutationValue, delivery: Delivery, outcome: Outcome): MutationValue {
    const { clock, serializer } = this.#hub
    if (outcome.ok) {
      return {
        ...receiptFor(record, 'sent', clock.now()),
        result: serializer.packLoosely(outcome.data),
      }
    }
    const error = serializer.packLoosely(outcome.error)
    // A page that starts offline believes that it is online. Such failures are not counted.
    const isOffline = this.#options.isDeviceOffline() || !delivery.mayGo
    const delayMs = isOffline ? OFFLINE_RETRY_MS : delivery.retryDelayAfter(outcome.error)
    if (delayMs !== undefined) this.#notBefore.set(record.id, clock.now() + delayMs)
    const status = delayMs === undefined ? 'failed' : 'pending'
    return { ...record, status, error, failureCount: record.failureCount + Number(!isOffline) }
  }
}

export function receiptFor(
  { variables, meta, error, ...record }: MutationValue,
  status: 'sent' | 'discarded',
  endedAt: number,
): MutationValue {
  return { ...record, status, endedAt }
}

function laneOf({ id, scope }: MutationValue): string {
  return scope === undefined ? `id:${id}` : `scope:${scope}`
}
