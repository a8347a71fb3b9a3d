import { getOwn, isList, isPlainObject, setOwn, type PlainObject } from './objects.js'

/** Deeper than this, a value is taken to be cyclic. */
const MAX_DEPTH = 500
const TOO_DEEP = Symbol()

/**
 * Returns `next`, built from the parts of `previous` that are deeply equal and in the same place.
 * Only plain objects and arrays are compared.
 */
export function replaceEqualDeep<T>(previous: unknown, next: T): T {
  try {
    return share(previous, next, 0) as T
  } catch (error) {
    if (error === TOO_DEEP) return next
    throw error
  }
}

function share(previous: unknown, next: unknown, depth: number): unknown {
  if (previous === next) return previous
  if (depth > MAX_DEPTH) throw TOO_DEEP

  if (isList(previous) && isList(next)) {
    const items = next.map((item, index) => share(previous[index], item, depth + 1))
    const isSame = items.length === previous.length && items.every((x, i) => x === previous[i])
    return isSame ? previous : items
  }

  if (!isPlainObject(previous) || !isPlainObject(next)) return next
  const keys = Object.keys(next)
  const merged: PlainObject = {}
  let isSame = keys.length === Object.keys(previous).length
  for (const key of keys) {
    const old = getOwn(previous, key)
    const value = share(old, next[key], depth + 1)
    setOwn(merged, key, value)
    isSame &&= value === old && (old !== undefined || Object.hasOwn(previous, key))
  }
  return isSame ? previous : merged
}
