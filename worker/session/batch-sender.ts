import type { Outcome } from '../../shared/engine/handles.js'
import type { Key } from '../../shared/keys.js'
import { isObject } from '../../shared/objects.js'
import type {
  Batch,
  Event,
  PartitionState,
  Update,
  WireError,
  WireOutcome,
} from '../../shared/wire/protocol.js'
import type { Partition } from '../host/partition.js'
import type { Layers } from '../layers/layers.js'
import { cannotLeaveWorker } from './unshareable.js'

/** With two in flight, the second shows a tab that it has missed the first. */
const MAX_UNACKNOWLEDGED_BATCHES = 2

/** Errors thrown in a tab that lost their class or a field on the way here. */
const damagedInTabs = new WeakSet<object>()

/** Builds an event when its batch leaves, so that it is current. Returns nothing if it is moot. */
export type PendingEvent = () => Event | undefined

export interface UpdateSource {
  takeUpdate(): Update
}

/** What a batch takes from the partition. */
type Source = Readonly<Pick<Partition, 'serializer' | 'batches' | 'isRecovering' | 'state'>> & {
  readonly layers: Pick<Layers, 'ended'>
}

interface Recipient {
  partitionState(): Batch['partitionState']
  /** Resolves when the tab has acknowledged the batch. */
  deliver(batch: Batch): Promise<unknown>
  /** Called when there is something to send, whether or not it can leave yet. */
  expectAnswer(): void
}

/**
 * The stream of numbered batches to one tab. While the tab does not acknowledge, a change only
 * flags its query as dirty, so the backlog is bounded by what the tab holds and has asked for.
 */
export class BatchSender {
  readonly #partition: Source
  readonly #recipient: Recipient
  readonly #changed = new Set<UpdateSource>()
  #events = new Set<PendingEvent>()
  readonly #unacknowledged = new Map<number, Set<PendingEvent>>()
  readonly #errorIds = new WeakMap<object, number>()
  #sentEnded: Batch['ended']
  #sentPartitionState: PartitionState | undefined
  #lastErrorId = 0
  #lastBatch = 0
  #applied = 0
  #hasNews = false
  #isSnapshot = false
  #isClosed = false

  constructor(partition: Source, recipient: Recipient) {
    this.#partition = partition
    this.#recipient = recipient
  }

  get owesAnswer(): boolean {
    return this.#unacknowledged.size > 0
  }

  markChanged(source: UpdateSource): void {
    this.#changed.add(source)
    this.schedule()
  }

  forget(source: UpdateSource): void {
    this.#changed.delete(source)
  }

  /** An event that is already waiting is not added again. */
  emit(event: PendingEvent): void {
    if (this.#isClosed) return
    this.#events.add(event)
    this.schedule()
  }

  confirm(applied: number): void {
    this.#applied = applied
    this.schedule()
  }

  /** Makes the next batch a snapshot, which repeats the events that were sent after `lastBatch`. */
  restartAfter(lastBatch: number): void {
    const missed = [...this.#unacknowledged].filter(([number]) => number > lastBatch)
    this.#events = new Set([...missed.flatMap(([, events]) => [...events]), ...this.#events])
    this.#unacknowledged.clear()
    this.#isSnapshot = true
    this.#sentPartitionState = undefined
    this.schedule()
  }

  close(): void {
    this.#isClosed = true
    this.#changed.clear()
    this.#events.clear()
    this.#unacknowledged.clear()
  }

  readonly encodeError = (error: unknown): WireError => {
    const packed = this.#partition.serializer.packLoosely(error)
    if (!isObject(error)) return { id: 0, packed }
    const id = this.#errorIds.get(error) ?? --this.#lastErrorId
    this.#errorIds.set(error, id)
    const damagedIn = damagedInTabs.has(error) ? 'tab' : packed.isDamaged && 'worker'
    return { id, packed, damagedIn }
  }

  readonly decodeError = ({ id, packed, damagedIn }: WireError): unknown => {
    const error = this.#partition.serializer.unpackLoosely(packed)
    if (!isObject(error)) return error
    this.#errorIds.set(error, id)
    if (damagedIn === 'tab') damagedInTabs.add(error)
    return error
  }

  /** Encodes the data as a patch to `base`. Data that cannot be serialized becomes a failure. */
  encodeOutcome(key: Key | undefined, outcome: Outcome, base?: unknown): WireOutcome {
    if (!outcome.ok) return { ok: false, error: this.encodeError(outcome.error) }
    try {
      const { data, ...facts } = outcome
      return { ...facts, patch: this.#partition.batches.packChange(base, data) }
    } catch (problem) {
      return this.encodeOutcome(key, { ok: false, error: cannotLeaveWorker(key, problem) })
    }
  }

  flush(): void {
    const isBlocked = this.#unacknowledged.size >= MAX_UNACKNOWLEDGED_BATCHES
    if (!this.#hasNews || isBlocked || this.#isClosed || this.#partition.isRecovering) return
    const number = ++this.#lastBatch
    const events = this.#events
    const batch: Batch = {
      number,
      isSnapshot: this.#isSnapshot,
      applied: this.#applied,
      updates: [...this.#changed].map((source) => source.takeUpdate()),
      events: [...events].flatMap((event) => event() ?? []),
    }
    const { state: partitionState, layers } = this.#partition
    if (layers.ended && (this.#isSnapshot || layers.ended !== this.#sentEnded))
      batch.ended = layers.ended
    this.#sentEnded = layers.ended
    if (partitionState !== this.#sentPartitionState)
      batch.partitionState = this.#recipient.partitionState()
    this.#sentPartitionState = partitionState
    this.#changed.clear()
    this.#events = new Set()
    this.#hasNews = this.#isSnapshot = false

    this.#unacknowledged.set(number, events)
    const acknowledge = (): void => {
      this.#unacknowledged.delete(number)
      if (this.#hasNews) this.schedule()
    }
    this.#recipient.deliver(batch).then(acknowledge, acknowledge)
  }

  /** Makes a batch go out, even an empty one. */
  schedule(): void {
    if (this.#isClosed) return
    this.#hasNews = true
    this.#recipient.expectAnswer()
    this.#partition.batches.schedule(this)
  }
}
