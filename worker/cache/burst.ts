import type { CancelTimer, Clock } from '../../shared/clock.js'
import type { Actor } from './shared-hold.js'

/** How far apart tabs may react to one event and still count as one burst. */
const QUIET_MS = 40

/**
 * Refetches that several tabs call for at about the same time, as when each hears a socket's event.
 * The first goes out at once, and the others share one that follows it.
 *
 *     A: ●━━━━━━━━━┓
 *     B:   ○       ┣━━━━━━━━━▶
 *     C:     ○     ┛
 */
export class Burst {
  isQuiet = false
  /** True once every tab has asked. */
  #isComplete = false
  readonly #clock: Clock
  readonly #tabs = new Set<Actor>()
  readonly #onQuiet: () => void
  #cancelTimer: CancelTimer | undefined

  constructor(clock: Clock, onQuiet: () => void) {
    this.#clock = clock
    this.#onQuiet = onQuiet
  }

  /** Adds a tab to the burst. Returns false if it has already asked, which implies a new event. */
  admit(tab: Actor, tabCount: number): boolean {
    if (this.#tabs.has(tab)) return false
    this.#tabs.add(tab)
    this.end()
    this.isQuiet = this.#isComplete = this.#tabs.size >= tabCount
    this.#cancelTimer = this.#clock.after(this.isQuiet ? Infinity : QUIET_MS, () => {
      this.isQuiet = true
      this.#onQuiet()
    })
    return true
  }

  /**
   * Whether the follow-up fetch should wait for more tabs to ask. If the query was invalidated
   * during the first fetch, they have until that fetch ends.
   */
  holdsBack(isInvalidatedInFlight: boolean): boolean {
    return !this.#isComplete && (!this.isQuiet || isInvalidatedInFlight)
  }

  end(): void {
    this.#cancelTimer?.()
  }
}
