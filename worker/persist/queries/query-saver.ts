import type { CancelTimer } from '../../../shared/clock.js'
import { noop } from '../../../shared/functions.js'
import { describeKey } from '../../../shared/keys.js'
import type { SharedEntry } from '../../cache/shared-entry.js'
import type { Partition } from '../../host/partition.js'
import type { DiskRecord } from '../disk.js'
import { labelOf, queryKeyOf, type QueryLabel, type QueryValue } from '../format.js'
import { isRecordRejected, type Storage } from '../storage.js'
import { Catalog, prefixOf } from './catalog.js'
import { DeferredActions, keyAsJson, type Fate } from './deferred-actions.js'
import { estimateBytes } from './size.js'

const SAVE_DELAY_MS = 200
/** A disk that has just failed is not tried at every change. A flush still tries at once. */
const DELAY_AFTER_FAILURE_MS = 30_000
/** Bounds the memory that invalidating a whole store takes. */
const REWRITES_AT_ONCE = 200
const LONGEST_SAVE_DELAY_MS = 800
const HURRY_MS = 1000
const TIDY_EVERY_MS = 3_600_000

export interface Limits {
  maxAge: number
  maxBytes: number
  timeoutMs: number
  buster(): string
}

/** Writes the queries that have changed, in batches, and keeps the store within its limits. */
export class QuerySaver {
  readonly deferredActions: DeferredActions
  readonly catalog: Catalog
  readonly #partition: Partition
  readonly #storage: Storage
  readonly #limits: Limits
  /**
   * The unsaved changes, by hash. `undefined` stands for a removal. An entry may have left memory.
   */
  #changed = new Map<string, SharedEntry | undefined>()
  #writing = new Map<string, SharedEntry | undefined>()
  /** The timestamp with which each entry was read. While it is unchanged, no write is needed. */
  readonly #storedStamps = new WeakMap<SharedEntry, number>()
  /** The entries that have been written, for which a read that ends late is out of date. */
  readonly #written = new WeakSet<SharedEntry>()
  /** Entries that have opted out, and whose earlier record has been removed. */
  readonly #purged = new WeakSet<SharedEntry>()
  /**
   * The entries that the disk refused. Only a flush retries them, or they would fail each batch.
   */
  readonly #refused = new Map<string, { entry: SharedEntry; error: unknown }>()
  #tidyAt = Infinity
  #hurriesUntil = 0
  #delayMs = SAVE_DELAY_MS
  #cancelTimer: CancelTimer | undefined
  #lastSave: Promise<void> = Promise.resolve()
  #nextSave: Promise<void> | undefined
  readonly #waiters: ((saved: Promise<void>) => void)[] = []

  constructor(partition: Partition, storage: Storage, limits: Limits) {
    this.#partition = partition
    this.#storage = storage
    this.#limits = limits
    this.deferredActions = new DeferredActions(partition)
    this.catalog = new Catalog(storage, partition.clock)
    storage.makeRoom = async () => {
      await this.catalog.list()
      const evicted = await this.catalog.over(this.catalog.bytes / 2)
      this.catalog.update(evicted)
      return evicted.map(prefixOf)
    }
  }

  markChanged(hash: string, entry: SharedEntry | undefined): void {
    this.#changed.set(hash, entry)
    this.#refused.delete(hash)
    this.schedule()
  }

  isOnDisk(entry: SharedEntry, stamp: number): void {
    if (!this.#written.has(entry)) this.#storedStamps.set(entry, stamp)
  }

  /** Has the next save also remove what has expired. */
  tidy(): void {
    this.#tidyAt = 0
    this.schedule()
  }

  schedule(): void {
    const { clock } = this.#partition
    const isUrgent = clock.elapsed() < this.#hurriesUntil
    if (isUrgent) this.#stopTimer()
    this.#startTimer(isUrgent ? 0 : this.#delayMs)
  }

  /** Saves now, and for a moment saves each change as it comes. */
  hurry(): void {
    this.#hurriesUntil = this.#partition.clock.elapsed() + HURRY_MS
    this.save().catch(noop)
  }

  /** Whether a stored record is due to be removed or invalidated. */
  fateOf(label: QueryLabel): Fate | undefined {
    const { clock, state: partitionState } = this.#partition
    const { maxAge, buster } = this.#limits
    const isVoid = label.stamp <= partitionState.clearedAt || label.stamp + maxAge < clock.now()
    return isVoid || label.buster !== buster() ? 'remove' : this.deferredActions.fateOf(label)
  }

  /**
   * Saves first if one of these queries left memory with a change unsaved, or the read would lack
   * it.
   */
  async beforeReading(entries: SharedEntry[]): Promise<void> {
    const isBehind = (entry: SharedEntry): boolean =>
      [this.#changed, this.#writing].some(
        (changes) => changes.has(entry.queryHash) && changes.get(entry.queryHash) !== entry,
      )
    if (entries.some(isBehind)) await this.save()
  }

  /** Resolves when every change so far is on disk. */
  async flush(): Promise<void> {
    const earlier = [...this.#refused]
    await this.save()
    for (const [hash, refusal] of earlier) {
      if (this.#refused.get(hash) === refusal) this.markChanged(hash, refusal.entry)
    }
    if (earlier.length > 0) await this.save()
    for (const { error } of this.#refused.values()) throw error
  }

  /** Like `flush`, except that it leaves out the queries that have been refused. */
  save(): Promise<void> {
    this.#nextSave ??= this.#lastSave.then(() => {
      this.#nextSave = undefined
      const saved = this.#saveNow()
      for (const resolve of this.#waiters.splice(0)) resolve(saved)
      return saved
    })
    this.#lastSave = this.#nextSave.catch(noop)
    return this.#nextSave
  }

  /** Resolves as `save` does, but waits for the scheduled save if there is one. */
  saved(): Promise<void> {
    if (!this.#cancelTimer) return this.save()
    return new Promise((resolve) => this.#waiters.push(resolve))
  }

  dropChanges(): void {
    this.#changed.clear()
    this.#refused.clear()
  }

  #startTimer(delayMs: number): void {
    this.#cancelTimer ??= this.#partition.clock.after(delayMs, () => this.save().catch(noop))
  }

  #stopTimer(): void {
    this.#cancelTimer?.()
    this.#cancelTimer = undefined
  }

  async #saveNow(): Promise<void> {
    this.#stopTimer()
    try {
      // Changes go first, since a bulk action may concern one whose query has left memory.
      const actionCount = this.deferredActions.size
      const startedAt = this.#partition.clock.elapsed()
      const written = this.#writeChanges()
      const packingMs = this.#partition.clock.elapsed() - startedAt
      await written
      if (actionCount > 0 || this.#tidyAt <= this.#partition.clock.steady())
        await this.#applyFates(actionCount)
      // Data that is large and keeps changing must not take all of the worker's time.
      this.#delayMs = Math.min(Math.max(SAVE_DELAY_MS, 10 * packingMs), LONGEST_SAVE_DELAY_MS)
    } catch (error) {
      this.#delayMs = DELAY_AFTER_FAILURE_MS
      throw error
    }
  }

  async #writeChanges(): Promise<void> {
    const changes = (this.#writing = this.#changed)
    this.#changed = new Map()
    // Skip entries that are loading: the record being read may be newer than a tab's data.
    for (const [hash, entry] of changes) {
      if (entry?.loading && changes.delete(hash)) this.#changed.set(hash, entry)
    }
    if (this.#changed.size > 0) this.#startTimer(this.#delayMs)
    const due = [...changes].filter(([, entry]) => this.#isDue(entry))
    for (const [, entry] of due) {
      if (entry) this.#written.add(entry)
    }
    for (const [hash, { entry }] of this.#refused) {
      if (this.#partition.cache.get(hash) !== entry) this.#refused.delete(hash)
    }
    try {
      const records = due.flatMap(([, entry]) => (entry && this.#toRecord(entry)) ?? [])
      await this.#write(
        due.map(([hash]) => hash),
        records,
      )
    } catch (error) {
      // Of those that are refused or have left memory, the older record must still be removed.
      for (const [hash, entry] of due.filter(([hash]) => !this.#changed.has(hash))) {
        const isKept = entry && !entry.isEphemeral && this.#partition.cache.get(hash) === entry
        this.#changed.set(hash, isKept && !isRecordRejected(error) ? entry : undefined)
        if (isKept && isRecordRejected(error)) this.#refused.set(hash, { entry, error })
      }
      throw error
    } finally {
      this.#writing = new Map()
    }
    if (this.catalog.bytes > this.#limits.maxBytes) await this.#enforceCap()
  }

  #isDue(entry: SharedEntry | undefined): boolean {
    if (!entry) return true
    const { stamp } = entry.history
    if (entry.isEphemeral) return !this.#purged.has(entry) && Boolean(this.#purged.add(entry))
    // An entry with a timestamp of 0 never had data, and must not delete a record it failed to
    // read.
    return stamp > 0 && stamp !== this.#storedStamps.get(entry)
  }

  #toRecord(entry: SharedEntry): DiskRecord | undefined {
    const { state, history, queryHash: hash } = entry
    const isCleared = history.stamp <= this.#partition.state.clearedAt
    if (state.data === undefined || entry.isEphemeral || isCleared) return undefined
    const { stamp, optimisticWriters, ...provenance } = history.describe()
    const { dataUpdatedAt, dataUpdateCount } = state
    let data
    try {
      data = this.#partition.serializer.pack(state.data)
    } catch {
      // No tab can have this data either, and each that asks for it is told why.
      return undefined
    }
    const bytes = estimateBytes(data)
    if (bytes > this.#limits.maxBytes) {
      const what = `cannot take ${describeKey(entry.queryKey)}, which is larger than maxBytes.`
      this.#refused.set(hash, { entry, error: this.#storage.report('full', what) })
      return undefined
    }
    this.deferredActions.spare(hash, stamp)
    const { clock } = this.#partition
    const oldest = Math.min(stamp, clock.now() - (clock.steady() - entry.since))
    const value: QueryValue = { data, dataUpdatedAt, dataUpdateCount, oldest, ...provenance }
    // Store an optimistic write as stale, since its tab may not be there to roll it back.
    const isInvalidated = state.isInvalidated || optimisticWriters !== undefined
    const keyJson = keyAsJson(entry.queryKey)
    const label = { hash, stamp, bytes, isInvalidated, buster: this.#limits.buster(), keyJson }
    return { key: queryKeyOf(label), value }
  }

  async #applyFates(actionCount: number): Promise<void> {
    const labels = await this.catalog.list()
    const removed: string[] = []
    const stale: string[] = []
    for (const label of labels) {
      const fate = this.fateOf(label)
      if (fate === 'remove') removed.push(label.hash)
      else if (fate && !label.isInvalidated) stale.push(label.hash)
    }
    await this.#write(removed, [])
    while (stale.length > 0) await this.#invalidate(stale.splice(0, REWRITES_AT_ONCE))
    this.deferredActions.done(actionCount)
    this.#tidyAt = this.#partition.clock.steady() + TIDY_EVERY_MS
    await this.#enforceCap()
  }

  async #invalidate(hashes: string[]): Promise<void> {
    const found = (await this.#storage.read(hashes.map(prefixOf))).flat()
    const records = found.flatMap(({ key, value }) => {
      const label = labelOf(key)
      const isLive = label && this.fateOf(label) !== 'remove'
      return isLive ? { key: queryKeyOf({ ...label, isInvalidated: true }), value } : []
    })
    await this.#write(
      records.map(({ key }) => labelOf(key)!.hash),
      records,
    )
  }

  async #enforceCap(): Promise<void> {
    await this.#write(await this.catalog.over(this.#limits.maxBytes), [])
  }

  /** Replaces the records of `hashes` with `records`. */
  async #write(hashes: string[], records: DiskRecord[]): Promise<void> {
    if (hashes.length === 0) return
    await this.#storage.write({ remove: hashes.map(prefixOf), put: records })
    this.catalog.update(
      hashes,
      records.map(({ key }) => labelOf(key)!),
    )
  }
}
