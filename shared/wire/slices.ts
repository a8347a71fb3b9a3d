/**
 * Reading a message is one task, however large it is. So the long lists of a batch go ahead of it
 * in slices, and the tab can render between them.
 *
 *     slice(0, rows 0…) ─▶ slice(0, rows 2000…) ─▶ deliver({ …, rows: [], gaps: [rows] })
 */
import { isList, isPlainObject, setOwn } from '../objects.js'
import { fromColumns, toColumns, type Columns } from './columns.js'
import type { Batch, Update } from './protocol.js'

export const SLICE_LENGTH = 2000
/** Long lists are looked for only this deep, and only inside containers this small. */
const MAX_DEPTH = 8
const MAX_WIDTH = 64

/** Gives the batch without its long lists, which it passes to `send`. `batch` is not changed. */
export function cutSlices(batch: Batch, send: (gap: number, items: Columns) => void): Batch {
  const gaps: unknown[][] = []

  const cut = (value: unknown, depth: number): unknown => {
    if (Array.isArray(value) && value.length > SLICE_LENGTH && isList(value)) {
      for (let at = 0; at < value.length; at += SLICE_LENGTH) {
        send(gaps.length, toColumns(value.slice(at, at + SLICE_LENGTH)))
      }
      return (gaps[gaps.length] = [])
    }
    const isContainer = Array.isArray(value) ? isList(value) : isPlainObject(value)
    const parts = isContainer && depth < MAX_DEPTH ? Object.entries(value as object) : []
    if (parts.length > MAX_WIDTH) return value
    let copy: object | undefined
    for (const [name, part] of parts) {
      const rest = cut(part, depth + 1)
      if (Object.is(rest, part)) continue
      setOwn((copy ??= Array.isArray(value) ? [...value] : { ...(value as object) }), name, rest)
    }
    return copy ?? value
  }

  const updates = batch.updates.map((update): Update => {
    const patch = update.delta?.patch
    if (!patch?.hasLongList) return update
    return { ...update, delta: { ...update.delta!, patch: { value: cut(patch.value, 0) } } }
  })
  return gaps.length > 0 ? { ...batch, updates, gaps } : batch
}

/** Collects the slices of the next batch. */
export class SliceJoiner {
  readonly #slices: [gap: number, items: unknown[]][] = []

  add(gap: number, items: Columns): void {
    this.#slices.push([gap, fromColumns(items)])
  }

  fill(batch: Batch): Batch {
    for (const [gap, items] of this.#slices.splice(0)) batch.gaps?.[gap]?.push(...items)
    return batch
  }
}
