import type { Invalidation } from '../../shared/wire/protocol.js'
import type { BatchSender, PendingEvent } from './batch-sender.js'

/** Beyond this many, the backlog collapses into one invalidation of everything. */
const MAX_UNSENT = 100

/** Queues invalidations for one tab, which applies them to the queries whose state it keeps. */
export class Invalidations {
  /** Whether the tab keeps the state of any query itself. */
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
