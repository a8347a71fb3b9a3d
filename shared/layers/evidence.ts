/** Judges from the data alone whether a result includes a mutation whose outcome is not known. */
import { isList, isObject, isPlainObject } from '../objects.js'
import { isEqual, MAX_DEPTH } from '../patch/equal.js'

/** `harmless`: it makes no difference, since the edit gives the same if it is made twice. */
export type Evidence = 'harmless' | 'present' | 'absent' | 'unknown'

type Likeness = (row: unknown) => boolean

/** A server gives a new row an id and dates of its own. */
const SERVER_FIELD = /^(_?id|uuid|key)$|(At|_at)$/

/** Judges whether `result` includes `edit`. `before` is earlier data that is known to lack it. */
export function detectEdit(
  edit: (data: unknown) => unknown,
  before: unknown,
  result: unknown,
): Evidence {
  const edited = edit(result)
  const added = additions(result, edited)
  if (added.length === 0) {
    // Check `before` too: a removal by position looks idempotent once it has emptied the list.
    const samples = before === undefined ? [edited] : [edited, edit(before)]
    return samples.every((once) => isEqual(edit(once), once)) ? 'harmless' : 'unknown'
  }
  const verdicts = new Set(
    added.map((item): Evidence => {
      const hasArrived = (isLike: Likeness): boolean =>
        count(result, isLike) > count(before, isLike)
      const isLike = likenessTo(item)
      // An id that the tab has made is proof if the server has kept it, and says nothing if not.
      const { id } = Object(item) as { id?: unknown }
      const hasId: Likeness = (row) => isPlainObject(row) && row.id === id
      if ((typeof id === 'string' && hasArrived(hasId)) || (isLike && hasArrived(isLike)))
        return 'present'
      return isLike ? 'absent' : 'unknown'
    }),
  )
  return verdicts.size === 1 ? [...verdicts][0]! : 'unknown'
}

/** The list items and the records that `after` has gained. */
export function additions(before: unknown, after: unknown, depth = 0): unknown[] {
  if (Object.is(before, after) || depth > MAX_DEPTH) return []
  if (isList(before) && isList(after)) {
    const [had, has] = [new Set(before), new Set(after)]
    const [gone, come] = [
      before.filter((one) => !has.has(one)),
      after.filter((one) => !had.has(one)),
    ]
    if (after.length > before.length) return come.length > 0 ? come : after.slice(before.length)
    if (gone.length !== come.length) return []
    return come.flatMap((item, at) => additions(gone[at], item, depth + 1))
  }
  if (!isPlainObject(before) || !isPlainObject(after)) return []
  return Object.entries(after).flatMap(([name, value]) =>
    name in before ? additions(before[name], value, depth + 1) : isObject(value) ? [value] : [],
  )
}

/**
 * Takes out of `after` an `item` that an edit has added, if the server's row for it has arrived.
 */
export function withoutDuplicate(item: unknown, before: unknown, after: unknown): unknown {
  const isLike = likenessTo(item)
  if (!isLike || count(after, isLike) <= count(before, isLike)) return after
  let isFound = false
  const remove = (data: unknown, depth: number): unknown => {
    if (isFound || depth > MAX_DEPTH || !(isList(data) || isPlainObject(data))) return data
    const at = isList(data) ? data.findIndex((row) => isEqual(row, item)) : -1
    if ((isFound = at >= 0)) return (data as unknown[]).filter((_, index) => index !== at)
    const parts = Object.entries(data).map(([name, part]) => [name, remove(part, depth + 1)])
    if (!isFound) return data
    return isList(data) ? parts.map(([, part]) => part) : Object.fromEntries(parts)
  }
  return remove(after, 0)
}

/** A row is like `item` if it has most of its strings. Nothing if there is nothing to go by. */
function likenessTo(item: unknown): Likeness | undefined {
  if (!isObject(item)) return (row) => Object.is(row, item)
  const strings = Object.entries(item).filter(
    ([name, value]) => typeof value === 'string' && value && !SERVER_FIELD.test(name),
  )
  if (strings.length === 0) return undefined
  return (row) =>
    isPlainObject(row) &&
    2 * strings.filter(([name, value]) => row[name] === value).length > strings.length
}

function count(data: unknown, isLike: Likeness, depth = 0): number {
  if (depth > MAX_DEPTH || !(isList(data) || isPlainObject(data))) return 0
  let found = 0
  for (const part of Object.values(data)) found += isLike(part) ? 1 : count(part, isLike, depth + 1)
  return found
}
