import type { OnOutcome, Outcome } from '../../../shared/engine/handles.js'
import { LazySignal } from '../../../shared/lazy-signal.js'
import type { Runner } from '../../../shared/engine/policy.js'
import type { FetchMeta } from '../../../shared/engine/state.js'

/** One attempt with this tab's function, for when another tab's error lost its class or a field. */
export class SubstituteAttempt {
  outcome: Outcome | undefined
  readonly #signal = new LazySignal()
  readonly #waiters: OnOutcome[] = []

  constructor(readonly damaged: unknown) {}

  start(run: Runner, fetchMeta: FetchMeta | undefined): void {
    const signal = this.#signal
    run({
      get signal() {
        return signal.read()
      },
      failureCount: 0,
      fetchMeta,
      isLive: () => !this.outcome,
      resolve: (data) => this.#end({ ok: true, data }),
      reject: (error) => this.#end({ ok: false, error }),
    })
  }

  whenEnded(waiter: OnOutcome): void {
    if (this.outcome) waiter(this.outcome)
    else this.#waiters.push(waiter)
  }

  /** Aborts the attempt, and gives its waiters `outcome` instead. */
  stop(outcome: Outcome): void {
    if (this.outcome) return
    this.#end(outcome)
    this.#signal.abort()
  }

  /** As `stop`, but nobody is told. */
  abort(): void {
    this.#waiters.length = 0
    this.stop({ ok: true, data: undefined })
  }

  #end(outcome: Outcome): void {
    this.outcome ??= outcome
    for (const waiter of this.#waiters.splice(0)) waiter(this.outcome)
  }
}
