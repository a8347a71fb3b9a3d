import { isPlainObject } from '../../shared/objects.js'
import { isEqual } from '../../shared/patch/equal.js'

/** An optimistic write: what a tab wrote to a query while it had a mutation pending. */
interface Edit {
  state: 'shared' | 'overruled' | 'ended'
  /**
   * The data before the tab's first write and after its last. Absent if an earlier worker had them.
   */
  change?: { before: unknown; after: unknown }
  /** For an `ended` edit: the logical timestamp at which its mutation ended. */
  endedAt?: number
}

/**
 * The optimistic writes ("edits") on one query, by tab id. An edit is `shared` while the shared
 * data holds it, and `overruled` once another tab has overwritten it. A tab whose edit is not
 * `shared` goes on showing its own data.
 *
 *     shared ── another tab's fetch or write ─▶ overruled ── its mutation ends ─▶ ended
 *        │                                          │                              │
 *        └─ its mutation ends, or own fetch ─▶ ∅ ◀─ own fetch       a later fetch ─┘
 */
export class PendingEdits extends Map<string, Edit> {
  /** Whether the shared data holds an edit that the server may not have. */
  get isAnyShared(): boolean {
    return [...this.values()].some(({ state }) => state === 'shared')
  }

  /** Whether the tab's mutation is still pending. */
  isPending(tab: string | undefined): boolean {
    const edit = tab === undefined ? undefined : this.get(tab)
    return edit !== undefined && edit.state !== 'ended'
  }

  showsOwnData(tab: string): boolean {
    return (this.get(tab)?.state ?? 'shared') !== 'shared'
  }

  /** Call for every write. `isEdit` is true if the writer has a mutation pending. */
  written(writer: string | undefined, before: unknown, after: unknown, isEdit: boolean): void {
    for (const [tab, edit] of this) {
      const isKept = edit.change && holdsChange(after, edit.change.before, edit.change.after)
      if (tab !== writer && edit.state === 'shared' && !isKept) edit.state = 'overruled'
    }
    if (!isEdit || writer === undefined) return
    const earlier = this.get(writer)
    if (earlier && earlier.state !== 'shared') return void this.set(writer, { state: 'overruled' })
    this.set(writer, { state: 'shared', change: { before, ...earlier?.change, after } })
  }

  /** Marks the shared edits of all other tabs as overruled, since the data will be replaced. */
  overruleAllBut(spared: Set<string | undefined>): void {
    for (const [tab, edit] of this) {
      if (edit.state === 'shared' && !spared.has(tab)) this.set(tab, { state: 'overruled' })
    }
  }

  /**
   * Call when a result arrives. `askers` are the tabs that requested it. `begunAt` is given only if
   * the result covers the whole query.
   */
  fetched(askers: Set<string | undefined>, begunAt = 0): void {
    this.overruleAllBut(askers)
    for (const [tab, { endedAt }] of this) {
      if (endedAt === undefined ? askers.has(tab) : endedAt < begunAt) this.delete(tab)
    }
  }

  /** Returns whether the shared data lacks the edit. */
  mutationEnded(tab: string, endedAt: number): boolean {
    if (this.get(tab)?.state === 'shared') this.delete(tab)
    return this.isPending(tab) && Boolean(this.set(tab, { state: 'ended', endedAt }))
  }

  /** Drops the `ended` edits, for when no refetch is coming. Returns whether there were any. */
  dropEnded(): boolean {
    const { size } = this
    for (const [tab, { state }] of this) if (state === 'ended') this.delete(tab)
    return this.size < size
  }
}

/** Whether `data` contains every change from `before` to `after`. False if that is unclear. */
function holdsChange(data: unknown, before: unknown, after: unknown, depth = 0): boolean {
  if (Object.is(before, after) || Object.is(data, after)) return true
  if (Array.isArray(data) && Array.isArray(before) && Array.isArray(after)) {
    // A row that a rollback restores is a clone and looks new, so only additions can be tracked.
    return isSubsequence(before, after) ? isSubsequence(after, data) : isEqual(data, after)
  }
  if (depth > 20 || !isPlainObject(data) || !isPlainObject(before) || !isPlainObject(after)) {
    return isEqual(data, after)
  }
  return Object.keys({ ...before, ...after }).every((name) =>
    holdsChange(data[name], before[name], after[name], depth + 1),
  )
}

function isSubsequence(part: unknown[], whole: unknown[]): boolean {
  let found = 0
  for (const item of whole) if (found < part.length && Object.is(item, part[found])) found++
  return found === part.length
}
