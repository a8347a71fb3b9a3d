import type { OnOutcome, Outcome } from './handles.js'
import type { Hold } from './hold.js'
import type { Policy } from './policy.js'

export interface Asker {
  hold: Hold
  policy: Policy
}

/** Those who asked for a query's current fetch. */
export class Waiters {
  /**
   * A withdrawn hold maps to `undefined`: it still gets the outcome, but its options do not count.
   */
  readonly #askers = new Map<Hold, Asker | undefined>()
  readonly #callbacks: OnOutcome[] = []
  #superseded: OnOutcome[] = []

  get askers(): Asker[] {
    return [...this.#askers.values()].filter((asker) => asker !== undefined)
  }

  /** Returns whether this hold is asking for the first time. */
  add(hold: Hold, policy: Policy, done: OnOutcome | undefined): boolean {
    const isNewcomer = !this.has(hold)
    this.#askers.set(hold, { hold, policy })
    if (done) this.#callbacks.push(done)
    return isNewcomer
  }

  has(hold: Hold): boolean {
    return this.#askers.has(hold)
  }

  /** False once it has withdrawn. */
  isAsking(hold: Hold): boolean {
    return this.#askers.get(hold) !== undefined
  }

  withdraw(hold: Hold): void {
    if (this.has(hold)) this.#askers.set(hold, undefined)
  }

  /** Call when a new fetch inherits these waiters. They are answered after the new fetch's own. */
  supersede(): void {
    this.#superseded = [...this.#callbacks.splice(0), ...this.#superseded]
  }

  answer(outcome: Outcome): void {
    for (const done of [...this.#callbacks, ...this.#superseded]) done(outcome)
  }
}
