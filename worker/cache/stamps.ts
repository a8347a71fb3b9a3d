import type { Clock } from '../../shared/clock.js'

const STEP_MS = 1 / 1024

/**
 * Issues logical timestamps ("stamps"). They follow the steady clock and strictly increase, also
 * from one worker to the next and when the date is set back.
 */
export class Stamps {
  readonly #clock: Clock
  #last = 0

  constructor(clock: Clock) {
    this.#clock = clock
  }

  next(): number {
    return (this.#last = Math.max(this.#last + STEP_MS, this.#clock.steady()))
  }

  /** Ensures that every stamp issued from now on is greater than `stamp`. */
  advancePast(stamp: number): void {
    this.#last = Math.max(this.#last, stamp)
  }
}
