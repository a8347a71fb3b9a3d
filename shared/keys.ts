import { isObject, isPlainObject, setOwn, type PlainObject } from './objects.js'

export type Key = readonly unknown[]

export const MAX_KEY_DEPTH = 100
export const MAX_KEY_LENGTH = 1_000_000

/**
 * A key's identity: its JSON, with the properties of plain objects in sorted order.
 * Throws a `TypeError` that names the key if it is no array, cyclic, too deep or too long.
 */
export function hashKey(key: Key): string {
  assertArrayKey(key)
  const hash = JSON.stringify(isShortAndFlat(key) ? key : sortProperties(key))
  if (hash.length > MAX_KEY_LENGTH) throw tooLong(key)
  return hash
}

export function assertArrayKey(key: unknown): asserts key is Key {
  if (!Array.isArray(key)) throw invalidKey(key, 'it must be an array')
}

/** True for the usual key, which `JSON.stringify` can take as it is. */
function isShortAndFlat(key: Key): boolean {
  let size = 0
  for (const part of key) {
    size += sizeOf(part)
    if (size > MAX_KEY_LENGTH || isObject(part) || typeof part === 'bigint') return false
  }
  return true
}

/** A lower bound on what a part adds to the JSON, not counting its own parts. */
function sizeOf(part: unknown): number {
  return typeof part === 'string' ? part.length + 1 : 1
}

function sortProperties(key: Key): unknown {
  const ancestors: object[] = []
  let size = 0

  const visit = (part: unknown): unknown => {
    // Counted on the way: a key that repeats one part many times is small in memory, huge as JSON.
    size += sizeOf(part)
    if (size > MAX_KEY_LENGTH) throw tooLong(key)
    const toJSON = (part as { toJSON?: unknown } | null | undefined)?.toJSON
    const value: unknown = typeof toJSON === 'function' ? toJSON.call(part) : part
    if (typeof value === 'bigint')
      throw invalidKey(key, 'it holds a BigInt, which has no JSON form')
    if (!isObject(value)) return value
    if (ancestors.includes(value)) throw invalidKey(key, 'it is cyclic')
    if (ancestors.push(value) > MAX_KEY_DEPTH) {
      throw invalidKey(key, `it is nested deeper than ${MAX_KEY_DEPTH} levels`)
    }
    const copy = Array.isArray(value) ? Array.from(value, visit) : visitProperties(value)
    ancestors.pop()
    return copy
  }

  const visitProperties = (value: object): PlainObject => {
    const names = Object.keys(value)
    if (isPlainObject(value)) names.sort()
    const copy: PlainObject = {}
    for (const name of names) {
      size += name.length
      setOwn(copy, name, visit((value as PlainObject)[name]))
    }
    return copy
  }

  return visit(key)
}

/** True if `key` has everything that `filter` has: arrays by position, objects by property. */
export function partialMatchKey(key: Key, filter: Key): boolean {
  return contains(key, filter)
}

function contains(part: unknown, wanted: unknown): boolean {
  if (part === wanted) return true
  if (!isObject(part) || !isObject(wanted)) return false
  if (Array.isArray(part) || Array.isArray(wanted)) {
    return Array.isArray(part) && Array.isArray(wanted) && startsWith(part, wanted)
  }
  return Object.keys(wanted).every((name) =>
    contains((part as PlainObject)[name], (wanted as PlainObject)[name]),
  )
}

function startsWith(list: Key, prefix: Key): boolean {
  if (prefix.length > list.length) return false
  for (let at = 0; at < prefix.length; at++) if (!contains(list[at], prefix[at])) return false
  return true
}

/** A short form of a key for messages. It copes with keys that `hashKey` refuses. */
export function describeKey(key: unknown, levels = 3): string {
  if (typeof key === 'string') return JSON.stringify(key.length > 60 ? `${key.slice(0, 60)}…` : key)
  if (typeof key === 'function') return 'function'
  if (!isObject(key)) return String(key)
  if (key instanceof Date) return JSON.stringify(key)
  if (levels === 0) return '…'
  const isArray = Array.isArray(key)
  const parts = isArray
    ? key.slice(0, 9).map((part) => describeKey(part, levels - 1))
    : Object.entries(key)
        .slice(0, 9)
        .map(([name, part]) => `${describeKey(name)}:${describeKey(part, levels - 1)}`)
  if (parts.length === 9) parts[8] = '…'
  return isArray ? `[${parts.join()}]` : `{${parts.join()}}`
}

function invalidKey(key: unknown, cause: string): TypeError {
  return new TypeError(`Invalid key ${describeKey(key)}: ${cause}.`)
}

function tooLong(key: Key): TypeError {
  return invalidKey(key, `its JSON is longer than ${MAX_KEY_LENGTH} characters`)
}
