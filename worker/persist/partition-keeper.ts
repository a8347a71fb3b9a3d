import type { Filter } from '../../shared/filters.js'
import { noop } from '../../shared/functions.js'
import type { MutationHolder } from '../../shared/handles.js'
import type { SweepAction, Topic } from '../../shared/wire/protocol.js'
import type { Hub } from '../hub.js'
import type { DurableRequest, Keeper } from '../keeper.js'
import type { WorkerJob } from '../session/worker-job.js'
import type { SharedEntry } from '../shared-entry.js'
import { CLEARED, stampOf } from './format.js'
import { Outbox } from './outbox.js'
import { QueryLoader } from './query-loader.js'
import { QuerySaver, type Limits } from './query-saver.js'
import { Storage } from './storage.js'
import type { Surroundings } from './surroundings.js'

/** Late enough to stay out of the way of a page's first queries. */
const FIRST_TIDY_MS = 5000
const REOPEN_MS = 30_000
const WIPE_TRIES = 10
/** How far another worker's stamps may run ahead of the clock. */
const STAMP_LEAD_MS = 1000

/** One partition's database: its queries, its outbox, and the wiping of both. */
export class PartitionKeeper implements Keeper {
  readonly #hub: Hub
  readonly #storage: Storage
  readonly #saver: QuerySaver
  readonly #loader: QueryLoader
  readonly #outbox: Outbox
  #opened: Promise<void> | undefined
  #isInUse = false
  /** The hub's `clearedAt` when it was last looked at, and the one that the disk reflects. */
  #clearedAt = 0
  #wipedAt = 0
  #wiping: Promise<void> = Promise.resolve()
  #reconnects = 0

  constructor(hub: Hub, name: string, limits: Limits, around: Surroundings) {
    this.#hub = hub
    const open = (): ReturnType<Surroundings['openDisk']> => around.openDisk(name)
    this.#storage = new Storage(name, open, hub.clock, (error) => hub.report(error))
    this.#saver = new QuerySaver(hub, this.#storage, limits)
    this.#loader = new QueryLoader(hub, this.#storage, this.#saver, {
      timeoutMs: limits.timeoutMs,
      whenWiped: () => this.#wiping,
    })
    this.#outbox = new Outbox(hub, this.#storage, name, around, {
      opened: () => this.#open(),
      saved: () => this.#loader.settled().then(() => this.#saver.save()),
    })
  }

  created(entry: SharedEntry): void {
    this.#use()
    this.#loader.load(entry)
  }

  changed(entry: SharedEntry): void {
    if (this.#hub.cache.get(entry.queryHash) === entry)
      this.#saver.markChanged(entry.queryHash, entry)
  }

  removed(entry: SharedEntry): void {
    this.#saver.markChanged(entry.queryHash, undefined)
  }

  swept(action: SweepAction, filter: Filter, hash?: string): void {
    if (this.#saver.sweeps.add(action, filter, hash)) this.#saver.schedule()
  }

  reconsider(): void {
    const { keepsake, reconnects, tabs } = this.#hub
    if (tabs.size > 0) this.#use()
    if (keepsake.clearedAt > this.#clearedAt) {
      this.#clearedAt = keepsake.clearedAt
      this.#outbox.dropCleared()
      this.#insistOnWipe()
    }
    if (reconnects === this.#reconnects) this.#outbox.wake()
    else this.#outbox.hurry()
    this.#reconnects = reconnects
  }

  vacate(): void {
    this.#saver.dropChanges()
  }

  enqueue(request: DurableRequest, holder: MutationHolder): WorkerJob {
    return this.#outbox.enqueue(request, holder)
  }

  answer(topic: Topic, argument: unknown): Promise<unknown> | undefined {
    switch (topic) {
      case 'flush':
        return this.#flush()
      case 'outbox.list':
        return this.#outbox.list(argument)
      case 'outbox.retry':
        return this.#outbox.retry(argument)
      case 'outbox.discard':
        return this.#outbox.discard(argument)
    }
  }

  async #flush(): Promise<void> {
    this.#open().catch(noop)
    const saved = this.#loader.settled().then(() => this.#saver.flush())
    await Promise.all([this.#wipe(), saved, this.#outbox.flush()])
  }

  /** A partition that nobody uses gets no database. */
  #use(): void {
    if (this.#isInUse) return
    this.#isInUse = true
    const reopen = (): void => {
      this.#isInUse = false
      this.reconsider()
    }
    this.#open().catch(() => this.#hub.clock.after(REOPEN_MS, reopen))
    this.#hub.clock.after(FIRST_TIDY_MS, () => this.#saver.tidy())
  }

  /** Reads the time of the last clear, and then the outbox. After a failure it can be tried again. */
  #open(): Promise<void> {
    const open = async (): Promise<void> => {
      const [[marker] = []] = await this.#storage.read([CLEARED])
      const clearedAt = Number(marker?.value) || 0
      // One from the future would void all that is written, and every clear, until then.
      if (clearedAt <= this.#hub.clock.now() + 1) {
        this.#wipedAt = Math.max(this.#wipedAt, clearedAt)
        this.#hub.inherit({ clearedAt })
      }
      await this.#outbox.load()
    }
    this.#opened ??= open().catch((error: unknown) => {
      this.#opened = undefined
      throw error
    })
    return this.#opened
  }

  #insistOnWipe(tries = WIPE_TRIES): void {
    this.#wipe().catch(() => {
      if (tries > 1) this.#hub.clock.after(REOPEN_MS, () => this.#insistOnWipe(tries - 1))
    })
  }

  /** Removes every record from before the last clear, whatever its format. */
  #wipe(): Promise<void> {
    const wipe = async (): Promise<void> => {
      const { clearedAt } = this.#hub.keepsake
      if (clearedAt === 0) return
      await this.#open()
      if (clearedAt <= this.#wipedAt) return
      await this.#storage.settled()
      const keys = await this.#storage.keys()
      // A stamp later than this was made before the clock was set back.
      const latest = Math.max(this.#hub.stamps.next(), this.#hub.clock.now() + STAMP_LEAD_MS)
      const isSinceClear = (stamp = 0): boolean => stamp > clearedAt && stamp <= latest
      const removeKeys = keys.filter((key) => !isSinceClear(stampOf(key)))
      await this.#storage.write({ removeKeys, put: [{ key: CLEARED, value: clearedAt }] })
      this.#wipedAt = clearedAt
      this.#saver.catalog.forget()
    }
    const wiped = this.#wiping.then(wipe)
    this.#wiping = wiped.catch(noop)
    return wiped
  }
}
