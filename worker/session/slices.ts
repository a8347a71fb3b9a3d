import type { Columns } from '../../shared/wire/columns.js'
import type { LongList } from '../../shared/wire/long-lists.js'
import type { Batch, Update } from '../../shared/wire/protocol.js'

/**
 * Sends a batch's long lists ahead of it in slices, and returns the rest without changing `batch`.
 * Reading a message is one task however large it is, so this lets the tab render between slices.
 *
 *     slice(0, rows 0…) ─▶ slice(0, rows 2000…) ─▶ deliver({ …, slices: [], gaps: [slices] })
 */
export function sendSlicesAhead(batch: Batch, send: (gap: number, slice: Columns) => void): Batch {
  const gaps: Columns[][] = []

  const sendList = ({ path, slices }: LongList): LongList => {
    for (const slice of slices) send(gaps.length, slice)
    return { path, slices: (gaps[gaps.length] = []) }
  }
  const updates = batch.updates.map((update): Update => {
    const { delta } = update
    if (!delta?.patch?.lists) return update
    const patch = { ...delta.patch, lists: delta.patch.lists.map(sendList) }
    return { ...update, delta: { ...delta, patch } }
  })
  return gaps.length > 0 ? { ...batch, updates, gaps } : batch
}
