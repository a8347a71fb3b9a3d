import type { CancelTimer } from '../../shared/clock.js'
import { coalesce, isolate } from '../../shared/functions.js'
import { tabClock } from './managers/timeout.js'

/** Something that leaves its cache when its time is up. */
export interface Collectable {
  collect(): void
}

/**
 * The last timer made in this tick, which more items may join. Reset each tick, since a test may
 * swap in fake timers.
 */
let joinable: CollectionTimer | undefined
const closeAfterTick = /* @__PURE__ */ coalesce(() => (joinable = undefined))

/**
 * One garbage-collection timer for all that are due together. A timer for each query would double
 * the cost of creating one.
 */
export class CollectionTimer {
  readonly #items = new Set<Collectable>()
  readonly #dueAt: number
  readonly #cancel: CancelTimer

  private constructor(delayMs: number, dueAt: number) {
    closeAfterTick()
    this.#dueAt = dueAt
    this.#cancel = tabClock.after(delayMs, () => {
      joinable = undefined
      for (const item of this.#items) if (this.#items.delete(item)) isolate(() => item.collect())
    })
  }

  static add(item: Collectable, delayMs: number): CollectionTimer {
    const dueAt = Date.now() + delayMs
    if (!joinable || joinable.#dueAt !== dueAt || joinable.#items.size === 0) {
      joinable = new CollectionTimer(delayMs, dueAt)
    }
    joinable.#items.add(item)
    return joinable
  }

  delete(item: Collectable): void {
    if (this.#items.delete(item) && this.#items.size === 0) this.#cancel()
  }
}
