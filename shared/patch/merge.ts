import { isList, isPlainObject, setOwn, type PlainObject } from '../objects.js'
import { isEqual, MAX_DEPTH } from './equal.js'

/**
 * Makes in `theirs` the changes that lead from `base` to `ours`. List items are matched by `id`, or
 * else by value. Where both sides have changed one value, ours wins.
 */
export function merge(base: unknown, ours: unknown, theirs: unknown, depth = 0): unknown {
  if (isEqual(base, ours)) return theirs
  if (isEqual(base, theirs) || depth > MAX_DEPTH) return ours
  if (isList(ours) && isList(theirs)) {
    const [before, mine] = [byName(isList(base) ? base : []), byName(ours)]
    const other = byName(theirs)
    const merged = [...other].flatMap(([name, item]) => {
      if (mine.has(name)) return [merge(before.get(name), mine.get(name), item, depth + 1)]
      return before.has(name) ? [] : [item]
    })
    const firstKept = [...mine.keys()].findIndex((name) => before.has(name) || other.has(name))
    const [first, last]: [unknown[], unknown[]] = [[], []]
    for (const [at, [name, item]] of [...mine].entries()) {
      if (!before.has(name) && !other.has(name)) (at < firstKept ? first : last).push(item)
    }
    return [...first, ...merged, ...last]
  }
  if (!isPlainObject(ours) || !isPlainObject(theirs)) return ours
  const merged: PlainObject = {}
  for (const name of Object.keys({ ...theirs, ...ours })) {
    const before = isPlainObject(base) ? base[name] : undefined
    const value = merge(before, ours[name], theirs[name], depth + 1)
    if (value !== undefined) setOwn(merged, name, value)
  }
  return merged
}

/**
 * Takes out of `value` the changes that lead from `base` to `edited`, as far as it has them. A
 * value that has nothing of them is left as it is.
 */
export function unmerge(base: unknown, edited: unknown, value: unknown, depth = 0): unknown {
  if (isEqual(base, edited) || depth > MAX_DEPTH) return value
  if (isEqual(edited, value)) return base
  if (isList(base) && isList(edited) && isList(value)) {
    const [before, after] = [byName(base), byName(edited)]
    return [...byName(value)].flatMap(([name, item]) => {
      if (!after.has(name)) return [item]
      return before.has(name) ? [unmerge(before.get(name), after.get(name), item, depth + 1)] : []
    })
  }
  if (!isPlainObject(base) || !isPlainObject(edited) || !isPlainObject(value)) return value
  const rest: PlainObject = {}
  for (const [name, part] of Object.entries(value)) {
    const kept = unmerge(base[name], edited[name], part, depth + 1)
    if (kept !== undefined || part === undefined) setOwn(rest, name, kept)
  }
  return rest
}

function byName(list: unknown[]): Map<string, unknown> {
  const named = new Map<string, unknown>()
  const counts = new Map<string, number>()
  for (const item of list) {
    let name = ''
    try {
      name = JSON.stringify(isPlainObject(item) && 'id' in item ? [item.id] : item) ?? ''
    } catch {
      // Such items are matched by their order.
    }
    const count = counts.get(name) ?? 0
    counts.set(name, count + 1)
    named.set(`${count} ${name}`, item)
  }
  return named
}
