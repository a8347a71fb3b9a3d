import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type { MutationHolder } from '../../shared/engine/handles.js'
import type { Filter } from '../../shared/filters.js'
import { noop } from '../../shared/functions.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { Tab } from '../host/members.js'
import type { DurableRequest, PartitionStore } from '../host/partition-store.js'
import type { Partition } from '../host/partition.js'
import type { WorkerJob } from '../session/worker-job.js'
import { Outbox } from './outbox/outbox.js'
import { QueryLoader } from './queries/query-loader.js'
import { QuerySaver, type Limits } from './queries/query-saver.js'
import { Storage } from './storage.js'
import type { Surroundings } from './surroundings.js'
import { Wiper } from './wiper.js'

/** Late enough to stay out of the way of a page's first queries. */
const FIRST_TIDY_MS = 5000
const REOPEN_MS = 30_000

/** One partition's database: its queries, its outbox, and the wiping of both. */
export class DiskStore implements PartitionStore {
  readonly #partition: Partition
  readonly #storage: Storage
  readonly #saver: QuerySaver
  readonly #loader: QueryLoader
  readonly #outbox: Outbox
  readonly #wiper: Wiper
  #loaded: Promise<void> | undefined
  #isInUse = false
  #reconnects = 0

  constructor(partition: Partition, name: string, limits: Limits, around: Surroundings) {
    this.#partition = partition
    const open = (): ReturnType<Surroundings['openDisk']> => around.openDisk(name)
    this.#storage = new Storage(name, open, partition.clock, (error) => partition.report(error))
    this.#saver = new QuerySaver(partition, this.#storage, limits)
    this.#loader = new QueryLoader(partition, this.#storage, this.#saver, {
      ...limits,
      // The layers have to be there before the data that they go on.
      whenReady: () => (partition.layers.isInUse ? this.#open() : this.#wiper.sync()),
      isWiped: () => this.#wiper.isWiped,
    })
    this.#outbox = new Outbox(partition, this.#storage, name, around, {
      opened: () => this.#open(),
      saved: (isUrgent) =>
        this.#loader.settled().then(() => (isUrgent ? this.#saver.save() : this.#saver.saved())),
    })
    this.#wiper = new Wiper(partition, this.#storage, this.#outbox.records, () =>
      this.#saver.catalog.forget(),
    )
  }

  created(entry: SharedEntry): void {
    this.#use()
    this.#loader.load(entry)
  }

  changed(entry: SharedEntry): void {
    if (this.#partition.cache.get(entry.queryHash) === entry)
      this.#saver.markChanged(entry.queryHash, entry)
  }

  removed(entry: SharedEntry): void {
    this.#saver.markChanged(entry.queryHash, undefined)
  }

  applyToStored(action: BulkAction, filter: Filter, hash?: string): void {
    if (this.#saver.deferredActions.add(action, filter, hash)) this.#saver.schedule()
  }

  reconsider(): void {
    const { reconnects, tabs } = this.#partition
    if (tabs.size > 0) this.#use()
    this.#wiper.reconsider()
    if (reconnects === this.#reconnects) this.#outbox.wake()
    else this.#outbox.hurry()
    this.#reconnects = reconnects
  }

  saveAtOnce(): void {
    this.#saver.hurry()
  }

  vacate(): void {
    this.#saver.dropChanges()
  }

  enqueue(request: DurableRequest, holder: MutationHolder): WorkerJob {
    return this.#outbox.enqueue(request, holder)
  }

  answer(
    asker: Pick<Tab, 'id' | 'signal'>,
    topic: Topic,
    argument: unknown,
  ): Promise<unknown> | undefined {
    switch (topic) {
      case 'flush':
        return this.#flush(asker.id)
      case 'outbox.list':
        return this.#outbox.list(argument, asker.signal)
      case 'outbox.retry':
        return this.#outbox.retry(argument)
      case 'outbox.discard':
        return this.#outbox.discard(argument)
    }
  }

  async #flush(tab: string): Promise<void> {
    this.#open().catch(noop)
    const { clear } = this.#partition.state
    // Read the last clear first, or a record might get a timestamp that the clear already covers.
    const synced = this.#wiper.sync().catch((error: unknown) => {
      if (clear) throw error
    })
    const saved = synced.then(() => this.#loader.settled()).then(() => this.#saver.flush())
    await Promise.all([saved, this.#outbox.flush(tab)])
  }

  /** Opens the database on first use, so that a partition that nobody uses gets none. */
  #use(): void {
    if (this.#isInUse) return
    this.#isInUse = true
    const reopen = (): void => {
      this.#isInUse = false
      this.reconsider()
    }
    this.#open().catch(() => this.#partition.clock.after(REOPEN_MS, reopen))
    // By then the outbox has been read, or the tabs should stop waiting for its layers.
    this.#partition.clock.after(2 * REOPEN_MS, () => this.#partition.layers.ready(false))
    this.#partition.clock.after(FIRST_TIDY_MS, () => this.#saver.tidy())
  }

  /** Applies the last clear, and then reads the outbox. Can be called again after a failure. */
  async #open(): Promise<void> {
    await this.#wiper.sync()
    await (this.#loaded ??= this.#outbox.load().catch((error: unknown) => {
      this.#loaded = undefined
      throw error
    }))
    this.#partition.layers.ready(true)
  }
}
