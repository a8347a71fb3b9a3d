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
  /** Steady-clock time. A clear after it discards what the actor has put into the cache. */
  readonly since: number
  /**
   * Logical timestamps of the tab's last change on the server, and of its reload. A request that
   * began before either cannot stand in for one of the tab's own.
   */
  readonly barriers?: { change: number; reload: number }
}

export function idsOf(actors: Iterable<Actor>): Set<string | undefined> {
  return new Set([...actors].map(({ id }) => id))
}

export interface SharedHolder extends QueryHolder {
  /** How many observers the tab has on the query, if it has reported that. */
  readonly observers?: number
  readonly layers?: TabLayers
  removed?(): void
  /**
   * Asks the tab to rerun its updaters `seqs` on `copy`, an earlier worker's data that arrived
   * late, for a more exact result than `merged`. `marks` names the writes that `copy` already has.
   */
  redo?(seqs: number[], marks: Provenance['marks'], copy: unknown, merged: unknown): void
  /** Tells the tab to keep its current state, and from now on share only requests, or nothing. */
  dismiss?(level: 'requests' | 'tab'): void
}

/** One actor's reference to a shared entry. Attributes each change to that actor. */
export class SharedHold extends Hold<SharedEntry> {
  declare readonly tab: Actor
  declare readonly holder: SharedHolder
  /**
   * True if the tab keeps its own state and only asks for results. It then counts as no observer.
   */
  isPassive = false
  /** Whether the tab would have data by now if it shared nothing. */
  hasOwnData = false
  /** Whether the tab has shown or fetched the query, so that the cached pages count as its own. */
  hasRead = false
  /** For a passive hold: the tab's last observer has left since its last request. */
  hasLeft = false
  /** The `dataUpdatedAt` that this tab last set itself. */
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
