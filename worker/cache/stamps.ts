import type { Clock } from '../../shared/clock.js'

const STEP_MS = 1 / 1024

/** Times that only go up, also from one worker to the next and when the clock is set back. */
export class Stamps {
  readonly #clock: Clock
  #last = 0

  constructor(clock: Clock) {
    this.#clock = clock
  }

  next(): number {
    return (this.#last = Math.max(this.#last + STEP_MS, this.#clock.steady()))
  }

  /** Every later stamp comes after this one. */
  witness(stamp: number): void {
    this.#last = Math.max(this.#last, stamp)
  }
}
