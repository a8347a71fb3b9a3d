import type { SharedEntry } from '../cache/shared-entry.js'

/**
 * Tracks one tab's changes to the cache. Each is marked in its entry's history until the tab knows
 * that it was applied, so that the next worker skips it if the tab sends it again.
 *
 * A "guess" or "edit" is an optimistic write: one made while the tab has a mutation pending. Nobody
 * would roll it back if the tab died.
 */
export class TabWrites {
  isMutating = false
  readonly #tab: string
  readonly #marked = new Map<SharedEntry, number>()
  readonly #optimistic = new Set<SharedEntry>()
  #blind = new WeakSet<SharedEntry>()

  constructor(tab: string) {
    this.#tab = tab
  }

  isRepeat(entry: SharedEntry, seq: number): boolean {
    return entry.history.hasApplied(this.#tab, seq)
  }

  record(entry: SharedEntry, seq: number): void {
    entry.history.mark(this.#tab, seq)
    this.#marked.set(entry, seq)
  }

  recordWrite(entry: SharedEntry, seq: number): void {
    this.record(entry, seq)
    if (this.isMutating) this.addOptimisticWrite(entry)
  }

  /** Records that the tab wrote over data that it had not seen, and so has no snapshot of. */
  markNoSnapshot(entry: SharedEntry): void {
    if (this.isMutating) this.#blind.add(entry)
  }

  /**
   * Takes over the edit of an earlier session of this tab's, or ends it if its mutation has ended.
   */
  resume(entry: SharedEntry, isOverruled = false): void {
    const tab = this.#tab
    const { history } = entry
    if (!isOverruled && !entry.edits?.has(tab) && !history.optimisticWriters.includes(tab)) return
    if (this.isMutating) {
      this.#optimistic.add(entry)
      if (isOverruled || !entry.edits?.has(tab))
        entry.setEdit(tab, isOverruled ? 'overruled' : 'shared')
    } else {
      history.deleteOptimisticWriter(tab)
      entry.edits?.delete(tab)
    }
    entry.announce()
  }

  /** The entries that this tab has written to since a mutation became pending. */
  get edited(): SharedEntry[] {
    return [...this.#optimistic]
  }

  /** Returns the entries that a failed mutation's rollback may not have restored correctly. */
  doubtful(isShared: (entry: SharedEntry) => boolean): SharedEntry[] {
    const isOptimistic = ({ history }: SharedEntry): boolean =>
      history.optimisticWriters.includes(this.#tab)
    return this.edited.filter((one) => isOptimistic(one) && (this.#blind.has(one) || isShared(one)))
  }

  addOptimisticWrite(entry: SharedEntry): void {
    entry.history.addOptimisticWriter(this.#tab)
    this.#optimistic.add(entry)
  }

  acknowledge(applied: number): void {
    for (const [entry, seq] of this.#marked) {
      if (seq <= applied && this.#marked.delete(entry)) entry.history.unmark(this.#tab, seq)
    }
  }

  /** Stops tracking the tab's optimistic writes, and returns the entries that still hold one. */
  takeOptimisticWrites(): SharedEntry[] {
    const { edited } = this
    const entries = edited.filter((entry) => entry.history.deleteOptimisticWriter(this.#tab))
    this.#optimistic.clear()
    this.#blind = new WeakSet()
    for (const entry of edited) entry.announce()
    return entries
  }
}
