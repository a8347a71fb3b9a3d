import type { ViewChange } from '../../shared/wire/protocol.js'
import type { BatchScheduler } from '../session/batch-scheduler.js'

/** The view that one tab is known to have. Each crosses as a patch to the last, or to the data. */
export class ViewMirror {
  #sent: unknown

  forget(): void {
    this.#sent = undefined
  }

  /** Returns the patch to `view`, or `undefined` if there is no view. May throw `Unshareable`. */
  catchUp(batches: BatchScheduler, data: unknown, view: unknown): ViewChange | undefined {
    const isFresh = this.#sent === undefined
    const from = isFresh ? data : this.#sent
    this.#sent = undefined
    if (view === undefined) return undefined
    const patch = batches.packChange(from, view)
    this.#sent = view
    return { isFresh, patch }
  }
}
