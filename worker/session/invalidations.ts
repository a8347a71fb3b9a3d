import type { Invalidation } from '../../shared/wire/protocol.js'
import type { BatchSender, PendingEvent } from './batch-sender.js'

/** For a tab that is further behind, one invalidation of everything stands in for them all. */
const MAX_UNSENT = 100

/** The invalidations that a tab has yet to hear of, for the queries that only it holds. */
export class Invalidations {
  /** Whether the tab has any such query. */
  isWanted = false
  readonly #sender: BatchSender
  #unsent: Invalidation[] | undefined

  constructor(sender: BatchSender) {
    this.#sender = sender
  }

  add(invalidation: Invalidation): void {
    if (!this.isWanted) return
    const unsent = this.#unsent ?? this.#startEvent()
    if (unsent.push(invalidation) <= MAX_UNSENT) return
    const refetches = unsent.some((one) => one.refetches)
    unsent.splice(0, Infinity, { filter: {}, stamp: invalidation.stamp, refetches })
  }

  #startEvent(): Invalidation[] {
    const invalidations: Invalidation[] = (this.#unsent = [])
    const event: PendingEvent = () => {
      if (this.#unsent === invalidations) this.#unsent = undefined
      return { type: 'invalidated', invalidations }
    }
    this.#sender.emit(event)
    return invalidations
  }
}
