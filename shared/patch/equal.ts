import { isList, isObject, isPlainObject } from '../objects.js'

/** Deeper than this, a value is taken to be cyclic, and is replaced whole. */
export const MAX_DEPTH = 200
export const TOO_DEEP = Symbol()

/** Deep equality in which order counts. Instances of other classes are equal only to themselves. */
export function equal(left: unknown, right: unknown, depth: number): boolean {
  if (Object.is(left, right)) return true
  if (!isObject(left) || !isObject(right)) return false
  if (depth > MAX_DEPTH) throw TOO_DEEP

  if (isPlainObject(left)) {
    if (!isPlainObject(right)) return false
    const names = Object.keys(right)
    let count = 0
    // A refetch spends most of its diff here, and engines read fastest inside `for…in`.
    for (const name in left) {
      if (!Object.prototype.hasOwnProperty.call(left, name)) continue
      if (name !== names[count++] || !equal(left[name], right[name], depth + 1)) return false
    }
    return count === names.length
  }

  if (isList(left)) {
    if (!isList(right) || left.length !== right.length) return false
    for (let index = 0; index < left.length; index++) {
      if (!equal(left[index], right[index], depth + 1)) return false
    }
    return true
  }

  const prototype: unknown = Object.getPrototypeOf(left)
  if (prototype !== Object.getPrototypeOf(right)) return false
  if (prototype === Date.prototype) return Object.is(+left, +right)
  if (isCollection(left)) return equal([...left], [...(right as typeof left)], depth + 1)
  return ArrayBuffer.isView(left) && sameBytes(left, right as ArrayBufferView)
}

/** As `equal`, but a value that is too deep is equal only to itself. */
export function isEqual(left: unknown, right: unknown): boolean {
  try {
    return equal(left, right, 0)
  } catch {
    return false
  }
}

export function isCollection(value: unknown): value is Map<unknown, unknown> | Set<unknown> {
  const prototype: unknown = isObject(value) && Object.getPrototypeOf(value)
  return prototype === Map.prototype || prototype === Set.prototype
}

function sameBytes(left: ArrayBufferView, right: ArrayBufferView): boolean {
  if (left.byteLength !== right.byteLength) return false
  const rightBytes = bytesOf(right)
  return bytesOf(left).every((byte, index) => byte === rightBytes[index])
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength)
}
