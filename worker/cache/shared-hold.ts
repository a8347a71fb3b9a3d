import type { Presence, QueryHolder, Write } from '../../shared/engine/handles.js'
import { Hold } from '../../shared/engine/hold.js'
import type { State } from '../../shared/engine/state.js'
import type { CancelOptions } from '../../shared/errors.js'
import type { Provenance } from '../../shared/wire/protocol.js'
import type { TabLayers } from '../layers/tab-layers.js'
import type { SharedEntry } from './shared-entry.js'

/** Whoever acts on the shared cache: a tab, or the worker itself, which has no id. */
export interface Actor extends Presence {
  readonly id?: string
  readonly isMutating?: boolean
  /** By the steady clock: a clear after this time voids what it has put into the cache. */
  readonly since: number
  /** Stamps of when the tab last changed something on the server, and of its reload. */
  readonly barriers?: { change: number; reload: number }
}

export function idsOf(actors: Iterable<Actor>): Set<string | undefined> {
  return new Set([...actors].map(({ id }) => id))
}

export interface SharedHolder extends QueryHolder {
  /** How many the tab has on the query, if it has said. */
  readonly observers?: number
  readonly layers?: TabLayers
  removed?(): void
  /** The tab is to run these updaters of its own on `copy`, which has `marks`. */
  redo?(seqs: number[], marks: Provenance['marks'], copy: unknown, merged: unknown): void
  /** The tab is to go on with the state that it has, and share only requests, or nothing. */
  dismiss?(level: 'requests' | 'tab'): void
}

/** A hold on a shared entry. It tells the entry whose doing each change is. */
export class SharedHold extends Hold<SharedEntry> {
  declare readonly tab: Actor
  declare readonly holder: SharedHolder
  /** The tab has a query of its own, and only asks this one for results. It observes nothing here. */
  isPassive = false
  /** Whether the tab would have data by now if it shared nothing. */
  hasOwnData = false
  /** Whether the tab has shown or fetched the query, so that the cached pages count as its own. */
  hasRead = false
  /** For a passive hold: the tab's last observer has left since its last request. */
  hasLeft = false
  /** The date that the tab itself has given to the data. */
  ownDate = 0
  #isObservedInTab = false

  override watch(isObserved: boolean, isActive: boolean): void {
    if (!this.isPassive) return super.watch(isObserved, isActive)
    const wasObserved = this.#isObservedInTab
    this.#isObservedInTab = isObserved
    if (!wasObserved || isObserved) return
    this.hasLeft = true
    this.entry.requests.stopIfUnwanted()
  }

  override cancel(options: CancelOptions): void {
    if (this.isPassive) this.entry.requests.abandon(this)
    else this.entry.requests.cancel(this.tab, options)
  }

  override write({ compute, updatedAt, isUpdater }: Write): unknown {
    const data = compute(this.entry.state.data)
    if (data === undefined) return undefined
    const action = { type: 'success', data, dataUpdatedAt: updatedAt, manual: true } as const
    this.ownDate = updatedAt ?? 0
    this.entry.change(this.tab, action, isUpdater)
    return data
  }

  override invalidate(): void {
    this.entry.invalidate(this.tab)
  }

  override setState(state: Partial<State>): void {
    this.entry.change(this.tab, { type: 'setState', state })
  }

  override reset(state: State): void {
    this.entry.empty(this.tab, () => this.entry.reset(state))
  }

  override release(): void {
    const { edits } = this.entry
    if (this.tab.id && edits?.showsOwnData(this.tab.id)) edits.delete(this.tab.id)
    super.release()
    this.entry.reconsider()
  }
}
