import { isPlainObject } from '../../shared/objects.js'
import { isEqual } from '../../shared/patch/equal.js'

/** What a tab with a pending mutation has written to a query. */
interface Edit {
  state: 'shared' | 'overruled' | 'ended'
  /** The data before the tab's first write and after its last. Absent if an earlier worker had them. */
  change?: { before: unknown; after: unknown }
  /** For an ended one: the stamp of its mutation's end. */
  endedAt?: number
}

/**
 * The pending edits of one query, by tab. A tab whose edit is not `shared` shows its own data.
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

  /** Call it for any write. `isEdit`: the writer has a mutation pending. */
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

  /** The data is going to be replaced. */
  overruleAllBut(spared: Set<string | undefined>): void {
    for (const [tab, edit] of this) {
      if (edit.state === 'shared' && !spared.has(tab)) this.set(tab, { state: 'overruled' })
    }
  }

  /** `askers` asked for it. Only a result for the whole query has a `begunAt`. */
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

  /** For when no fetch is coming. Returns whether there were any. */
  dropEnded(): boolean {
    const { size } = this
    for (const [tab, { state }] of this) if (state === 'ended') this.delete(tab)
    return this.size < size
  }
}

/** Whether `data` has all that was changed from `before` to `after`. In doubt, it has not. */
function holdsChange(data: unknown, before: unknown, after: unknown, depth = 0): boolean {
  if (Object.is(before, after) || Object.is(data, after)) return true
  if (Array.isArray(data) && Array.isArray(before) && Array.isArray(after)) {
    // A row that was put back is a copy, and looks like a new one. So only additions can be followed.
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
