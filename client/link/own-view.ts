import { hasBeenFetched, type State } from '../../shared/state.js'
import type { OwnAttempt } from './own-attempt.js'

/** Where one tab shows something other than the shared state of a query. Few queries need one. */
export class OwnView {
  /** The state with this tab's pending edit, after another tab has replaced the data. */
  edit: State | undefined
  /** The worker's last word on whether the shared data lacks that edit. */
  isOverruled = false
  /** The error that the query showed before a clear. */
  keptError: State | undefined
  attempt: OwnAttempt | undefined
  #editSeq = 0

  /** `seq` is for a write of which the worker has yet to say that it is overruled. */
  keepEdit(shown: State, seq = 0): void {
    if (shown.data !== undefined) this.edit ??= shown
    this.#editSeq = Math.max(this.#editSeq, seq)
  }

  acknowledge(applied: number): void {
    if (!this.isOverruled && applied >= this.#editSeq) this.edit = undefined
  }

  /** `isDamaged` tells the errors that this tab must not show. */
  apply(state: State, isDamaged: (error: unknown) => boolean): State {
    const { edit, attempt } = this
    if (hasBeenFetched(state) || state.fetchStatus !== 'idle') this.keptError = undefined
    if (this.keptError) return { ...this.keptError, data: state.data }

    const { error, fetchFailureReason: reason } = state
    if (isDamaged(error)) {
      const own = attempt?.damaged === error ? attempt : undefined
      const status = state.data === undefined ? 'pending' : 'success'
      const isTrying = own && !own.outcome
      state =
        own?.outcome?.ok === false
          ? { ...state, error: own.outcome.error }
          : { ...state, status, error: null, ...(isTrying && { fetchStatus: 'fetching' }) }
    }
    if (isDamaged(reason)) {
      state = { ...state, fetchFailureReason: reason === error ? state.error : null }
    }
    if (!edit) return state
    const status = state.status === 'pending' ? 'success' : state.status
    return { ...state, status, data: edit.data, dataUpdatedAt: edit.dataUpdatedAt }
  }
}
