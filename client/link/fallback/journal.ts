import type { Seed, State } from '../../../shared/engine/state.js'
import type { Provenance } from '../../../shared/wire/protocol.js'
import type { DatedWrite } from '../query/replica-writer.js'
import type { ReplicaHolder, SharedHandle } from '../types.js'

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
  wasInPage = false
  readonly #holder: ReplicaHolder
  /** The state that all this leads to. */
  #last: State | undefined

  private constructor(holder: ReplicaHolder) {
    this.#holder = holder
  }

  static of(holder: ReplicaHolder): Journal {
    const journal = journals.get(holder) ?? new Journal(holder)
    journals.set(holder, journal)
    return journal
  }

  /**
   * Starts again from the present data, if that has come in any other way than by a write.
   * `replica` is given if the query is in a cache that runs in the tab's own page.
   */
  catchUp(replica: SharedHandle | undefined): void {
    const { data, dataUpdatedAt: updatedAt } = this.#holder.state
    const isSame = data === this.#last?.data && updatedAt === this.#last?.dataUpdatedAt
    if (isSame && data !== undefined && this.writes.length < MAX_WRITES) return
    this.copy = this.seed = undefined
    this.writes = []
    this.#last = this.#holder.state
    if (replica) return replica.startJournal(true)
    const initial = this.#holder.initialSeed()
    if (data !== undefined)
      this.seed = initial?.data === data ? initial : { data, updatedAt, isDated: true }
  }

  /** `state` is what they lead to. */
  add(writes: DatedWrite[], state = this.#holder.state): void {
    this.writes.push(...writes)
    this.#last = state
  }
}
