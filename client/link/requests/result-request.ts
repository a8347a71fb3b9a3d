import type { Intent, Outcome, QueryHandle, Success } from '../../../shared/engine/handles.js'
import type { Attempt } from '../../../shared/engine/policy.js'
import { CancelledError } from '../../../shared/errors.js'
import type { SharedCall } from '../types.js'
import type { ResultHolder } from './result-holder.js'

export interface RequestTerms extends SharedCall {
  /** The result's request must have begun after this logical timestamp of the worker's. */
  after: number
  /** For a page: whether another tab could ask for the same one. */
  lingers: boolean
}

export interface RequestListener {
  /** Whether a result from the cache will do. */
  accepts(cached: Success): boolean
  /** The worker has given a result, which the tab may no longer be waiting for. */
  received(result: Success): void
  /** Called as this tab's own function starts. The returned callback runs if its result is used. */
  calling(): () => void
  /**
   * `outcome` is `undefined` if the worker dropped the request because nobody wanted it any more.
   */
  ended(outcome: Outcome | undefined): void
}

/** One wait of a tab for the shared result of a query, or of one of its pages. */
export class ResultRequest {
  /** The failed attempts that the tab's own state has been told of. */
  failureCount = 0
  readonly #result: ResultHolder
  readonly #call: RequestTerms
  readonly #listener: RequestListener
  #asks = 0
  /** True if the tab's last observer has left since the last `#ask`. */
  #hasLeft = false
  #isRenewed = false
  #hasRun = false
  /** When a cached result will do, as the call that started the request had it. */
  #condition: Intent = {}

  constructor(result: ResultHolder, call: RequestTerms, listener: RequestListener) {
    this.#result = result
    this.#call = call
    this.#listener = listener
  }

  get hasFunction(): boolean {
    return this.#call.run !== undefined
  }

  start(intent: Intent): void {
    this.#result.request = this
    this.#condition = { ifStaleAt: intent.ifStaleAt, ifEmpty: intent.ifEmpty }
    this.#ask(intent, true)
  }

  watch(isObserved: boolean): void {
    this.#hasLeft ||= !isObserved
    this.#handle.watch(isObserved, false)
  }

  /** Call when another call in the tab joins the tab's own fetch. */
  join({ cancelRefetch }: Intent): void {
    // In one cache, a refetch joins the first load. Here that may be another tab's, from before the
    // server changed, so the tab asks once for a request that begins now.
    const renews = cancelRefetch !== undefined && !this.#isRenewed
    this.#isRenewed ||= renews
    if (!renews && !this.#hasLeft) return
    if (this.#isRenewed) this.#ask({ cancelRefetch: false })
    else this.#ask(this.#condition, true)
  }

  resume(): void {
    this.#handle.resume()
  }

  /** Call when the tab's own fetch is cancelled. The shared one goes on if another tab wants it. */
  cancel(): void {
    if (this.#close() && !this.#call.page) this.#handle.cancel({ revert: true })
  }

  /** Calls the tab's function for all who wait. */
  async run(leased: Attempt): Promise<unknown> {
    const returned = this.#listener.calling()
    this.#hasRun = true
    let data: unknown
    try {
      data = await this.#call.run?.(leased)
    } catch (error) {
      // The fetch may be over, and a refetch must not join a failure that is already known.
      this.#isRenewed = false
      throw error
    }
    // Use the result without waiting for the worker's echo. A page waits, for its ordering
    // timestamp.
    if (!this.#call.page && leased.isLive() && this.#close()) {
      returned()
      this.#listener.ended({ ok: true, data })
    }
    return data
  }

  get #handle(): Pick<QueryHandle, 'watch' | 'fetch' | 'cancel' | 'resume'> {
    const { replica } = this.#result
    return replica.local ?? replica
  }

  /** Sends the request to the shared cache. Only the answer to the latest one counts. */
  #ask(intent: Intent, checksAnswer = false): void {
    const ask = ++this.#asks
    this.#hasLeft = false
    const policy = this.#result.lend(this.#call.policy)
    this.#handle.fetch({ ...intent, after: this.#call.after }, policy, (outcome) => {
      if (outcome.ok) this.#listener.received(outcome)
      if (ask !== this.#asks || this.#result.request !== this) return
      // The worker was lost before it had checked that the cached data is good enough.
      const isUnchecked = outcome.ok && this.#result.replica.local && !this.#hasRun
      const isRefused = outcome.ok && outcome.skipped && !this.#listener.accepts(outcome)
      // Ask again unconditionally. That answer needs no check, so this happens only once.
      if (checksAnswer && (isUnchecked || isRefused)) return this.#ask({})
      const isDropped = this.#hasLeft && !outcome.ok && outcome.error instanceof CancelledError
      this.#close()
      this.#listener.ended(isDropped ? undefined : outcome)
    })
  }

  /** Ends the request. Returns whether it was still open. */
  #close(): boolean {
    const result = this.#result
    if (result.request !== this) return false
    result.request = undefined
    if (this.#call.page) result.replica.leave({ lingers: this.#call.lingers })
    return true
  }
}
