import { CancelledError } from '../../../shared/errors.js'
import type { Intent, Outcome, QueryHandle, Success } from '../../../shared/handles.js'
import type { Attempt } from '../../../shared/policy.js'
import type { SharedCall } from '../types.js'
import type { ResultHolder } from './result-holder.js'

export interface RequestListener {
  /** The worker has given a result, which the tab may no longer be waiting for. */
  received(result: Success): void
  /** This tab's own function is being called. The result is told once that has returned. */
  calling(): () => void
  /** With nothing if the worker has dropped the request, since nobody wanted it any more. */
  ended(outcome: Outcome | undefined): void
}

/** One wait of a tab for the shared result of a query, or of one of its pages. */
export class ResultRequest {
  /** The failed attempts that the tab's own state has been told of. */
  failureCount = 0
  readonly #result: ResultHolder
  readonly #call: SharedCall
  readonly #after: number
  readonly #listener: RequestListener
  #asks = 0
  /** The tab's last observer has left since it last asked. */
  #hasLeft = false
  #isRenewed = false
  #hasRun = false

  constructor(result: ResultHolder, call: SharedCall, after: number, listener: RequestListener) {
    this.#result = result
    this.#call = call
    this.#after = after
    this.#listener = listener
  }

  get hasFunction(): boolean {
    return this.#call.run !== undefined
  }

  start(intent: Intent): void {
    this.#result.request = this
    this.#ask(intent)
  }

  watch(isObserved: boolean): void {
    this.#hasLeft ||= !isObserved
    this.#handle.watch(isObserved, false)
  }

  /** Another call in the tab has joined the tab's own fetch. */
  join({ cancelRefetch }: Intent): void {
    // A refetch joins a first load, but one of another tab's may have begun before this tab's would.
    const renews = cancelRefetch !== undefined && !this.#isRenewed
    this.#isRenewed ||= renews
    if (renews || this.#hasLeft) this.#ask(this.#isRenewed ? { cancelRefetch: false } : {})
  }

  resume(): void {
    this.#handle.resume()
  }

  /** The tab's own fetch has been cancelled. The shared one goes on if another tab wants it. */
  cancel(): void {
    if (this.#close() && !this.#call.page) this.#handle.cancel({ revert: true })
  }

  /** Calls the tab's function for all who wait. */
  async run(leased: Attempt): Promise<unknown> {
    const returned = this.#listener.calling()
    this.#hasRun = true
    const data = await this.#call.run?.(leased)
    // The tab need not wait to hear its own answer back, except for the stamp that orders pages.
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

  /** Only the answer to the last question counts. */
  #ask(intent: Intent): void {
    const ask = ++this.#asks
    this.#hasLeft = false
    const policy = this.#result.lend(this.#call.policy)
    this.#handle.fetch({ ...intent, after: this.#after }, policy, (outcome) => {
      if (outcome.ok) this.#listener.received(outcome)
      if (ask !== this.#asks || this.#result.request !== this) return
      // The worker was lost before it had checked that the cached data is good enough.
      const isUnchecked = outcome.ok && this.#result.replica.local && !this.#hasRun
      if (isUnchecked && ask === 1) return this.#ask({})
      const isDropped = this.#hasLeft && !outcome.ok && outcome.error instanceof CancelledError
      this.#close()
      this.#listener.ended(isDropped ? undefined : outcome)
    })
  }

  /** Returns whether it was still open. */
  #close(): boolean {
    const result = this.#result
    if (result.request !== this) return false
    result.request = undefined
    if (this.#call.page) result.replica.leave({ lingers: true })
    return true
  }
}
