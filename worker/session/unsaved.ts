import { seedAction } from '../../shared/engine/state.js'
import type { Unsaved } from '../../shared/wire/protocol.js'
import type { Session } from './session.js'

/**
 * Applies a write that the tab's previous page could not get stored before it unloaded, unless the
 * cache has newer data. The entry must already be loaded.
 */
export function takeUnsaved(session: Session, { hash, data, ...facts }: Unsaved): void {
  const { partition } = session
  const entry = partition.cache.get(hash)
  const isVoid =
    facts.buster !== partition.partitions.disk?.buster ||
    facts.clearedAt !== partition.state.clearedAt
  // A worker that outlived the page already got the write from it.
  if (!entry?.isStored || isVoid || partition.startedAt < facts.leftAt) return
  const action = seedAction(entry.state, {
    ...facts,
    data: partition.serializer.unpack(data),
    isDated: true,
  })
  if (!action) return
  entry.change(session, action)
  entry.replaced()
  entry.keepThroughCancel()
  // Backdate the entry, in case a tab later reports a clear that the disk lacks.
  entry.since = Math.min(entry.since, facts.leftAt)
}
