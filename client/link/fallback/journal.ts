import type { Seed, State } from '../../../shared/engine/state.js'
import type { Provenance } from '../../../shared/wire/protocol.js'
import { MAX_KEPT_WRITES, type DatedWrite } from '../../connect/early-binding.js'
import type { Replica } from '../query/replica.js'
import type { ReplicaHolder } from '../types.js'

/**
 * What a query replays on the shared cache when its tab joins, or rejoins after a fallback: a base,
 * which is the last state that a worker confirmed (`copy`) or data got since (`seed`), and the
 * `writes` made on top of it.
 */
export class Journal {
  copy: { state: State; provenance: Provenance } | undefined
  seed: Seed | undefined
  writes: DatedWrite[] = []
  wasInPage = false
  readonly #holder: ReplicaHolder
  /** The state that the base and the writes lead to. */
  #last: State | undefined

  constructor(holder: ReplicaHolder) {
    this.#holder = holder
  }

  static of(holder: ReplicaHolder): Journal {
    return (holder.journal ??= new Journal(holder))
  }

  /**
   * Restarts the journal from the current data, if that came from anything but a recorded write.
   * `replica` is given if the query is in a cache that runs in the tab's own page.
   */
  catchUp(replica: Replica | undefined): void {
    const { data, dataUpdatedAt: updatedAt } = this.#holder.state
    const isSame = data === this.#last?.data && updatedAt === this.#last?.dataUpdatedAt
    if (isSame && data !== undefined && this.writes.length < MAX_KEPT_WRITES) return
    this.copy = this.seed = undefined
    this.writes = []
    this.#last = this.#holder.state
    if (replica) this.startFrom(replica, true)
    else this.seed = seedOf(this.#last, this.#holder.initialSeed())
  }

  /** Notes the replica's confirmed copy, and the writes that no worker is known to have taken. */
  startFrom(replica: Replica, isFromPage = false): void {
    const { pending, wire } = replica
    const { provenance } = pending
    const applied = Math.max(wire.commands.applied, pending.markOf(wire.id))
    const { seed, writes } = replica.ownWriter.unconfirmed(applied)
    const state = { ...pending.confirmed.state, fetchStatus: 'idle' } as const
    this.copy = provenance && { state, provenance: { ...provenance, isFromPage } }
    this.seed = seed
    this.add(writes, replica.state)
  }

  /** Appends writes. `state` is the query's state after them. */
  add(writes: DatedWrite[], state = this.#holder.state): void {
    this.writes.push(...writes)
    this.#last = state
  }
}

/** The data of `state` as an offer to the shared cache, which takes it unless it has newer data. */
export function seedOf(state: State, initial: Seed | undefined): Seed | undefined {
  const { data, dataUpdatedAt: updatedAt, dataUpdateCount: updateCount, isInvalidated } = state
  if (data === undefined) return undefined
  return initial?.data === data
    ? initial
    : { data, updatedAt, isDated: true, updateCount, isInvalidated }
}
