import { noop } from '../../shared/functions.js'
import { knowsClear } from '../../shared/wire/clears.js'
import { isStored, SAME_CLEAR_MS } from '../host/clear-ids.js'
import { discardUpTo, inheritClear } from '../host/logout.js'
import type { Partition } from '../host/partition.js'
import { CLEARED, isClearValue, LAST_CLEAR, MUTATIONS, QUERIES, stampOf } from './format.js'
import type { ClearValue } from './format.js'
import type { OutboxStore } from './outbox/outbox-store.js'
import type { Storage } from './storage.js'
import { nameOf, storedClear } from './stored-clear.js'

const RETRY_MS = 30_000
const TRIES = 10
const RECENT_MS = 10_000

/**
 * Keeps the disk and the partition agreed on the last `clear()`. The disk holds a marker: the
 * logical timestamp ("stamp") of its last clear. Records stamped up to that count as deleted.
 */
export class Wiper {
  readonly #partition: Partition
  readonly #storage: Storage
  readonly #outbox: OutboxStore
  readonly #onWiped: () => void
  /** The disk's stamp of the last clear, as last read or written. */
  #marker: number | undefined
  /** The id of the last clear that the disk is known to show. */
  #wiped: string | undefined
  /** The partition's last clear, with the stamp and the marker that were known before it. */
  #seen: {
    id?: string
    stamp: number
    stampBefore?: number
    markerBefore?: number
    madeAt?: number
  } = { stamp: 0 }
  #syncing: Promise<void> = Promise.resolve()

  constructor(partition: Partition, storage: Storage, outbox: OutboxStore, onWiped: () => void) {
    this.#partition = partition
    this.#storage = storage
    this.#outbox = outbox
    this.#onWiped = onWiped
  }

  /** While false, any stored query may be the last user's. */
  get isWiped(): boolean {
    const { clear } = this.#partition.state
    return this.#marker !== undefined && (clear?.id === this.#wiped || isStored(clear))
  }

  /** Call it when the partition's last clear may have changed. */
  reconsider(): void {
    const { clear, clearedAt: stamp } = this.#partition.state
    const isNew = clear?.id !== this.#seen.id
    if (!isNew && stamp === this.#seen.stamp) return
    const { clock } = this.#partition
    // By elapsed time, since the date may be set before the disk is wiped.
    const madeAt = clear && clock.elapsed() - (clock.steady() - clear.time)
    this.#seen = isNew
      ? { id: clear?.id, madeAt, stamp, stampBefore: this.#seen.stamp, markerBefore: this.#marker }
      : { ...this.#seen, stamp }
    this.#outbox.applyClear()
    if (isNew) this.#insist(TRIES)
  }

  /** Learns of the disk's last clear, and removes every record from before the partition's. */
  sync(): Promise<void> {
    if (this.isWiped) return Promise.resolve()
    const synced = this.#syncing.then(async () => {
      while (!this.isWiped) await (this.#marker === undefined ? this.#read() : this.#wipe())
    })
    this.#syncing = synced.catch(noop)
    return synced
  }

  #insist(tries: number): void {
    this.sync().catch(
      () => tries > 1 && this.#partition.clock.after(RETRY_MS, () => this.#insist(tries - 1)),
    )
  }

  /** Reads the marker, and its clear's id if that belongs to it. Other releases store no id. */
  async #readMarker(): Promise<{ marker: number; name?: ClearValue }> {
    const [[stamp] = [], [named] = []] = await this.#storage.read([CLEARED, LAST_CLEAR])
    const marker = Number(stamp?.value) || 0
    const name = named?.value
    return isClearValue(name) && name.stamp === marker ? { marker, name } : { marker }
  }

  async #read(): Promise<void> {
    const partition = this.#partition
    const { marker, name } = await this.#readMarker()
    // A clear stamped below the disk's marker, because the clock was set back, still needs its
    // wipe.
    const { id, stamp, stampBefore = 0 } = this.#seen
    const isOlder = marker <= stampBefore || Math.abs(marker - stamp) > SAME_CLEAR_MS
    if (id && isOlder) this.#seen.markerBefore = marker
    this.#marker = marker
    if (name) this.#outbox.pastClears = [name.id, ...name.earlier]
    inheritClear(partition, {
      clearedAt: marker,
      clear: storedClear(marker, partition.clock, name),
    })
    if (name && name.id === partition.state.clear?.id) this.#wiped = name.id
  }

  async #wipe(): Promise<void> {
    const partition = this.#partition
    const { id, markerBefore, madeAt = -Infinity } = this.#seen
    await this.#outbox.settled()
    await this.#storage.settled()
    const keys = (await this.#storage.keys()).filter((key) => !this.#isLiveMutation(key))
    // Read after the keys, so that any record stored after another worker's wipe comes with its
    // marker.
    const { marker, name } = await this.#readMarker()
    const { clear, clearedAt } = partition.state
    if (clear?.id !== id) return
    const now = partition.clock.steady()
    if (name && id && knowsClear({ ...name, time: 0 }, id)) return void (this.#wiped = id)
    const isRecent = partition.clock.elapsed() - madeAt < RECENT_MS
    const isLive = isRecent || (clear?.time ?? 0) >= partition.startedAt
    const isFirst = marker === markerBefore && (isLive || marker < clearedAt)
    if (!isLive && marker >= clearedAt && !isFirst) return void (this.#wiped = id)

    // On the first wipe, a stamp in the future is from before the clock was set back, and any query
    // may derive from such a record. So all queries go, and those in memory are stored again.
    const predates = (key: unknown): boolean =>
      (stampOf(key) ?? 0) > now + 1 || (key as unknown[])[1] === QUERIES[1]
    const stamps = isFirst ? keys.filter(predates).map(stampOf) : []
    discardUpTo(
      partition,
      stamps.reduce((highest: number, stamp = 0) => Math.max(highest, stamp), marker),
    )
    const value = partition.state.clearedAt
    const removeKeys = keys.filter((key) => (stampOf(key) ?? 0) <= value)
    await this.#outbox.spareEpoch(removeKeys)
    const named = clear && nameOf(clear, value, partition.clock)
    await this.#storage.write({
      removeKeys: removeKeys.filter((key) => !this.#isLiveMutation(key)),
      put: [{ key: CLEARED, value }, ...(named ? [{ key: LAST_CLEAR, value: named }] : [])],
    })
    this.#marker = value
    this.#wiped = id
    if (named) this.#outbox.announceWipe(named)
    this.#onWiped()
  }

  #isLiveMutation(key: unknown): boolean {
    return Array.isArray(key) && key[1] === MUTATIONS[1] && this.#outbox.isLive(String(key[2]))
  }
}
