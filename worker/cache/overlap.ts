import type { CancelTimer } from '../../shared/clock.js'
import type { SharedEntry } from './shared-entry.js'
import type { SharedFetch } from './shared-fetch.js'
import type { SharedHold } from './shared-hold.js'

/**
 * How long a tab waits on another tab's attempt before it gets its own. Doubles at each repeat. It
 * is a little over five seconds, so that a function's own five-second timeout fires first.
 */
export const PATIENCE_MS = 5025

/**
 * Keeps one hung request from blocking every tab. A tab that waits too long on another's attempt
 * gets one of its own, so there are never more than the tabs would have made apart. The attempt
 * that it replaces runs on, and the first answer wins.
 */
export class Overlap {
  readonly #entry: SharedEntry
  readonly #onOverdue: () => boolean
  readonly #replaced = new Set<SharedFetch>()
  #repeats = 0
  #cancelTimer: CancelTimer | undefined

  /** `onOverdue` returns whether it has started another attempt. */
  constructor(entry: SharedEntry, onOverdue: () => boolean) {
    this.#entry = entry
    this.#onOverdue = onOverdue
  }

  /** Whether an attempt that was started for this hold is still running. */
  isServing(hold: SharedHold): boolean {
    const fetches = [this.#entry.current, ...this.#replaced]
    return fetches.some((fetch) => fetch?.hold === hold && fetch.isRunning)
  }

  /** Starts the overdue timer. Call while a tab other than the fetch's own depends on the fetch. */
  watch(fetch: SharedFetch): void {
    const { clock } = this.#entry.host
    const ageMs = fetch.isRunning ? Math.max(0, clock.elapsed() - fetch.attemptedAt) : 0
    this.#cancelTimer ??= clock.after(Math.max(0, PATIENCE_MS * 2 ** this.#repeats - ageMs), () => {
      this.#cancelTimer = undefined
      this.#repeats++
      if (!this.#onOverdue()) this.#repeats--
    })
  }

  unwatch(): void {
    this.#cancelTimer?.()
    this.#cancelTimer = undefined
  }

  /** Lets a fetch that is being replaced finish its attempt. Keeps at most one for each tab. */
  keep(fetch: SharedFetch): void {
    for (const earlier of this.#replaced) {
      if (!earlier.isRunning || earlier.hold === fetch.hold) this.#stop(earlier)
    }
    this.#replaced.add(fetch)
  }

  /** Stops the replaced fetches that began no later than `stamp`. */
  stopUpTo(stamp: number): void {
    for (const fetch of this.#replaced) if (fetch.begunAt <= stamp) this.#stop(fetch)
  }

  #stop(fetch: SharedFetch): void {
    this.#replaced.delete(fetch)
    fetch.retrier.stop()
  }
}
