import { describeKey, type Key } from '../../../shared/keys.js'
import { isObject } from '../../../shared/objects.js'
import { randomId } from '../../../shared/random-id.js'
import { setTabOnlyTest } from './tab-only.js'

/** A key part that equals only the part made from the very same value. */
export interface IdentityPart<TValue> {
  /** What was given to `byIdentity`. */
  readonly value: TValue
}

class Part<TValue> implements IdentityPart<TValue> {
  /**
   * All that hashes and filters see. It is random, so that no other tab's key can equal this one.
   */
  readonly byIdentity = randomId()
  readonly #value: TValue

  constructor(value: TValue) {
    this.#value = value
    // Also keeps Vue from wrapping it in a Proxy, which could not read the private field.
    Object.freeze(this)
  }

  get value(): TValue {
    return this.#value
  }
}

const parts = new WeakMap<object, Part<unknown>>()

/**
 * Wraps an object or a function for use in a key, where it is compared by identity. The query
 * stays in this tab, and is never stored or dehydrated.
 */
export function byIdentity<TValue extends object>(value: TValue): IdentityPart<TValue> {
  if (!isObject(value) && typeof value !== 'function') {
    throw new TypeError(`byIdentity() takes an object or a function, not ${describeKey(value)}.`)
  }
  setTabOnlyTest(holdsPart)
  if (!parts.has(value)) parts.set(value, new Part(value))
  return parts.get(value) as Part<TValue>
}

function holdsPart(key: Key): boolean {
  // The loop also visits what it adds, and each object only once.
  const found = new Set<object>([key])
  for (const object of found) {
    if (object instanceof Part) return true
    for (const inner of Object.values(object)) if (isObject(inner)) found.add(inner)
  }
  return false
}
