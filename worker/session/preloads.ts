import type { PageRequest } from '../../shared/engine/pages.js'
import { assertArrayKey } from '../../shared/keys.js'
import type { PlainObject } from '../../shared/objects.js'
import type { Packed } from '../../shared/wire/codec.js'
import type { BulkCommand } from '../../shared/wire/protocol.js'
import type { SharedHold } from '../cache/shared-hold.js'
import type { Writer } from '../cache/write-turns.js'
import type { Partition } from '../host/partition.js'

/**
 * Starts reading a stored query as soon as a command that names it arrives. Commands run one after
 * the other, so without this a tab's thousand queries would take a thousand trips to the disk.
 */
export class Preloads {
  readonly #partition: Partition
  readonly #holds = new Map<number, SharedHold>()

  constructor(partition: Partition) {
    this.#partition = partition
  }

  start(seq: number, command: PlainObject): void {
    const partition = this.#partition
    if (!partition.store || typeof command.hash !== 'string' || this.#holds.has(seq)) return
    try {
      const { action, filter } = command as unknown as Partial<BulkCommand>
      const packed =
        action?.type === 'write' ? filter?.queryKey : (command.key as Packed | undefined)
      const key = packed && partition.serializer.unpack(packed)
      assertArrayKey(key)
      const page = command.page && partition.serializer.unpack(command.page as Packed)
      this.#holds.set(
        seq,
        partition.hold(command.hash, key, undefined, page as PageRequest | undefined),
      )
    } catch {
      // The command either needs nothing from the disk, or is malformed and will be refused.
    }
  }

  isReady(seq: number, writer: Writer): boolean {
    return this.#holds.get(seq)?.entry.isReadyFor(writer) ?? true
  }

  end(seq: number): void {
    const hold = this.#holds.get(seq)
    if (!hold || !this.#holds.delete(seq)) return
    this.#partition.cache.release(hold, { lingers: false })
  }
}
