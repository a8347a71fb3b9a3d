import { merge } from '../../shared/patch/merge.js'
import type { Write } from '../../shared/handles.js'
import type { Action, State } from '../../shared/state.js'

/** The query that an overlay is on. */
export interface Overlaid {
  overlay?: Overlay
  readonly state: State
  /** Whether a worker can put layers on it. */
  readonly isLinked?: boolean
  changed(state: State, action: Action): void
}

/** A layer whose function this tab has. */
export interface TabLayer {
  /** The worker has it too, so the next view takes its place. */
  readonly isInWorker: boolean
  apply(data: unknown): unknown
}

/**
 * What a query shows while it has layers. Its engine knows only `base`.
 *
 *     base.data, or the worker's view of it ─▶ this tab's layers ─▶ query.state.data
 */
export class Overlay {
  base: State
  /** The worker's, with this tab's writes since. */
  view: unknown
  /** Shown in place of newer data, which may include a layer of this tab's. */
  frozen: unknown
  /** While set, the overlay stays, and tells of each change to `base`. */
  onChange: (() => void) | undefined
  readonly #query: Overlaid
  readonly #layers = new Set<TabLayer>()
  #cache: { under: unknown; data: unknown } | undefined
  #shown: unknown

  private constructor(query: Overlaid) {
    this.#query = query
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
    if (this.base.data === undefined) return undefined
    const under = [this.view, this.frozen, this.base.data].find((data) => data !== undefined)
    if (!this.#cache || this.#cache.under !== under) {
      this.#cache = {
        under,
        data: [...this.#layers].reduce((data, { apply }) => apply(data), under),
      }
    }
    return this.#cache.data
  }

  add(layer: TabLayer): void {
    this.#layers.add(layer)
    if (this.#cache) this.#cache.data = layer.apply(this.#cache.data)
  }

  delete(layer: TabLayer): void {
    if (this.#layers.delete(layer)) this.#cache = undefined
  }

  setView(view: unknown): void {
    this.view = view
    for (const layer of this.#layers) if (layer.isInWorker) this.delete(layer)
  }

  /** Takes the engine's state, and gives the query's. */
  show(state: State, action: Action): State {
    const isFetched = action.type === 'success' && !action.manual
    // With no worker to make a new one, the last view lasts as long as the data under it.
    if (state.data === undefined || (isFetched && !this.#query.isLinked)) this.view = undefined
    this.base = state
    const data = (this.#shown = this.data)
    this.onChange?.()
    if (this.view === undefined && this.#layers.size === 0 && !this.onChange)
      this.#query.overlay = undefined
    return data === state.data ? state : { ...state, data }
  }

  /** Call it after changing the view or the layers. */
  refresh(): void {
    if (this.#query.overlay !== this || Object.is(this.data, this.#shown)) return
    this.#query.changed(this.base, { type: 'setState', state: {} })
  }

  /** Gives the write that goes under the layers, and shows its expected effect on top of them. */
  write(write: Write): Write {
    const [shown, base] = [this.data, this.base.data]
    if (base === undefined) return write
    // A value may have been made from what is shown, and must not take the layers with it.
    const value = write.isUpdater ? undefined : merge(shown, write.compute(shown), base)
    const over = (data: unknown): unknown => {
      const after = write.isUpdater ? write.compute(data) : merge(base, data, value)
      return after === undefined ? data : after
    }
    if (!write.isUpdater && value === undefined) return write
    if (this.view !== undefined) this.view = over(this.view)
    if (this.frozen !== undefined) this.frozen = write.isUpdater ? over(this.frozen) : value
    return write.isUpdater ? write : { ...write, compute: () => value }
  }
}
