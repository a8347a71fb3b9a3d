import type { CancelTimer } from '../../shared/clock.js'
import { noop } from '../../shared/functions.js'
import type { Hub } from '../hub.js'
import type { SharedEntry } from '../shared-entry.js'
import { Catalog, prefixOf } from './catalog.js'
import { DeferredSweeps, keyAsJson, type Fate } from './deferred-sweeps.js'
import type { DiskRecord } from './disk.js'
import { FORMAT, isNewer, labelOf, queryKeyOf } from './format.js'
import type { QueryLabel, QueryValue } from './format.js'
import { estimateBytes } from './size.js'
import type { Storage } from './storage.js'

export const SAVE_DELAY_MS = 200
/** A disk that has just failed is not tried at every change. A flush still tries at once. */
const DELAY_AFTER_FAILURE_MS = 30_000
/** Bounds the memory that invalidating a whole store takes. */
const REWRITES_AT_ONCE = 200

export interface Limits {
  maxAge: number
  maxBytes: number
  buster(): string
}

/** Writes the queries that have changed, in batches, and keeps the store within its limits. */
export class QuerySaver {
  readonly sweeps: DeferredSweeps
  readonly catalog: Catalog
  readonly #hub: Hub
  readonly #storage: Storage
  readonly #limits: Limits
  /** By hash. `undefined` stands for a removal. An entry may have left memory since. */
  #changed = new Map<string, SharedEntry | undefined>()
  #writing = new Map<string, SharedEntry | undefined>()
  /** For entries as they were read: writing them again would change nothing. */
  readonly #storedStamps = new WeakMap<SharedEntry, number>()
  /** Entries that have opted out, and whose earlier record has been removed. */
  readonly #purged = new WeakSet<SharedEntry>()
  /** Hashes whose records are of a newer format. */
  readonly #foreign = new Set<string>()
  #owesTidying = false
  #delayMs = SAVE_DELAY_MS
  #cancelTimer: CancelTimer | undefined
  #lastSave: Promise<void> = Promise.resolve()
  #nextSave: Promise<void> | undefined

  constructor(hub: Hub, storage: Storage, limits: Limits) {
    this.#hub = hub
    this.#storage = storage
    this.#limits = limits
    this.sweeps = new DeferredSweeps(hub)
    this.catalog = new Catalog(storage, hub.clock)
    storage.makeRoom = async () => {
      await this.catalog.list()
      const evicted = await this.catalog.over(this.catalog.bytes / 2)
      this.catalog.update(evicted)
      return evicted.map(prefixOf)
    }
  }

  markChanged(hash: string, entry: SharedEntry | undefined): void {
    this.#changed.set(hash, entry)
    this.schedule()
  }

  isOnDisk(entry: SharedEntry, stamp: number): void {
    this.#storedStamps.set(entry, stamp)
  }

  leaveAlone(hash: string): void {
    this.#foreign.add(hash)
  }

  /** Has the next save also remove what has expired. */
  tidy(): void {
    this.#owesTidying = true
    this.schedule()
  }

  schedule(): void {
    this.#cancelTimer ??= this.#hub.clock.after(this.#delayMs, () => this.save().catch(noop))
  }

  /** What a stored record is due for, though the disk may not show it yet. */
  fateOf(label: QueryLabel): Fate | undefined {
    const { clock, keepsake } = this.#hub
    const { maxAge, buster } = this.#limits
    const isVoid = label.stamp <= keepsake.clearedAt || label.stamp + maxAge < clock.now()
    return isVoid || label.buster !== buster() ? 'remove' : this.sweeps.fateOf(label)
  }

  /** A query that left memory with a change unsaved must not come back without it. */
  async beforeReading(entries: SharedEntry[]): Promise<void> {
    const isBehind = (entry: SharedEntry): boolean =>
      [this.#changed, this.#writing].some(
        (changes) => changes.has(entry.queryHash) && changes.get(entry.queryHash) !== entry,
      )
    if (entries.some(isBehind)) await this.save()
  }

  /** Resolves when every change so far is on disk. */
  save(): Promise<void> {
    this.#nextSave ??= this.#lastSave.then(() => {
      this.#nextSave = undefined
      return this.#saveNow()
    })
    this.#lastSave = this.#nextSave.catch(noop)
    return this.#nextSave
  }

  dropChanges(): void {
    this.#changed.clear()
  }

  wiped(): void {
    this.#foreign.clear()
    this.catalog.forget()
  }

  async #saveNow(): Promise<void> {
    this.#cancelTimer?.()
    this.#cancelTimer = undefined
    try {
      if (this.sweeps.size > 0 || this.#owesTidying) await this.#applyFates()
      await this.#writeChanges()
      this.#delayMs = SAVE_DELAY_MS
    } catch (error) {
      this.#delayMs = DELAY_AFTER_FAILURE_MS
      throw error
    }
  }

  async #writeChanges(): Promise<void> {
    const changes = (this.#writing = this.#changed)
    this.#changed = new Map()
    const due = [...changes].filter(
      ([hash, entry]) => !this.#foreign.has(hash) && this.#isDue(entry),
    )
    try {
      const records = due.flatMap(([, entry]) => (entry && this.#toRecord(entry)) ?? [])
      await this.#write(
        due.map(([hash]) => hash),
        records,
      )
    } catch (error) {
      // Of those that have left memory, only the removal of the older record is kept.
      for (const [hash, entry] of changes) {
        const isInMemory = this.#hub.cache.get(hash) === entry
        if (!this.#changed.has(hash)) this.#changed.set(hash, isInMemory ? entry : undefined)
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
    // A stamp of 0 has never had data, and must not remove what it failed to read.
    return stamp > 0 && stamp !== this.#storedStamps.get(entry)
  }

  #toRecord(entry: SharedEntry): DiskRecord | undefined {
    const { state, history, queryHash: hash } = entry
    const isCleared = history.stamp <= this.#hub.keepsake.clearedAt
    if (state.data === undefined || entry.isEphemeral || isCleared) return undefined
    const { stamp, marks, guessers } = history.describe()
    const { dataUpdatedAt, dataUpdateCount } = state
    let data
    try {
      data = this.#hub.serializer.pack(state.data)
    } catch {
      // No tab can have this data either, and each that asks for it is told why.
      return undefined
    }
    const bytes = estimateBytes(data)
    if (bytes > this.#limits.maxBytes) return undefined
    const value: QueryValue = { format: FORMAT, data, dataUpdatedAt, dataUpdateCount, marks }
    // Nobody may be left to roll back a guess.
    const isInvalidated = state.isInvalidated || guessers !== undefined
    const keyJson = keyAsJson(entry.queryKey)
    const label = { hash, stamp, bytes, isInvalidated, buster: this.#limits.buster(), keyJson }
    return { key: queryKeyOf(label), value }
  }

  async #applyFates(): Promise<void> {
    const labels = await this.catalog.list()
    const count = this.sweeps.size
    const removed: string[] = []
    const stale: string[] = []
    for (const label of labels) {
      const fate = this.#foreign.has(label.hash) ? undefined : this.fateOf(label)
      if (fate === 'remove') removed.push(label.hash)
      else if (fate && !label.isInvalidated) stale.push(label.hash)
    }
    await this.#write(removed, [])
    while (stale.length > 0) await this.#invalidate(stale.splice(0, REWRITES_AT_ONCE))
    this.sweeps.done(count)
    this.#owesTidying = false
    await this.#enforceCap()
  }

  async #invalidate(hashes: string[]): Promise<void> {
    const found = (await this.#storage.read(hashes.map(prefixOf))).flat()
    const records = found.flatMap(({ key, value }) => {
      const label = labelOf(key)
      const isLive = label && this.fateOf(label) !== 'remove' && !isNewer(value)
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
