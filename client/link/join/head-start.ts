import type { Retrier } from '../../../shared/engine/retrier.js'
import { isEqual } from '../../../shared/patch/equal.js'
import type { EarlyCall } from '../../connect/early-binding.js'
import { attemptsByContext, type FunctionCall } from '../../core/query/query-fetcher.js'

/** The calls of a query's function that the tab made before it joined, for its next attempt. */
export class HeadStart {
  readonly #calls: EarlyCall[]
  /** Owns the signal that those calls were given. */
  readonly #retrier: Retrier
  #isAdopted = false

  constructor(calls: EarlyCall[], retrier: Retrier) {
    this.#calls = [...calls]
    this.#retrier = retrier
  }

  /** By the steady clock: when the next call was made, if any is left. */
  get begunAt(): number | undefined {
    return this.#calls[0]?.begunAt
  }

  /** The result of the same call, if that has been made and is still good enough. */
  adopt({ attempt, context, page }: FunctionCall): Promise<unknown> | undefined {
    const early = this.#calls.shift()
    if (!early || attempt.needsNewRequest || !isEqual(early.page, page)) {
      this.#isAdopted &&= !early
      return void this.end()
    }
    this.#isAdopted = true
    attemptsByContext.set(early.context, attempt)
    const retrier = this.#retrier
    if (retrier.isAbortable) context.signal.addEventListener('abort', () => retrier.stop())
    return early.result
  }

  /** Aborts the calls, unless an attempt has taken them over. */
  end(): void {
    this.#calls.length = 0
    if (!this.#isAdopted) this.#retrier.stop()
  }
}
