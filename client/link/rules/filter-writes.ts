/**
 * A write by filter also changes the matches that only other tabs hold, but the snapshot that the
 * app took before it has none of those. So when the app puts its snapshot back, they are refetched.
 */
import { noop } from '../../../shared/functions.js'
import { isEqual } from '../../../shared/patch/equal.js'
import type { Query } from '../../core/query/query.js'
import type { PortLink } from '../port-link.js'

const REMEMBERED = 20

interface FilterWrite {
  /** The data of one of the tab's own matches, before the write. */
  before: unknown
  /** The other tabs' matches that it changed. Filled in as the worker asks about them. */
  changed: Set<string>
}

const writes = new WeakMap<Query, FilterWrite[]>()

/** `before` has the earlier data of each match. Call the result once `changed` is complete. */
export function rememberFilterWrite(
  matches: Query[],
  before: unknown[],
  changed: Set<string>,
): () => void {
  for (const [at, query] of matches.entries()) {
    const earlier = writes.get(query)?.slice(1 - REMEMBERED) ?? []
    writes.set(query, [...earlier, { before: before[at], changed }])
  }
  return () => {
    for (const query of changed.size === 0 ? matches : []) {
      writes.set(query, writes.get(query)?.filter((write) => write.changed !== changed) ?? [])
    }
  }
}

/** Call it with what the app has written to a query. */
export function undoFilterWrites(link: PortLink | undefined, query: Query, data: unknown): void {
  const list = writes.get(query)
  const at = list?.findIndex(({ before }) => isEqual(before, data)) ?? -1
  if (!link || !list || at < 0 || data === undefined) return
  const undone = list.splice(at)
  const predicate = ({ queryHash }: { queryHash: string }): boolean =>
    undone.some(({ changed }) => changed.has(queryHash))
  const request = { matched: [], predicate }
  link.actOnMatches({ ...request, filter: {}, action: { type: 'invalidate' } }).catch(noop)
  link
    .actOnMatches({
      ...request,
      filter: { type: 'active' },
      action: { type: 'refetch', cancelRefetch: true },
    })
    .catch(noop)
    // The app restores each of its queries in turn, and this first refetch covers them all.
    .finally(() => undone.forEach(({ changed }) => changed.clear()))
}
