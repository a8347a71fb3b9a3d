import { CancelledError, OutcomeUnknownError } from '../../shared/errors.js'
import { noop } from '../../shared/functions.js'
import type { MutationHolder } from '../../shared/handles.js'
import type { OutboxEntry, OutboxListing } from '../../shared/outbox.js'
import { randomId } from '../../shared/random-id.js'
import type { Hub } from '../hub.js'
import type { DurableRequest } from '../keeper.js'
import { Delivery } from './delivery.js'
import { Drainer, receiptFor } from './drainer.js'
import { DurableJob, type JobOwner } from './durable-job.js'
import { copyOf, type MutationValue } from './format.js'
import { OutboxStore } from './outbox-store.js'
import { StorageError, type Storage } from './storage.js'
import type { Surroundings } from './surroundings.js'

/** How long the outcome of a mutation is kept for a tab that is away, or has lost its worker. */
const RECEIPT_LIFE_MS = 5 * 60_000
/** How long a scope waits for a mutation whose tab is still in `onMutate`. */
const RESERVATION_MS = 10_000

interface OutboxOwner {
  /** Resolves once the stored mutations have been read. */
  opened(): Promise<void>
  /** Resolves once the changes to queries so far are on disk. */
  saved(): Promise<void>
}

/** One partition's durable mutations: it takes them in, shows them, and acts on their outcomes. */
export class Outbox implements JobOwner {
  readonly #hub: Hub
  readonly #store: OutboxStore
  readonly #drainer: Drainer
  readonly #owner: OutboxOwner
  readonly #jobs = new Set<DurableJob>()
  /** The jobs that are not on disk yet, each with how to end the wait for it. */
  readonly #unstored = new Map<
    DurableJob,
    { isStored: Promise<void>; end(error?: unknown): void }
  >()
  readonly #receipts = new Set<string>()
  #summary = ''
  #revision = randomId()
  #watchers: (() => void)[] = []
  #isLoaded = false

  constructor(hub: Hub, storage: Storage, name: string, around: Surroundings, owner: OutboxOwner) {
    this.#hub = hub
    this.#owner = owner
    const channel = around.broadcast(`${name}:outbox`)
    this.#store = new OutboxStore(hub, storage, channel, (id, before) =>
      this.#recordChanged(id, before),
    )
    this.#drainer = new Drainer(hub, this.#store, {
      ...around,
      lockPrefix: `${name}:outbox:`,
      isOvertaking: ({ scope, queuedAt }) =>
        !this.#isLoaded ||
        (scope !== undefined &&
          [...this.#unstored.keys()].some(
            ({ request }) => request.scope === scope && request.queuedAt < queuedAt,
          )),
      onActivity: () => this.#publish(),
    })
  }

  async load(): Promise<void> {
    await this.#store.loadAll()
    this.#isLoaded = true
    this.wake()
  }

  enqueue(request: DurableRequest, holder: MutationHolder): DurableJob {
    const job = new DurableJob(request, holder, this)
    this.#jobs.add(job)
    this.#reserve(job)
    return job
  }

  store(job: DurableJob): void {
    // Its reservation may have run out while its tab was frozen.
    if (!this.#unstored.has(job)) this.#reserve(job)
    const stored = (error?: unknown): void => this.#unstored.get(job)?.end(error)
    this.#add(job).then(
      () => {
        if (job.phase === 'storing') job.phase = 'stored'
        stored()
        this.wake()
      },
      (error: unknown) => {
        const { mayHaveRun, key } = job.request
        const isUnknown = mayHaveRun && error instanceof StorageError
        stored(error)
        job.settle({ ok: false, error: isUnknown ? new OutcomeUnknownError(key) : error })
      },
    )
  }

  release(job: DurableJob): void {
    if (this.#jobs.delete(job)) this.#unstored.get(job)?.end()
  }

  /** Until what it invalidated is on disk, the next worker needs the receipt to do that again. */
  dropReceipt(id: string): void {
    if (!this.#receipts.has(id)) return
    const drop = (): Promise<void> => this.#store.update(id, undefined)
    this.#owner.saved().then(drop, drop).catch(noop)
  }

  wake(): void {
    this.#drainer.wake()
  }

  hurry(): void {
    this.#drainer.hurry()
  }

  dropCleared(): void {
    this.#store.dropCleared()
  }

  /** Resolves when the mutations called so far are on disk. */
  async flush(): Promise<void> {
    await Promise.all([...this.#unstored.values()].map(({ isStored }) => isStored))
  }

  /** With the revision that the tab has, this waits for the next. */
  async list(known: unknown): Promise<OutboxListing> {
    const nextRevision = (): Promise<void> => new Promise((wake) => this.#watchers.push(wake))
    // A subscriber waits for a disk that has failed to come back.
    await this.#owner.opened().catch(known === undefined ? undefined : nextRevision)
    this.#publish()
    if (known === this.#revision) await nextRevision()
    return { revision: this.#revision, entries: this.#visible.map((one) => this.#describe(one)) }
  }

  async retry(id: unknown): Promise<void> {
    const record = await this.#find(id)
    this.hurry()
    if (record.status !== 'failed') return
    await this.#store.update(record.id, { ...record, status: 'pending', failureCount: 0 })
  }

  async discard(id: unknown): Promise<void> {
    const record = await this.#find(id)
    await this.#store.update(record.id, receiptFor(record, 'discarded', this.#hub.clock.now()))
  }

  get #visible(): MutationValue[] {
    return this.#store.ordered.filter(({ endedAt }) => endedAt === undefined)
  }

  /** Has the job's scope, and any flush, wait until the job is stored. */
  #reserve(job: DurableJob): void {
    let end!: (error?: unknown) => void
    const isStored = new Promise<void>((resolve, reject) => {
      const cancelExpiry = this.#hub.clock.after(RESERVATION_MS, () => {
        if (job.phase === 'reserved') end(new StorageError('slow', 'A mutation has yet to start.'))
      })
      end = (error) => {
        cancelExpiry()
        this.#unstored.delete(job)
        this.wake()
        if (error) reject(error)
        else resolve()
      }
    })
    isStored.catch(noop)
    this.#unstored.set(job, { isStored, end })
  }

  async #find(id: unknown): Promise<MutationValue> {
    await this.#owner.opened()
    const record = this.#visible.find((one) => one.id === id)
    if (!record) throw new Error(`The outbox has no entry with the id ${JSON.stringify(id)}.`)
    return record
  }

  async #add({ request }: DurableJob): Promise<void> {
    const { clock, serializer } = this.#hub
    const { id, key, scope, queuedAt, mayHaveRun } = request
    const variables = serializer.pack(request.variables)
    const meta = request.meta && serializer.packLoosely(request.meta)
    await this.#owner.opened()
    if (mayHaveRun && (await this.#store.refresh(id))) return
    // It may have been sent so long ago that its receipt is gone.
    if (mayHaveRun && queuedAt + RECEIPT_LIFE_MS < clock.now()) throw new OutcomeUnknownError(key)
    if (request.isVoid()) throw new CancelledError()
    const stamp = this.#hub.stamps.next()

    const record = { id, stamp, queuedAt, scope, variables, meta, failureCount: 0 }
    try {
      await this.#store.add({ ...record, key: serializer.packKey(key), status: 'pending' })
    } catch (error) {
      // A write that merely hangs could still land, after the app was told that it failed.
      this.#store.update(id, undefined).catch(noop)
      throw error
    }
  }

  #recordChanged(id: string, before: MutationValue | undefined): void {
    const hub = this.#hub
    const record = this.#store.records.get(id)
    this.wake()
    if (!record || record.status === 'discarded') this.#drainer.abort(id)
    if (!record) this.#receipts.delete(id)
    // Another worker has sent it, and dropped the receipt before this one could read it.
    if (!record && before?.status === 'pending' && before.stamp > hub.keepsake.clearedAt) {
      hub.invalidateAfter(new Delivery(hub, before).key, before.queuedAt)
    }
    if (record?.endedAt === undefined || this.#receipts.has(id)) return
    this.#receipts.add(id)
    hub.clock.after(record.endedAt + RECEIPT_LIFE_MS - hub.clock.now(), () => this.dropReceipt(id))
    // Also for a receipt from another worker, which may have died before it could.
    if (record.status === 'sent')
      hub.invalidateAfter(new Delivery(hub, record).key, record.queuedAt)
  }

  #publish(): void {
    for (const job of this.#jobs) {
      const record = this.#store.records.get(job.request.id)
      job.follow(record, !!record && this.#drainer.isPaused(record), this.#hub.serializer)
    }
    const summary = this.#visible
      .map((one) => [one.id, this.#statusOf(one), one.failureCount])
      .join()
    if (summary === this.#summary) return
    this.#summary = summary
    this.#revision = randomId()
    for (const wake of this.#watchers.splice(0)) wake()
  }

  #statusOf(record: MutationValue): OutboxEntry['status'] {
    if (record.status === 'failed') return 'failed'
    return this.#drainer.isSending(record) ? 'sending' : 'waiting'
  }

  #describe(record: MutationValue): OutboxEntry {
    const { id, scope, queuedAt, failureCount } = record
    const [mutationKey, variables, error] = [record.key, record.variables, record.error].map(
      (packed) => packed && this.#hub.serializer.unpackLoosely(copyOf(packed)),
    )
    const status = this.#statusOf(record)
    return {
      id,
      mutationKey: mutationKey as [],
      variables,
      scope,
      queuedAt,
      status,
      failureCount,
      error,
    }
  }
}
