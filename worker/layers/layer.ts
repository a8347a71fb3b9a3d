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
  /** It was queued through another worker, so a copy of a query may have been fetched without it. */
  readonly isInherited: boolean
  /** The server may have applied it, so a fetch's result may include it. */
  isInDoubt: boolean
  /** When it succeeded, as a stamp and by the steady clock. */
  confirmed?: { stamp: number; time: number }
  /** The queries on which its `update` has been reported to throw. */
  reportedOn?: Set<string>
}
