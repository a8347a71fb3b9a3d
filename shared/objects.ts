export type PlainObject = Record<string, unknown>

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null
}

/** True for literals and prototype-less objects, also those of another realm. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  if (prototype === Object.prototype || prototype === null) return true
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype!, 'isPrototypeOf')
}

/**
 * True for an array that is no subclass, in any realm: only `Array.prototype` is itself an array.
 */
export function isPlainArray(value: unknown): value is unknown[] {
  return Array.isArray(value) && Array.isArray(Object.getPrototypeOf(value))
}

/** True for a plain array that its elements describe in full: no holes, no named properties. */
export function isList(value: unknown): value is unknown[] {
  if (!isPlainArray(value) || Object.values(value).length !== value.length) return false
  // As many holes as named properties would pass the count above.
  return !value.includes(undefined) || Object.keys(value).at(-1) === String(value.length - 1)
}

export function getOwn(source: PlainObject, key: string): unknown {
  return Object.hasOwn(source, key) ? source[key] : undefined
}

/** Assigns a property, also one named `__proto__`. */
export function setOwn(target: object, key: string, value: unknown): void {
  if (key === '__proto__') defineOwn(target, key, value, true)
  else (target as PlainObject)[key] = value
}

export function defineOwn(target: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true })
}

export function shallowEqual(left: object, right: object | undefined): boolean {
  if (!right) return false
  const keys = Object.keys(left)
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => (left as PlainObject)[key] === (right as PlainObject)[key])
  )
}

export function isEmpty(object: object | undefined): boolean {
  for (const _name in object) return false
  return true
}
