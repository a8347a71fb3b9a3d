import type { CancelTimer } from '../../shared/clock.js'
import type { Write } from '../../shared/engine/handles.js'
import type { Action, State } from '../../shared/engine/state.js'
import { isObject } from '../../shared/objects.js'
import { isEqual } from '../../shared/patch/equal.js'
import { merge, unmerge } from '../../shared/patch/merge.js'
import { reconcile } from '../../shared/patch/reconcile.js'
import { tabClock } from '../core/managers/timeout.js'

const LONGEST_RECHECK_MS = 10_000
const UNLINKED_VIEW_MS = 60_000

interface Recheck {
  view: unknown
  /** The worker's last view, or its data if it had no view. */
  last: unknown
  /** If false, the edits stay on show however long the refetch takes. */
  mayHaveFailed: boolean
  /** The query's count of updates when the refetch began. */
  begunAt?: number
  cancel: CancelTimer
}

/** The query that an overlay is on. */
export interface Overlaid {
  overlay?: Overlay
  readonly state: State
  /** Whether a worker can put layers on it. */
  readonly isLinked?: boolean
  changed(state: State, action: Action): void
  /** Marks the query stale, and fetches it if it is observed. Returns whether it does. */
  refetch?(): boolean
}

/** A layer whose function this tab has. */
export interface TabLayer {
  /** True if the worker has the layer too, so that its next view replaces this one. */
  readonly isInWorker: boolean
  /** True if the tab itself has sent the mutation, so that the server's data may include it. */
  readonly isSent: boolean
  apply(data: unknown): unknown
  isAbsentFrom(data: unknown): boolean
}

/**
 * What a query shows while it has optimistic updates ("layers"). Its engine knows only `base`. A
 * view is the data with the worker's layers applied.
 *
 *     base.data, or the worker's view of it ─▶ this tab's layers ─▶ query.state.data
 */
export class Overlay {
  base: State
  /** The worker's view, with this tab's later writes applied. */
  view: unknown
  /**
   * Older data to show under the layers, since newer data may already include one that was sent.
   */
  frozen: unknown
  /** While set, the overlay stays, and tells of each change to `base`. */
  onChange: (() => void) | undefined
  /** True if the tab has been without its worker, and may have missed a mutation's success. */
  wasCutOff = false
  /** True if the last fetch ended with the old data, because the worker withheld its result. */
  awaitsResult = false
  /** Replaced when the tab joins its worker. */
  query: Overlaid
  /** Set while lost edits stay on show until a refetch ends. Holds the view to show after that. */
  #recheck: Recheck | undefined
  readonly #layers = new Set<TabLayer>()
  #cache: { under: unknown; data: unknown } | undefined
  #shown: unknown
  /** The data that `view` was made from, while newer data waits for a view of its own. */
  #heldOn: unknown
  #cancelExpiry: CancelTimer | undefined

  private constructor(query: Overlaid) {
    this.query = query
    this.base = query.state
    this.#shown = this.base.data
  }

  static of(query: Overlaid): Overlay {
    return (query.overlay ??= new Overlay(query))
  }

  get layers(): ReadonlySet<TabLayer> {
    return this.#layers
  }

  get data(): unknown {
    const under = this.#under([])
    if (!this.#cache || this.#cache.under !== under) {
      this.#cache = { under, data: this.#under([...this.#layers]) }
    }
    return this.#cache.data
  }

  add(layer: TabLayer): void {
    this.#layers.add(layer)
    if (this.#cache?.data !== undefined) this.#cache.data = layer.apply(this.#cache.data)
  }

  delete(layer: TabLayer): void {
    if (this.#layers.delete(layer)) this.#cache = undefined
  }

  /** Goes back to the newest data, unless that may still include a layer. */
  thaw(): void {
    if (![...this.#layers].some(({ isSent }) => isSent)) this.frozen = undefined
  }

  /**
   * Takes the worker's `view` of `data`. `mayHaveFailed` is true if an edit that has gone from the
   * view may belong to a failed mutation.
   */
  setView(view: unknown, data: unknown = this.base.data, mayHaveFailed = true): void {
    const { wasCutOff } = this
    const next = view ?? data
    const base = this.#heldOn ?? this.base.data
    this.#heldOn = undefined
    const handedOver = [...this.#layers].filter(({ isInWorker }) => isInWorker)
    const shown = wasCutOff ? this.#under(handedOver) : this.view
    // Merged either way round, so that neither a changed value nor a new order counts.
    const lacksEdit = (): boolean =>
      ![merge(base, shown, next), merge(base, next, shown)].some((one) => isEqual(one, next))
    this.#advanceFrozen(data)
    this.wasCutOff = false
    this.#cancelExpiry?.()
    this.#cancelExpiry = undefined
    if (wasCutOff && shown !== undefined && lacksEdit()) this.#startRecheck(base, mayHaveFailed)
    if (this.#recheck) this.#keepEdits(this.#recheck, shown, view, next)
    else this.#adopt(view)
  }

  /**
   * Keeps what is shown until the next view: the data that comes meanwhile may include its layers.
   */
  holdView(): void {
    this.view ??= this.base.data
    this.#heldOn ??= this.base.data
  }

  /** Call when a mutation that the worker took over has already ended, so no view will show it. */
  missedEnd(): void {
    // After a disconnection, a new view is already on its way.
    if (this.wasCutOff) return
    const { view } = this
    this.wasCutOff = true
    // Wait a microtask, in case the rest of the worker's batch brings a view.
    void Promise.resolve().then(() => {
      if (this.wasCutOff) this.setView(view, this.base.data, false)
      this.refresh()
    })
  }

  /** Takes the engine's state, and returns the state to show, with the layers applied. */
  show(state: State, action: Action): State {
    const { fetchStatus, isInvalidated, status } = state
    const isFetched = action.type === 'success' && !action.manual
    if (state.data === undefined) this.view = this.#heldOn = undefined
    if (isFetched && this.view !== undefined && !this.query.isLinked) this.#expireView()
    if (isFetched) this.#advanceFrozen(state.data)
    const recheck = this.#recheck
    const hasResult = state.dataUpdateCount !== recheck?.begunAt && !this.awaitsResult
    const isRefetched = fetchStatus === 'idle' && !isInvalidated && hasResult
    const isStuck = fetchStatus === 'paused' || (fetchStatus === 'idle' && status === 'error')
    if (recheck?.begunAt !== undefined && (isRefetched || (isStuck && recheck.mayHaveFailed)))
      this.#adopt(recheck.view)
    if (this.base.data === undefined && state.data !== undefined) this.#admitFirst(state.data)
    this.base = state
    // The data that ends a layer equals the view as a rule, and must not cause a render.
    if (!isEqual(this.data, this.#shown)) this.#shown = this.data
    const data = this.#shown
    this.onChange?.()
    const isIdle = this.view === undefined && this.#layers.size === 0 && !this.onChange
    if (isIdle && data === state.data) this.query.overlay = undefined
    return data === state.data ? state : { ...state, data }
  }

  /** Call it after changing the view or the layers. */
  refresh(): void {
    if (this.query.overlay !== this || isEqual(this.data, this.#shown)) return
    this.query.changed(this.base, { type: 'setState', state: {} })
  }

  /** Gives the write that goes under the layers, and shows its expected effect with them on top. */
  write(write: Write): Write {
    const base = this.base.data
    if (base === undefined) return write
    const { compute, isUpdater } = write
    // A value may have been derived from what is shown, so strip the layers' changes from it.
    const value = isUpdater ? compute(base) : unmerge(base, this.data, compute(base))
    const follow = (data: unknown): unknown =>
      isUpdater && !isObject(data) ? compute(data) : merge(base, data, value)
    if (value !== undefined && this.view !== undefined) this.view = follow(this.view)
    if (value !== undefined && this.#heldOn !== undefined) this.#heldOn = follow(this.#heldOn)
    if (value !== undefined && this.frozen !== undefined)
      this.frozen = isUpdater ? follow(this.frozen) : value
    return { ...write, compute: (data) => (isUpdater && data !== base ? compute(data) : value) }
  }

  /** Moves `frozen` forward when that is safe, so that it does not lack what the views have shown. */
  #advanceFrozen(data: unknown): void {
    if (this.frozen === undefined || this.view === undefined) return
    if ([...this.#layers].every((layer) => !layer.isSent || layer.isAbsentFrom(data)))
      this.frozen = data
  }

  /** Handles the query's first data: keeps a layer that was sent only if that data lacks it. */
  #admitFirst(data: unknown): void {
    for (const layer of this.#layers) {
      if (!layer.isSent) continue
      if (layer.isAbsentFrom(data)) this.frozen = data
      else this.delete(layer)
    }
  }

  /** The view, the frozen data or the base data, whichever exists first, with `layers` applied. */
  #under(layers: TabLayer[]): unknown {
    if (this.base.data === undefined) return undefined
    const under = [this.view, this.frozen, this.base.data].find((data) => data !== undefined)
    return layers.reduce((data, { apply }) => apply(data), under)
  }

  /** What the worker's view has gained shows at once, and what it has lost stays. */
  #keepEdits(recheck: Recheck, shown: unknown, view: unknown, next: unknown): void {
    this.view = merge(recheck.last, shown, next)
    Object.assign(recheck, { view, last: next })
    this.#dropCovered()
  }

  #startRecheck(last: unknown, mayHaveFailed: boolean): void {
    this.#recheck?.cancel()
    const end = (): void => {
      if (this.#recheck === recheck) this.#adopt(recheck.view)
      this.refresh()
    }
    const cancel = tabClock.after(mayHaveFailed ? LONGEST_RECHECK_MS : Infinity, end)
    const recheck: Recheck = { view: undefined, last, mayHaveFailed, cancel }
    void Promise.resolve().then(() => {
      const isFetching = this.query.refetch?.() === true && this.base.fetchStatus === 'fetching'
      recheck.begunAt = this.base.dataUpdateCount
      if (!isFetching && mayHaveFailed) end()
    })
    this.#recheck = recheck
  }

  /**
   * With no worker to make a new view, drops the old one after a while so that newer data shows.
   */
  #expireView(): void {
    this.#cancelExpiry ??= tabClock.after(UNLINKED_VIEW_MS, () => {
      this.#adopt(undefined)
      this.refresh()
    })
  }

  #adopt(view: unknown): void {
    // A view can be made afresh from the data, with new copies of the rows that layers edit.
    this.view = view === undefined ? view : reconcile(this.#shown, view)
    this.#recheck?.cancel()
    this.#recheck = undefined
    this.#dropCovered()
  }

  #dropCovered(): void {
    for (const layer of this.#layers) if (layer.isInWorker) this.delete(layer)
  }
}
