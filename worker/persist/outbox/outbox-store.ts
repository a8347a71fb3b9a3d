import { backoffMs } from '../../../shared/engine/retrier.js'
import { noop } from '../../../shared/functions.js'
import type { Key } from '../../../shared/keys.js'
import { knowsClear } from '../../../shared/wire/clears.js'
import type { Port } from '../../../shared/wire/ports.js'
import { invalidateAfter } from '../../host/after-mutation.js'
import { isStored } from '../../host/clear-ids.js'
import { inheritClear } from '../../host/logout.js'
import type { Partition } from '../../host/partition.js'
import type { DiskKey, DiskRecord } from '../disk.js'
import {
  isMutationValue,
  MUTATIONS,
  stampOf,
  type ClearValue,
  type MutationValue,
} from '../format.js'
import type { Storage } from '../storage.js'
import { storedClear } from '../stored-clear.js'
import { GroupCommit } from './group-commit.js'
import { byOrder, Lanes } from './lanes.js'

const REWRITES = 10
/** With more records than this, the disk is searched for unannounced ones once a second at most. */
const LONG_OUTBOX = 100

/** What a worker tells the others, apart from the id of a record that it has changed. */
interface News {
  attempts?: string
  sent?: Pick<MutationValue, 'id' | 'key' | 'queuedAt'>
  wiped?: ClearValue
}

type OnChange = (id: string, before: MutationValue | undefined) => void

/**
 * The outbox's records, kept in memory and on disk. Other workers may change the same records, and
 * each broadcasts which one it has changed. A receipt is the record of a mutation that has ended.
 */
export class OutboxStore {
  readonly records = new Map<string, MutationValue>()
  readonly lanes = new Lanes()
  /** The ids of the clears that the disk showed when it was opened. */
  pastClears: string[] = []
  readonly #partition: Partition
  readonly #storage: Storage
  readonly #commits: GroupCommit
  readonly #channel: Port | undefined
  readonly #onChange: OnChange
  /** The last write to each record that is not known to be on disk. A read must not override it. */
  readonly #unsaved = new Map<string, { waiters: (() => void)[] }>()
  /** For each record, a steady-clock time: a clear after it discards the record. */
  readonly #since = new Map<string, { time: number; isOwn: boolean }>()
  /** The records that another worker is sending, though the disk may not show that. */
  readonly #foreignAttempts = new Set<string>()
  readonly #foreignSuccesses = new Set<string>()
  #discoveredAt = -Infinity
  #isLoaded = false

  constructor(
    partition: Partition,
    storage: Storage,
    channel: Port | undefined,
    onChange: OnChange,
  ) {
    this.#partition = partition
    this.#storage = storage
    this.#commits = new GroupCommit(storage)
    this.#channel = channel
    this.#onChange = onChange
    channel?.addEventListener('message', (event) => {
      const { data } = event as MessageEvent<string | News>
      if (typeof data === 'string')
        this.refresh(data).catch(() => partition.layers.mayMissOneUntil(this.#reread(data)))
      else this.#hear(Object(data) as News)
    })
  }

  async loadAll(): Promise<void> {
    const [found = []] = await this.#storage.read([MUTATIONS])
    const values = found.flatMap((record) => this.#validate(record) ?? [])
    for (const value of values.sort(byOrder)) {
      if (!this.records.has(value.id)) this.#take(value.id, value)
    }
    this.#isLoaded = true
    for (const id of this.#foreignSuccesses)
      if (!this.records.has(id)) this.#foreignSuccesses.delete(id)
  }

  /**
   * Reads the records that another worker stored without announcing them, as when it died first.
   */
  async discover(): Promise<void> {
    const now = this.#partition.clock.elapsed()
    if (this.records.size > LONG_OUTBOX && now - this.#discoveredAt < 1000) return
    this.#discoveredAt = now
    const ids = (await this.#storage.keys(MUTATIONS)).map((key) => String((key as unknown[])[2]))
    await Promise.all(ids.filter((id) => !this.records.has(id)).map((id) => this.refresh(id)))
  }

  /** Gives the record as it is on disk now. */
  async refresh(id: string): Promise<MutationValue | undefined> {
    const before = this.records.get(id)
    const [[record] = []] = await this.#storage.read([[...MUTATIONS, id]])
    const isOvertaken = this.#unsaved.has(id) || this.records.get(id) !== before
    if (!isOvertaken) this.#take(id, record && this.#validate(record))
    return this.records.get(id)
  }

  /** Stores a new record, and only then adds it to `records`. A clear after `since` discards it. */
  async add(value: MutationValue, since: number): Promise<void> {
    this.#since.set(value.id, { time: since, isOwn: true })
    await this.#write(value.id, value)
    this.#take(value.id, value)
  }

  /**
   * Updates `records` at once. If the disk write fails, rejects, but keeps retrying for a while.
   */
  update(id: string, value: MutationValue | undefined): Promise<void> {
    const written = this.#write(id, value, REWRITES)
    this.#set(id, value)
    return written
  }

  /** Drops the records that predate the last clear, and gives the others a timestamp after it. */
  applyClear(): void {
    for (const record of [...this.records.values()]) this.#take(record.id, record, true)
  }

  /** Rescues from a wipe the mutations among `keys` that another worker stored after the clear. */
  async spareEpoch(keys: unknown[]): Promise<void> {
    const ours = keys.filter((key) => stampOf(key) && (key as unknown[])[1] === MUTATIONS[1])
    const found = ours.length > 0 ? (await this.#storage.read(ours as DiskKey[])).flat() : []
    for (const { value } of found) {
      if (isMutationValue(value) && !this.isCleared(value)) this.#take(value.id, value)
    }
    await this.settled()
  }

  /** Resolves once the disk shows the record as it is here. */
  whenSaved(id: string): Promise<void> {
    return new Promise((resolve) => this.#unsaved.get(id)?.waiters.push(resolve) ?? resolve())
  }

  /** Resolves when the writes so far have ended. */
  settled(): Promise<void> {
    return this.#commits.settled()
  }

  /**
   * Tells the other workers of an attempt at once, since their next result may include its effect.
   */
  announceAttempt(id: string): void {
    this.#channel?.postMessage({ attempts: id })
  }

  /**
   * Broadcasts a success, for a worker that is too busy to read the receipt before it is deleted.
   */
  announceSuccess({ id, key, queuedAt }: MutationValue): void {
    this.#channel?.postMessage({ sent: { id, key, queuedAt } })
  }

  /** For a worker that has no tab left to tell it of the clear. */
  announceWipe(wiped: ClearValue): void {
    this.#channel?.postMessage({ wiped })
  }

  isInDoubt({ id, isInDoubt }: MutationValue): boolean {
    return isInDoubt === true || this.#foreignAttempts.has(id)
  }

  wasSentElsewhere(id: string): boolean {
    return this.#foreignSuccesses.has(id)
  }

  /** Whether this worker added the record. */
  isOwn(id: string): boolean {
    return this.#since.get(id)?.isOwn === true
  }

  /** Whether this worker has, or is storing, a record that the last clear has spared. */
  isLive(id: string): boolean {
    return this.#since.has(id)
  }

  async #reread(id: string): Promise<void> {
    for (let tries = 0; tries < REWRITES; tries++) {
      await new Promise<void>((resolve) => this.#partition.clock.after(backoffMs(tries), resolve))
      if (await this.refresh(id).then(() => true, noop)) return
    }
  }

  #hear({ attempts, sent, wiped }: News): void {
    const partition = this.#partition
    if (wiped && partition.tabs.size === 0) {
      const clear = storedClear(wiped.stamp, partition.clock, wiped)
      inheritClear(partition, { clearedAt: wiped.stamp, clear })
    }
    const isKnown = sent && this.records.has(sent.id)
    // The first read may yet bring its record, as it was before the success.
    if (sent && (isKnown || !this.#isLoaded)) this.#foreignSuccesses.add(sent.id)
    if (sent && !isKnown)
      invalidateAfter(partition, partition.serializer.unpackLoosely(sent.key) as Key, sent.queuedAt)
    if (!attempts) return
    this.#foreignAttempts.add(attempts)
    partition.layers.setDoubt(attempts, true, 'foreign')
  }

  #take(id: string, value: MutationValue | undefined, isShown = false): void {
    const { state: partitionState, stamps } = this.#partition
    const known = this.records.get(id)
    if (value && this.isCleared(value)) void this.update(id, undefined).catch(noop)
    else if (value && known?.status === 'sent' && value.endedAt === undefined) {
      // A receipt is final. Another worker has written over it before it heard of it.
      this.update(id, { ...known, stamp: value.stamp }).catch(noop)
    } else if (value && value.stamp <= partitionState.clearedAt) {
      this.update(id, { ...value, stamp: stamps.next() }).catch(noop)
    } else if (!isShown) this.#set(id, value)
  }

  isCleared({ id, stamp, epoch, queuedAt }: MutationValue): boolean {
    const { clear, clearedAt } = this.#partition.state
    if (clear && epoch === clear.id) return false
    // Keep a record whose worker knew of a later clear than this one does.
    const isUnknown = epoch && !knowsClear(clear, epoch) && !this.pastClears.includes(epoch)
    if (clear && isUnknown && !isStored({ id: epoch }) && queuedAt > clear.time) return false
    const since = this.#since.get(id)
    if (since && clear && since.time < clear.time) return true
    return !since?.isOwn && stamp <= clearedAt
  }

  async #write(
    id: string,
    value: MutationValue | undefined,
    rewrites = 0,
    isRewrite = false,
  ): Promise<void> {
    const write = { waiters: this.#unsaved.get(id)?.waiters ?? [] }
    const isLatest = (): boolean => this.#unsaved.get(id) === write
    const saved = (): void => {
      if (isLatest() && this.#unsaved.delete(id)) for (const wake of write.waiters) wake()
    }
    this.#unsaved.set(id, write)
    try {
      // Another worker may have sent the mutation while this one's disk writes were failing.
      if (isRewrite && value && value.endedAt === undefined) {
        const [[stored] = []] = await this.#storage.read([[...MUTATIONS, id]])
        const record = stored && this.#validate(stored)
        if (!isLatest()) return
        if (!record || record.endedAt !== undefined) return void (saved(), this.#take(id, record))
        if (record.isOvertaken && !value.isOvertaken && value.status === 'failed')
          this.#set(id, (value = { ...value, isOvertaken: true }))
      }
      await this.#commits.write(id, value)
    } catch (error) {
      const rewrite = (): unknown =>
        isLatest() && this.#write(id, value, rewrites - 1, true).catch(noop)
      if (rewrites > 0) this.#partition.clock.after(backoffMs(REWRITES - rewrites), rewrite)
      throw error
    }
    saved()
    this.#channel?.postMessage(id)
  }

  #set(id: string, value: MutationValue | undefined): void {
    const before = this.records.get(id)
    if (value) {
      this.records.set(id, value)
      this.#partition.stamps.advancePast(value.stamp)
      if (!this.#since.has(id))
        this.#since.set(id, { time: this.#partition.clock.steady(), isOwn: false })
    } else {
      this.records.delete(id)
    }
    // Stop tracking another worker's attempt once the record is gone, or shows how it ended.
    if (!value || (value.isInDoubt !== undefined && before?.wait?.until !== value.wait?.until))
      this.#foreignAttempts.delete(id)
    this.lanes.replace(before, value)
    this.#onChange(id, before)
    if (value) return
    this.#since.delete(id)
    this.#foreignSuccesses.delete(id)
  }

  #validate({ key, value }: DiskRecord): MutationValue | undefined {
    if (isMutationValue(value)) return revived(value)
    this.#storage.report('corrupt', `has a damaged outbox record, ${key[2]}, which was skipped.`)
    return undefined
  }
}

/**
 * Makes a record pending again if it failed only because some build had no function for its key.
 * Such failures are stored by other releases of tabquery, and say nothing about the mutation.
 */
function revived(record: MutationValue): MutationValue {
  const { content } = Object(record.error?.value) as { content?: { message?: unknown } }
  const wasUnknown = String(content?.message).startsWith('Missing mutationFn for ')
  return record.status === 'failed' && wasUnknown
    ? { ...record, status: 'pending', failureCount: 0, error: undefined }
    : record
}
