import { applyPatch } from '../../shared/patch/apply.js'
import { merge } from '../../shared/patch/merge.js'
import type { Update, ViewChange } from '../../shared/wire/protocol.js'
import type { PendingWrites } from '../link/query/pending-writes.js'
import type { ReplicaHolder } from '../link/types.js'
import type { Wire } from '../link/wire.js'
import { Overlay } from './overlay.js'

/** The view that `change` describes, given the last one and the data under it. */
export function nextView(wire: Wire, last: unknown, data: unknown, change?: ViewChange): unknown {
  return (
    change && applyPatch(change.isFresh ? data : last, wire.serializer.unpackChange(change.patch))
  )
}

/**
 * Passes the worker's updates about one replica's optimistic layers to the query that shows them.
 */
export class SharedLayers {
  readonly #wire: Wire
  readonly #pending: PendingWrites
  readonly #holder: ReplicaHolder
  /**
   * The last update, and whether the query has been given it. Unset until this worker sends one.
   */
  #last: { news: Update['layers']; isHeard?: boolean } | undefined
  #view: unknown

  constructor(wire: Wire, pending: PendingWrites, holder: ReplicaHolder) {
    this.#wire = wire
    this.#pending = pending
    this.#holder = holder
  }

  /** Whether the query has no layers, and has been told so. */
  get isOver(): boolean {
    return this.#last?.isHeard === true && !this.#last.news
  }

  get isAwaited(): boolean {
    return !this.#last?.isHeard
  }

  takeIn(news: Update['layers']): void {
    this.#view = nextView(this.#wire, this.#view, this.#pending.confirmed.state.data, news?.view)
    this.#last = { news }
  }

  lost(): void {
    this.#last = undefined
    this.#holder.onLayers?.({ isUnknown: true })
  }

  /** Shows the last update. `isWriting`: the tab has unconfirmed writes, which the view lacks. */
  publish(isWriting: boolean): void {
    const [holder, last, view] = [this.#holder, this.#last, this.#view]
    const { confirmed, head } = this.#pending
    if (!last || last.isHeard) return
    if (last.news?.isUnknown) {
      return holder.overlay?.holdView()
    }
    if (holder.onLayers) {
      holder.onLayers(last.news, confirmed.state.data)
    } else if (confirmed.state.data === undefined) {
      return
    } else if (!isWriting) {
      Overlay.of(holder).setView(view, head.state.data, this.#wire.hasMissedOnlyFailures)
    } else {
      // A view that is already on show has those writes.
      if (view === undefined || holder.overlay?.view !== undefined) return
      return Overlay.of(holder).setView(merge(confirmed.state.data, view, head.state.data))
    }
    last.isHeard = true
  }
}
