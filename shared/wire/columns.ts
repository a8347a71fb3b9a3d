import { noop } from '../functions.js'
import { isList, isObject, isPlainObject, type PlainObject } from '../objects.js'

/**
 * Structured clone writes and reads each property name once per row. A list whose rows are all
 * alike therefore crosses as columns, which a tab reads in about two thirds of the time.
 */
export type Columns =
  | unknown[]
  | { length: number; columns: [name: string, values: Columns][] }
  /** For rows that are lists: their items, end to end. */
  | { lengths: number[]; items: Columns }

/** Deeper than this, a column may be on a cycle. */
const MAX_DEPTH = 16

export interface ColumnReader {
  /** Called with each object or list that is taken apart. */
  opening(container: object): void
  /** Gives what crosses for a column that cannot be taken apart. It may change `values`. */
  leaves(values: unknown[]): unknown[]
}

const AS_IT_IS: ColumnReader = { opening: noop, leaves: (values) => values }

/** Converts rows to columns. An object that occurs twice arrives as two, unless `reader` throws. */
export function toColumns(items: unknown[], reader = AS_IT_IS, depth = 0): Columns {
  const [first] = items
  if (!isObject(first) || depth > MAX_DEPTH) return reader.leaves(items)
  if (items.every(isList)) {
    const lengths: number[] = []
    const joined: unknown[] = []
    for (const list of items) {
      reader.opening(list)
      lengths.push(list.length)
      for (const item of list) joined.push(item)
    }
    return { lengths, items: toColumns(joined, reader, depth + 1) }
  }
  const names = Object.keys(first)
  const columns = names.map((): unknown[] => [])
  const isAlike = (item: unknown): boolean => {
    if (!isPlainObject(item)) return false
    let at = 0
    // Engines read fastest inside `for…in`.
    for (const name in item) {
      if (name !== names[at]) return false
      columns[at++]!.push(item[name])
    }
    return at === names.length
  }
  if (!items.every(isAlike)) return reader.leaves(items)
  for (const item of items) reader.opening(item as object)
  return {
    length: items.length,
    columns: names.map((name, at) => [name, toColumns(columns[at]!, reader, depth + 1)]),
  }
}

export function fromColumns(table: Columns): unknown[] {
  if (Array.isArray(table)) return table
  if ('lengths' in table) {
    const items = fromColumns(table.items)
    let end = 0
    return table.lengths.map((length) => items.slice(end, (end += length)))
  }
  // Each row has all its properties from the start, so even `__proto__` can be assigned.
  const blank: PlainObject = Object.fromEntries(table.columns.map(([name]) => [name, null]))
  const rows: PlainObject[] = []
  for (let at = 0; at < table.length; at++) rows.push({ ...blank })
  for (const [name, column] of table.columns) {
    const values = fromColumns(column)
    for (let at = 0; at < rows.length; at++) rows[at]![name] = values[at]
  }
  return rows
}
