import { plant } from '../../shared/engine/state.js'
import type { Unsaved } from '../../shared/wire/protocol.js'
import type { Session } from './session.js'

/** Takes a write of the tab's last page, unless the cache has moved on. The query has been loaded. */
export function takeUnsaved(session: Session, { hash, data, ...facts }: Unsaved): void {
  const { partition } = session
  const entry = partition.cache.get(hash)
  const isVoid =
    facts.buster !== partition.partitions.disk?.buster ||
    facts.clearedAt !== partition.state.clearedAt
  // A worker that has outlived the page had the write from it.
  if (!entry?.isStored || isVoid || partition.startedAt < facts.leftAt) return
  const action = plant(entry.state, {
    ...facts,
    data: partition.serializer.unpack(data),
    isDated: true,
  })
  if (!action) return
  entry.change(session, action)
  entry.replaced()
  entry.keepThroughCancel()
  // A tab may yet bring a clear that the disk lacks.
  entry.since = Math.min(entry.since, facts.leftAt)
}
