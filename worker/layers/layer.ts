import type { Key } from '../../shared/keys.js'
import type { OptimisticUpdate } from '../../shared/layers/updates.js'

/**
 * The optimistic edits of one mutation.
 *
 *     pending ◀─ the server has refused ─▶ in doubt ─ success ─▶ confirmed
 */
export interface Layer {
  readonly id: string
  readonly mutationKey: Key
  readonly updates: readonly OptimisticUpdate[]
  /** Layers are applied from the lowest up. */
  readonly rank: number
  /**
   * True if another worker queued the mutation, so data may have been fetched without regard to it.
   */
  readonly isInherited: boolean
  /** True if the server may have applied the mutation, so a fetch's result may include it. */
  isInDoubt: boolean
  /** When it succeeded, as a stamp and by the steady clock. */
  confirmed?: { stamp: number; time: number }
  /** The queries on which its `update` has been reported to throw. */
  reportedOn?: Set<string>
}
