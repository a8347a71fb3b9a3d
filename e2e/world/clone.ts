import { types } from 'node:util'

const nativeClone = structuredClone
const NOT_PLAIN = Symbol('not plain')

/** `structuredClone`, but several times quicker for plain objects and lists, as most messages are. */
export function clone<T>(value: T): T {
  const copy = copyPlain(value, new Map())
  return copy === NOT_PLAIN ? nativeClone(value) : (copy as T)
}

function copyPlain(value: unknown, copies: Map<object, object>): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') return NOT_PLAIN
  if (typeof value !== 'object' || value === null) return value
  const known = copies.get(value)
  if (known) return known
  const prototype = Object.getPrototypeOf(value)
  if (prototype !== Array.prototype && prototype !== Object.prototype) return NOT_PLAIN
  if (types.isProxy(value)) return NOT_PLAIN
  return Array.isArray(value) ? copyList(value, copies) : copyObject(value, copies)
}

function copyList(list: unknown[], copies: Map<object, object>): unknown {
  // It has holes, or fields beside its items.
  if (Object.values(list).length !== list.length) return NOT_PLAIN
  const copy: unknown[] = []
  copies.set(list, copy)
  for (const item of list) {
    copy.push(copyPlain(item, copies))
    if (copy.at(-1) === NOT_PLAIN) return NOT_PLAIN
  }
  return copy
}

function copyObject(object: object, copies: Map<object, object>): unknown {
  const copy = {}
  copies.set(object, copy)
  for (const key in object) {
    const field = copyPlain(object[key], copies)
    if (field === NOT_PLAIN || key === '__proto__') return NOT_PLAIN
    copy[key] = field
  }
  return copy
}
