import { PatchMismatch } from '../../../shared/patch/apply.js'
import { equal } from '../../../shared/patch/equal.js'
import { EMPTY_STATE } from '../../../shared/engine/state.js'
import {
  isChange,
  type Provenance,
  type Replicated,
  type Update,
} from '../../../shared/wire/protocol.js'
import { fromWireState, toWireState } from '../../../shared/wire/state.js'
import type { Numbered } from '../command-stream.js'
import type { PendingWrites } from './pending-writes.js'
import { plainFetchMeta, type Wire } from '../wire.js'

const FOR_ONE_WORKER = new Set(['result', 'failure', 'abortable', 'call', 'verdict', 'layers'])

/** The confirmed side of a pending writes: it takes in a worker's updates, and gives them to the next. */
export class Copy {
  readonly #wire: Wire
  readonly #pending: PendingWrites
  /** Absent until a worker has answered the hold. */
  provenance: Provenance | undefined

  constructor(wire: Wire, pending: PendingWrites) {
    this.#wire = wire
    this.#pending = pending
  }

  /** This tab's last command that the copy is known to include, acknowledged or not. */
  get ownMark(): number {
    return this.markOf(this.#wire.id)
  }

  markOf(id: string): number {
    return this.provenance?.marks?.find(([tab]) => tab === id)?.[1] ?? 0
  }

  /** Throws `PatchMismatch`, or whatever decoding the data throws. */
  takeIn({ state, delta, provenance }: Update): void {
    const fields = { ...EMPTY_STATE, ...fromWireState(state, this.#wire.errors.decode) }
    const { fetchMeta } = this.#pending.head.state
    if (fetchMeta && equal(plainFetchMeta(fetchMeta), fields.fetchMeta, 0))
      fields.fetchMeta = fetchMeta
    try {
      this.#pending.confirm(fields, delta, this.#wire.serializer.unpackChange(delta?.patch))
      this.provenance = provenance
    } catch (problem) {
      // Even so, the writes that are under way need a new base.
      const version = delta && { version: delta.version }
      if (!(problem instanceof PatchMismatch)) this.#pending.confirm(fields, version, undefined)
      throw problem
    }
  }

  handOn(): Replicated | undefined {
    const provenance = this.provenance
    if (!provenance) return undefined
    const { serializer, errors } = this.#wire
    const { state } = this.#pending.confirmed
    const fetchMeta = state.fetchMeta && plainFetchMeta(state.fetchMeta)
    const patch = serializer.packChange(undefined, state.data)
    return {
      state: toWireState({ ...state, fetchMeta }, errors.encode),
      delta: { version: this.#pending.rename(), patch },
      provenance,
    }
  }

  /** Whether a command that the last worker did not acknowledge should go to the next. */
  isStillDue(command: Numbered): boolean {
    if (command.type === 'hold') return !this.provenance
    return isChange(command) ? command.seq > this.ownMark : !FOR_ONE_WORKER.has(command.type)
  }
}
