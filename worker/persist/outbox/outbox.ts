import type { MutationHolder } from '../../../shared/engine/handles.js'
import { CancelledError } from '../../../shared/errors.js'
import { noop } from '../../../shared/functions.js'
import type { OutboxListing } from '../../../shared/outbox.js'
import { OutcomeUnknownError } from '../../../shared/wire/errors.js'
import { invalidateAfter } from '../../host/after-mutation.js'
import type { DurableRequest } from '../../host/partition-store.js'
import type { Partition } from '../../host/partition.js'
import { copyOf, type MutationValue } from '../format.js'
import { StorageError, type Storage } from '../storage.js'
import type { Surroundings } from '../surroundings.js'
import { Delivery } from './delivery.js'
import { DurableJob, type JobOwner } from './durable-job.js'
import { byOrder, laneOf } from './lanes.js'
import { Listing } from './outbox-listing.js'
import { OutboxStore } from './outbox-store.js'
import { Ranks } from './ranks.js'
import { Reservations } from './reservations.js'
import { OutboxSender, receiptFor } from './sender.js'

/** How long the outcome of a mutation is kept for a tab that is away, or has lost its worker. */
const RECEIPT_LIFE_MS = 5 * 60_000
/** A new worker leaves even an old receipt for this long, for the tabs that are reconnecting. */
const RECEIPT_GRACE_MS = 3000

interface OutboxOwner {
  /** Resolves once the stored mutations have been read, and the disk shows the last clear. */
  opened(): Promise<void>
  /** Resolves once the changes to queries so far are on disk. `isUrgent` skips the save delay. */
  saved(isUrgent?: boolean): Promise<void>
}

/**
 * One partition's durable mutations: stores them, and acts on their outcomes. When one ends, its
 * record becomes a receipt, which is kept until its tab has the outcome or it expires.
 */
export class Outbox implements JobOwner {
  readonly records: OutboxStore
  readonly #partition: Partition
  readonly #sender: OutboxSender
  readonly #owner: OutboxOwner
  readonly #reservations: Reservations
  readonly #ranks: Ranks
  readonly #listing: Listing
  readonly #jobs = new Map<string, Set<DurableJob>>()
  /** The receipts by id, each with a function that cancels its expiry. */
  readonly #receipts = new Map<string, () => void>()
  readonly #unpublished = new Set<string>()
  readonly #adds = new Map<string, Promise<void>>()
  #lookUps: Promise<void> | undefined
  #isLoaded = false

  constructor(
    partition: Partition,
    storage: Storage,
    name: string,
    around: Surroundings,
    owner: OutboxOwner,
  ) {
    this.#partition = partition
    this.#owner = owner
    const channel = around.broadcast(`${name}:outbox`)
    this.records = new OutboxStore(partition, storage, channel, (id, before) =>
      this.#recordChanged(id, before),
    )
    this.#reservations = new Reservations(partition.clock, (lane) => this.#sender.wake([lane]))
    this.#ranks = new Ranks(this.records.records)
    this.#sender = new OutboxSender(partition, this.records, {
      ...around,
      lockPrefix: `${name}:outbox:`,
      isOvertaking: (record) =>
        !this.#isLoaded || (this.#ranks.assign(), this.#reservations.precede(record)),
      onActivity: (ids) => this.#publish(ids),
    })
    this.#listing = new Listing(this.records.records, this.#sender, partition.serializer)
  }

  async load(): Promise<void> {
    await this.records.loadAll()
    this.#isLoaded = true
    this.#sender.wake()
  }

  enqueue(request: DurableRequest, holder: MutationHolder): DurableJob {
    const job = new DurableJob(request, holder, this)
    const { id } = request
    this.#jobs.set(id, (this.#jobs.get(id) ?? new Set()).add(job))
    this.#ranks.add(job)
    this.#reservations.add(job)
    if (this.records.records.has(id)) request.onStored()
    return job
  }

  store(job: DurableJob): void {
    // Reserve again, in case the reservation ran out while the tab was frozen.
    this.#reservations.add(job)
    const { id, mayHaveRun, key } = job.request
    // After a hang, a tab can bring one mutation in two sessions at once.
    const add = (): Promise<void> => this.#add(job)
    const added = this.#adds.get(id)?.then(add, add) ?? add()
    const forget = (): unknown => this.#adds.get(id) === added && this.#adds.delete(id)
    this.#adds.set(id, added)
    added.then(forget, forget)
    added.then(
      () => {
        if (job.phase === 'storing') job.phase = 'stored'
        this.#unpublished.add(id)
        this.#reservations.end(job)
      },
      (error: unknown) => {
        const isUnknown = mayHaveRun && error instanceof StorageError
        this.#reservations.end(job, error)
        job.settle({ ok: false, error: isUnknown ? new OutcomeUnknownError(key) : error })
      },
    )
  }

  release(job: DurableJob, isBeingStored: boolean): void {
    const { id } = job.request
    const jobs = this.#jobs.get(id)
    if (!jobs?.delete(job)) return
    if (jobs.size === 0) this.#jobs.delete(id)
    if (!isBeingStored) this.#reservations.end(job)
  }

  /**
   * Deletes a receipt once the queries that its mutation changed are on disk. Until then the next
   * worker would need it to redo those changes.
   */
  dropReceipt(id: string): void {
    if (!this.#receipts.has(id)) return
    const drop = (): Promise<void> => this.records.update(id, undefined)
    // Do not hurry the save for an optimistic layer: its data may be large and about to change.
    this.#owner.saved(!this.#partition.layers.has(id)).then(drop, drop).catch(noop)
  }

  wake(job?: DurableJob): void {
    this.#sender.wake(job && [laneOf(job.request)])
  }

  hurry(): void {
    this.#sender.hurry()
  }

  /** Resolves when the mutations called so far are on disk. */
  flush(tab: string): Promise<void> {
    // A reservation may have run out while this tab was frozen.
    for (const jobs of this.#jobs.values())
      for (const job of jobs)
        if (job.phase === 'reserved' && job.request.tab === tab) this.#reservations.add(job)
    return this.#reservations.allStored()
  }

  /** Lists the outbox. If `known` is the current revision, first waits for the next. */
  async list(known: unknown, signal: AbortSignal): Promise<OutboxListing> {
    const nextRevision = (): Promise<void> => this.#listing.nextRevision.wait(signal)
    // A subscriber waits for a disk that has failed to come back.
    await this.#owner.opened().catch(known === undefined ? undefined : nextRevision)
    this.#publish([])
    if (known === this.#listing.revision) await nextRevision()
    return this.#listing.describe()
  }

  async retry(id: unknown): Promise<void> {
    const record = await this.#find(id)
    const lane = laneOf(record)
    this.#sender.unpause(lane)
    // A pending entry may be waiting on an earlier one's backoff, so retry the first of its scope.
    const first = record.status === 'failed' ? record : this.records.lanes.first(lane)!
    if (first.status === 'pending' && (!first.wait || this.#sender.isSending(first))) return
    const fresh =
      first.status === 'failed' &&
      ({ status: 'pending', failureCount: 0, wasRetried: true } as const)
    await this.records.update(first.id, { ...first, ...fresh, wait: undefined, misses: undefined })
  }

  async discard(id: unknown): Promise<void> {
    const record = await this.#find(id)
    await this.records.update(
      record.id,
      receiptFor(record, 'discarded', this.#partition.clock.now()),
    )
  }

  async #find(id: unknown): Promise<MutationValue> {
    await this.#owner.opened()
    const record = this.records.records.get(id as string)
    if (record && record.endedAt === undefined) return record
    throw new Error(`The outbox has no entry with the id ${JSON.stringify(id)}.`)
  }

  async #add(job: DurableJob): Promise<void> {
    const { clock, serializer, stamps } = this.#partition
    const { request } = job
    const { id, key, scope, mayHaveRun } = request
    const variables = serializer.pack(request.variables)
    const meta = request.meta && serializer.packLoosely(request.meta)
    await this.#owner.opened()
    this.#ranks.assign()
    const lookUp = mayHaveRun ? this.records.refresh(id) : undefined
    if (lookUp) this.#lookUps = Promise.allSettled([this.#lookUps, lookUp]).then(noop)
    // Store in call order, after earlier look-ups, since another worker sends whatever it finds.
    await this.#lookUps
    await lookUp
    const found = this.records.records.get(id)
    if (found?.status === 'discarded' && found.error)
      throw serializer.unpackLoosely(copyOf(found.error))
    if (found) return
    // An earlier worker may have sent the mutation so long ago that its receipt has expired.
    const isOld = request.queuedAt + RECEIPT_LIFE_MS < clock.steady()
    if (mayHaveRun && isOld) throw new OutcomeUnknownError(key)
    if (request.isVoid()) throw new CancelledError()

    const epoch = this.#partition.state.clear?.id
    const place = { id, stamp: stamps.next(), queuedAt: job.rank, scope, epoch }
    const record: MutationValue = {
      ...place,
      variables,
      meta,
      key: serializer.packKey(key),
      status: 'pending',
      failureCount: 0,
    }
    try {
      await this.records.add(record, request.since)
    } catch (error) {
      // A write that merely hangs could still land. And a tab that has not heard of the failure
      // would bring the mutation to the next worker, after the later ones of its scope.
      const receipt = receiptFor(record, 'discarded', clock.now())
      this.records.update(id, { ...receipt, error: serializer.packLoosely(error) }).catch(noop)
      throw error
    }
  }

  #recordChanged(id: string, before: MutationValue | undefined): void {
    const partition = this.#partition
    const record = this.records.records.get(id)
    const known = record ?? before
    if (!known) return
    const isCleared = !record && this.records.isCleared(known)
    // A pending record vanishes if another worker sent it and has already dropped the receipt.
    const hasVanished = !record && known.status === 'pending' && !isCleared
    this.#unpublished.add(id)
    this.#sender.wake([laneOf(known)])
    if (!before) this.#ranks.advancePast(known.queuedAt)
    if (!record || record.endedAt !== undefined)
      this.#sender.forget(known, record?.status !== 'sent')
    this.#updateLayer(known, record, before)
    const isNew = !before && !(known.status === 'discarded' && known.error)
    for (const job of isNew ? (this.#jobs.get(id) ?? []) : []) job.request.onStored()
    if (hasVanished) invalidateAfter(partition, new Delivery(partition, known).key, known.queuedAt)
    if (!record) {
      this.#receipts.get(id)?.()
      this.#receipts.delete(id)
    } else if (record.endedAt !== undefined && !this.#receipts.has(id)) {
      this.#ended(record, record.endedAt)
    }
  }

  /**
   * Acts on a new receipt. Also runs for another worker's, since that may have died before it
   * could.
   */
  #ended(receipt: MutationValue, endedAt: number): void {
    const partition = this.#partition
    const { id } = receipt
    const ageMs = Math.max(0, partition.clock.now() - endedAt)
    const lifeMs = Math.max(RECEIPT_LIFE_MS - ageMs, RECEIPT_GRACE_MS)
    this.#receipts.set(
      id,
      partition.clock.after(lifeMs, () => this.dropReceipt(id)),
    )
    if (receipt.status !== 'sent') return
    const calledAt = Math.min(receipt.queuedAt, partition.clock.steady())
    invalidateAfter(partition, new Delivery(partition, receipt).key, this.#isLoaded ? calledAt : 0)

    for (const earlier of [...this.records.lanes.recordsOf(laneOf(receipt))]) {
      if (byOrder(earlier, receipt) >= 0) break
      if (earlier.isOvertaken || (earlier.status === 'pending' && !earlier.wasRetried)) continue
      // Resending an earlier mutation could undo this one, so fail it and let the app decide.
      this.records
        .update(earlier.id, { ...earlier, status: 'failed', isOvertaken: true })
        .catch(noop)
    }
    if (!receipt.variables) return
    const forgetVariables = (): unknown => {
      const record = this.records.records.get(id)
      const hasThem = record?.status === 'sent' && record.variables
      return hasThem && this.records.update(id, { ...record, variables: undefined })
    }
    this.#owner.saved().then(forgetVariables).catch(noop)
  }

  #updateLayer(known: MutationValue, record?: MutationValue, before?: MutationValue): void {
    const { layers, serializer } = this.#partition
    if (!layers.isInUse) return
    const { id, queuedAt } = known
    const { variables, status } = record ?? {}
    if (status === 'failed' || status === 'discarded')
      layers.noteFailure(id, new Delivery(this.#partition, known).key)
    if (status === 'failed' && !known.isInDoubt) layers.setDoubt(id, false)
    if (status === 'pending' || (status === 'sent' && variables)) {
      const read = (): unknown => variables && serializer.unpack(copyOf(variables))
      if (!layers.has(id))
        layers.add(
          id,
          new Delivery(this.#partition, known).key,
          read,
          queuedAt,
          !this.records.isOwn(id),
        )
      // Another worker's attempt may be reported only after a result that includes it.
      const isForeign = this.#isLoaded && !this.#sender.isSending(known)
      const lateness = before?.status === 'failed' ? 'retried' : isForeign ? 'foreign' : undefined
      if (status === 'sent') layers.confirm(id)
      else if (this.records.isInDoubt(known)) layers.setDoubt(id, true, lateness)
      // Only an explicit `false` ends the doubt: a record from before the attempt has no value.
      else if (known.isInDoubt === false) layers.setDoubt(id, false)
      return
    }
    if (status === 'sent' || (!record && this.records.wasSentElsewhere(id))) layers.confirm(id)
    // Keep the layer until the receipt is on disk, or the next worker may apply it a second time.
    if (status === 'sent' || known.status === 'sent')
      void this.records.whenSaved(id).then(() => layers.drop(id))
    else {
      if (layers.has(id) && this.records.isInDoubt(known))
        layers.mayMissOneUntil(this.records.whenSaved(id))
      layers.drop(id)
    }
  }

  #publish(ids: string[]): void {
    const changed = new Set([...ids, ...this.#unpublished])
    this.#unpublished.clear()
    for (const id of changed) {
      const record = this.records.records.get(id)
      for (const job of [...(this.#jobs.get(id) ?? [])]) {
        job.follow(record, !!record && this.#sender.isWaiting(record), this.#partition.serializer)
      }
    }
    this.#listing.review(changed)
  }
}
