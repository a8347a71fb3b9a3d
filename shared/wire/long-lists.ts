/**
 * Takes the long lists out of a value, in slices that can be read one by one, and puts them back.
 */
import { getOwn, isList, isObject, isPlainObject, setOwn, type PlainObject } from '../objects.js'
import { fromColumns, toColumns, type ColumnReader, type Columns } from './columns.js'

/** A shorter list gains less from columns than its slice's message costs. */
export const LONG_LIST_LENGTH = 500
export const SLICE_LENGTH = 2000
/** Long lists are looked for only this deep, and only inside containers this small. */
const MAX_DEPTH = 8
const MAX_WIDTH = 64

export interface LongList {
  /** The path to the empty list that stands in for this one. */
  path: string[]
  slices: Columns[]
}

/** A quick look, which does not go far into the value. */
export function hasLongList(value: unknown, levels = 3): boolean {
  if (Array.isArray(value) && value.length > LONG_LIST_LENGTH) return true
  if (levels === 0 || !isObject(value) || ArrayBuffer.isView(value)) return false
  const parts = Object.values(value)
  return parts.length <= MAX_WIDTH && parts.some((part) => hasLongList(part, levels - 1))
}

/**
 * `root` is not changed. With no `reader`, it must be a packed value with no object in it twice.
 */
export function cutLongLists(
  root: unknown,
  reader?: ColumnReader,
): { value: unknown; lists: LongList[] } {
  const lists: LongList[] = []

  const cut = (value: unknown, path: string[]): unknown => {
    if (isList(value) && value.length > LONG_LIST_LENGTH) {
      const slices: Columns[] = []
      reader?.opening(value)
      for (let at = 0; at < value.length; at += SLICE_LENGTH) {
        slices.push(toColumns(value.slice(at, at + SLICE_LENGTH), reader))
      }
      lists.push({ path, slices })
      return []
    }
    const isContainer = isList(value) || isPlainObject(value)
    const parts = isContainer && path.length < MAX_DEPTH ? Object.entries(value) : []
    if (parts.length > MAX_WIDTH) return value
    let copy: object | undefined
    for (const [name, part] of parts) {
      const rest = cut(part, [...path, name])
      if (Object.is(rest, part)) continue
      if (!copy) reader?.opening(value as object)
      setOwn((copy ??= Array.isArray(value) ? [...value] : { ...(value as object) }), name, rest)
    }
    return copy ?? value
  }

  return { value: cut(root, []), lists }
}

/** Fills `rest` in place. */
export function restoreLongLists(rest: unknown, lists: LongList[]): void {
  for (const { path, slices } of lists) {
    const list = path.reduce((part, name) => getOwn(part as PlainObject, name), rest) as unknown[]
    // Two patches of a batch may share the list, and the app may have it by now.
    if (list.length > 0) continue
    for (const slice of slices) list.push(...fromColumns(slice))
  }
}
