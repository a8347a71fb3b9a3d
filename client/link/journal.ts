import type { Seed, State } from '../../shared/state.js'
import type { Provenance, Replicated } from '../../shared/wire/protocol.js'
import type { DatedWrite } from './replica-writer.js'
import type { ReplicaHolder } from './types.js'

/** With more than these, only their result is kept. */
const MAX_WRITES = 1000

/** By query, while its tab has fallen back. */
export const journals = new WeakMap<ReplicaHolder, Journal>()

/**
 * What a query has to give the shared cache when its tab rejoins.
 *
 *     the last confirmed copy, or data got since ─▶ the writes after that, to be made again
 */
export class Journal {
  copy: { state: State; provenance: Provenance } | undefined
  seed: Seed | undefined
  writes: DatedWrite[] = []
  /** What the cache in the tab's own page has made of it, such as with data from the disk. */
  pageCopy: Replicated | undefined
  readonly #holder: ReplicaHolder
  /** The date of the data that all this leads to. */
  #date: number | undefined

  private constructor(holder: ReplicaHolder) {
    this.#holder = holder
  }

  static of(holder: ReplicaHolder): Journal {
    const journal = journals.get(holder) ?? new Journal(holder)
    journals.set(holder, journal)
    return journal
  }

  /** Takes note of data that has come in any other way than by a write. */
  catchUp(): void {
    const { data, dataUpdatedAt: updatedAt } = this.#holder.state
    if (updatedAt === this.#date && data !== undefined && this.writes.length < MAX_WRITES) return
    const initial = this.#holder.initialSeed()
    this.copy = undefined
    this.writes = []
    this.seed =
      data === undefined
        ? undefined
        : initial?.data === data
          ? initial
          : { data, updatedAt, isDated: true }
    this.#date = updatedAt
  }

  /** Call it once these show in the query's state. */
  add(...writes: DatedWrite[]): void {
    this.writes.push(...writes)
    this.#date = this.#holder.state.dataUpdatedAt
  }
}
