/**
 * Structured clone writes and reads each property name once per row. A list whose rows are all
 * alike therefore crosses as columns, which a tab reads in about two thirds of the time.
 */
import { isPlainObject, type PlainObject } from '../objects.js'

export type Columns = unknown[] | { length: number; columns: [name: string, values: Columns][] }

/** For packed values in which no object occurs twice. */
export function toColumns(items: unknown[]): Columns {
  const names = isPlainObject(items[0]) ? Object.keys(items[0]) : []
  const isAlike = (item: unknown): item is PlainObject => {
    const own = isPlainObject(item) ? Object.keys(item) : []
    return own.length === names.length && own.every((name, at) => name === names[at])
  }
  if (names.length === 0 || !items.every(isAlike)) return items
  return {
    length: items.length,
    columns: names.map((name) => [name, toColumns(items.map((item) => item[name]))]),
  }
}

export function fromColumns(table: Columns): unknown[] {
  if (Array.isArray(table)) return table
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
