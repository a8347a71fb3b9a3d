import { noop } from '../../shared/functions.js'
import type { Port } from '../../shared/wire/ports.js'
import { backoffMs } from '../engine/retrier.js'
import type { Hub } from '../hub.js'
import type { DiskRecord } from './disk.js'
import { isMutationValue, mutationKeyOf, MUTATIONS } from './format.js'
import type { MutationValue } from './format.js'
import type { Storage } from './storage.js'

const REWRITES = 10

type OnChange = (id: string, before: MutationValue | undefined) => void

/**
 * The outbox's records, in memory as on disk. Other workers may change the same records, and each
 * tells the rest which one it has changed.
 */
export class OutboxStore {
  readonly records = new Map<string, MutationValue>()
  readonly #hub: Hub
  readonly #storage: Storage
  readonly #channel: Port | undefined
  readonly #onChange: OnChange
  /** The last write to each record that is not known to be on disk. A read is no match for it. */
  readonly #unsaved = new Map<string, object>()

  constructor(hub: Hub, storage: Storage, channel: Port | undefined, onChange: OnChange) {
    this.#hub = hub
    this.#storage = storage
    this.#channel = channel
    this.#onChange = onChange
    channel?.addEventListener('message', (event) => {
      this.refresh(String((event as MessageEvent).data)).catch(noop)
    })
  }

  /** In the order in which they were queued. */
  get ordered(): MutationValue[] {
    return [...this.records.values()].sort((a, b) => a.queuedAt - b.queuedAt || a.stamp - b.stamp)
  }

  async loadAll(): Promise<void> {
    const [found = []] = await this.#storage.read([MUTATIONS])
    for (const value of found.flatMap((record) => this.#validate(record) ?? [])) {
      if (!this.records.has(value.id)) this.#set(value.id, value)
    }
  }

  /** Reads the records that another worker has stored and not told of, as when it died first. */
  async discover(): Promise<void> {
    const ids = (await this.#storage.keys(MUTATIONS)).map((key) => String((key as unknown[])[2]))
    await Promise.all(ids.filter((id) => !this.records.has(id)).map((id) => this.refresh(id)))
  }

  /** Gives the record as it is on disk now. */
  async refresh(id: string): Promise<MutationValue | undefined> {
    const before = this.records.get(id)
    const [[record] = []] = await this.#storage.read([[...MUTATIONS, id]])
    const isOvertaken = this.#unsaved.has(id) || this.records.get(id) !== before
    if (!isOvertaken) this.#set(id, record && this.#validate(record))
    return this.records.get(id)
  }

  /** Shows the record only once it is on disk. */
  async add(value: MutationValue): Promise<void> {
    await this.#write(value.id, value)
    if (value.stamp > this.#hub.keepsake.clearedAt) this.#set(value.id, value)
  }

  /** Shows the change at once. If the disk fails, this rejects, and tries again for a while. */
  update(id: string, value: MutationValue | undefined): Promise<void> {
    const written = this.#write(id, value, REWRITES)
    this.#set(id, value)
    return written
  }

  /** The keeper wipes them from the disk. */
  dropCleared(): void {
    for (const { id, stamp } of this.records.values()) {
      if (stamp <= this.#hub.keepsake.clearedAt) this.#set(id, undefined)
    }
  }

  async #write(id: string, value: MutationValue | undefined, rewrites = 0): Promise<void> {
    const { clock, keepsake } = this.#hub
    const write = {}
    const isLatest = (): boolean => this.#unsaved.get(id) === write
    const put =
      value && value.stamp > keepsake.clearedAt ? [{ key: mutationKeyOf(value), value }] : []
    this.#unsaved.set(id, write)
    try {
      // A mutation is worth more than all the queries.
      await this.#storage.write({ remove: [[...MUTATIONS, id]], put }, Infinity)
    } catch (error) {
      const rewrite = (): unknown => isLatest() && this.#write(id, value, rewrites - 1).catch(noop)
      if (rewrites > 0) clock.after(backoffMs(REWRITES - rewrites), rewrite)
      throw error
    }
    if (isLatest()) this.#unsaved.delete(id)
    this.#channel?.postMessage(id)
  }

  #set(id: string, value: MutationValue | undefined): void {
    const before = this.records.get(id)
    if (value) this.records.set(id, value)
    else this.records.delete(id)
    if (value) this.#hub.stamps.witness(value.stamp)
    this.#onChange(id, before)
  }

  #validate({ key, value }: DiskRecord): MutationValue | undefined {
    if (isMutationValue(value))
      return value.stamp > this.#hub.keepsake.clearedAt ? value : undefined
    this.#storage.report('corrupt', `has a damaged outbox record, ${key[2]}, which was skipped.`)
    return undefined
  }
}
