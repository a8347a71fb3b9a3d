import type { Clock } from '../../../shared/clock.js'
import type { DiskKey } from '../disk.js'
import { labelOf, QUERIES, type QueryLabel } from '../format.js'
import type { Storage } from '../storage.js'

/** The cached list expires, since another build's worker may write to the same database. */
const TRUSTED_FOR_MS = 60_000

/** What queries are on disk. It is read from their keys alone, and only when it is needed. */
export class Catalog {
  readonly #storage: Storage
  readonly #clock: Clock
  #labels = new Map<string, QueryLabel>()
  #readAt = -Infinity

  constructor(storage: Storage, clock: Clock) {
    this.#storage = storage
    this.#clock = clock
  }

  /** The total size of the stored queries, as far as is known without reading the disk. */
  get bytes(): number {
    let bytes = 0
    for (const label of this.#labels.values()) bytes += label.bytes
    return bytes
  }

  /** Oldest first. */
  async list(): Promise<QueryLabel[]> {
    const now = this.#clock.steady()
    if (now - this.#readAt > TRUSTED_FOR_MS) {
      const labels = (await this.#storage.keys(QUERIES)).flatMap((key) => labelOf(key) ?? [])
      this.#labels = new Map(labels.map((label) => [label.hash, label]))
      this.#readAt = now
    }
    return [...this.#labels.values()].sort((a, b) => a.stamp - b.stamp)
  }

  /** The oldest queries, whose removal leaves at most `bytes`. */
  async over(bytes: number): Promise<string[]> {
    const labels = await this.list()
    let excess = this.bytes - bytes
    return labels
      .filter((label) => excess > 0 && ((excess -= label.bytes), true))
      .map(({ hash }) => hash)
  }

  update(removed: Iterable<string>, added: QueryLabel[] = []): void {
    for (const hash of removed) this.#labels.delete(hash)
    for (const label of added) this.#labels.set(label.hash, label)
  }

  forget(): void {
    this.#labels.clear()
    this.#readAt = -Infinity
  }
}

export function prefixOf(hash: string): DiskKey {
  return [...QUERIES, hash]
}
