import type { OnOutcome, Outcome } from '../../../shared/engine/handles.js'
import { workerRunner } from '../../../shared/engine/policy.js'
import { hasBeenFetched, type State } from '../../../shared/engine/state.js'
import { CancelledError } from '../../../shared/errors.js'
import { describeChange } from './predictions.js'
import type { Replica } from './replica.js'
import { SubstituteAttempt } from './substitute-attempt.js'

/**
 * Overrides the shared state of a query in one tab, with its pending optimistic write ("edit") or
 * an error of its own. Few queries ever need one.
 */
export class OwnView {
  /** The state with this tab's pending edit, after another tab has replaced the data. */
  edit: State | undefined
  /** Whether the worker last reported that the shared data lacks this tab's edit. */
  isOverruled = false
  /** The error that the query showed before a clear, or before the tab joined. */
  keptError: State | undefined
  readonly #replica: Replica
  #attempt: SubstituteAttempt | undefined
  #editSeq = 0

  constructor(replica: Replica) {
    this.#replica = replica
  }

  get state(): State {
    const { edit } = this
    const shared = this.#replica.pending.head.state
    const hasNews =
      this.keptError?.data === undefined
        ? hasBeenFetched(shared)
        : shared.status === 'error' || shared.dataUpdatedAt !== this.keptError.dataUpdatedAt
    if (hasNews || shared.fetchStatus !== 'idle') this.keptError = undefined
    if (this.keptError) return { ...this.keptError, data: shared.data }
    const state = this.#withOwnErrors(shared)
    if (!edit) return state
    const status = state.status === 'pending' ? 'success' : state.status
    return { ...state, status, data: edit.data, dataUpdatedAt: edit.dataUpdatedAt }
  }

  /** Pins the data now shown as the edit, at least until the command `seq` is acknowledged. */
  keepEdit(seq = 0): void {
    const { state } = this.#replica.holder
    if (state.data !== undefined) this.edit ??= state
    this.#editSeq = Math.max(this.#editSeq, seq)
  }

  acknowledge(applied: number): void {
    if (!this.isOverruled && applied >= this.#editSeq) this.edit = undefined
  }

  /** Makes one attempt in this tab, if `error` is another tab's and lost its class or a field. */
  tryInstead(error: unknown): SubstituteAttempt | undefined {
    const { pending, holder } = this.#replica
    const earlier = this.#attempt
    if (earlier && earlier.damaged === error) return earlier
    if (!this.#isDamaged(error)) return undefined
    const attempt = (this.#attempt = new SubstituteAttempt(error))
    attempt.whenEnded((outcome) => {
      earlier?.stop(outcome)
      if (this.#attempt === attempt) this.#showOutcome(outcome, pending.head.state.error === error)
    })
    attempt.start((own) => holder.run(own), pending.head.state.fetchMeta ?? undefined)
    return attempt
  }

  /** Gives `use` the outcome of a shared fetch, or that of this tab's attempt in its place. */
  resolve(outcome: Outcome, use: OnOutcome): void {
    const attempt = outcome.ok ? undefined : this.tryInstead(outcome.error)
    if (attempt) return attempt.whenEnded(use)
    if (!outcome.ok || !outcome.skipped) this.#takeRunning()?.stop(outcome)
    use(outcome)
  }

  /**
   * Stops the tab's own attempt. Its waiters get `data`, or a `CancelledError` if there is none.
   */
  cancel(data: unknown): void {
    const error = new CancelledError()
    this.#takeRunning()?.stop(data === undefined ? { ok: false, error } : { ok: true, data })
  }

  /** Aborts the tab's own attempt without notifying its waiters, which have moved elsewhere. */
  close(): void {
    this.#takeRunning()?.abort()
  }

  /** `isCurrent`: the shared query still has the error that the attempt was made for. */
  #showOutcome(outcome: Outcome, isCurrent: boolean): void {
    const replica = this.#replica
    if (outcome.ok && isCurrent && !replica.passive) {
      replica.write({ compute: () => outcome.data, isUpdater: false })
    } else {
      replica.show(describeChange(outcome.ok ? 'setState' : 'error', replica.state))
    }
  }

  #takeRunning(): SubstituteAttempt | undefined {
    const attempt = this.#attempt
    if (attempt?.outcome) return undefined
    this.#attempt = undefined
    return attempt
  }

  #withOwnErrors(state: State): State {
    const { error, fetchFailureReason: reason } = state
    if (this.#isDamaged(error)) {
      const own = this.#attempt?.damaged === error ? this.#attempt : undefined
      const status = state.data === undefined ? 'pending' : 'success'
      const fetchStatus = own && !own.outcome ? 'fetching' : state.fetchStatus
      state =
        own?.outcome?.ok === false
          ? { ...state, error: own.outcome.error }
          : { ...state, status, error: null, fetchStatus }
    }
    if (!this.#isDamaged(reason)) return state
    return { ...state, fetchFailureReason: reason === error ? state.error : null }
  }

  /** Whether `error` was damaged in transit, and this tab has a function to throw its own. */
  #isDamaged(error: unknown): boolean {
    const { wire, holder } = this.#replica
    return wire.errors.isDamaged(error) && workerRunner(holder.policy()) !== undefined
  }
}
