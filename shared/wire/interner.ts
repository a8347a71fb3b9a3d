import type { PlainObject } from '../objects.js'

const REMEMBERED = 12

export type Intern = <T extends object>(value: T) => T

/**
 * Returns one object for shallowly equal values that come close together, so that a message and
 * both heaps hold it once. The result must not be mutated.
 */
export function createInterner(): Intern {
  const recent: { size: number; value: PlainObject }[] = []
  return <T extends object>(value: T): T => {
    const size = Object.keys(value).length
    const known = recent.find(
      (other) => other.size === size && hasValuesOf(value as PlainObject, other.value),
    )?.value
    if (!known && recent.unshift({ size, value: value as PlainObject }) > REMEMBERED) recent.pop()
    return (known ?? value) as T
  }
}

/** Unlike `shallowEqual`, this tells `{ a: undefined }` from `{ b: undefined }`. */
function hasValuesOf(left: PlainObject, right: PlainObject): boolean {
  for (const name in left) {
    if (left[name] !== right[name] || (left[name] === undefined && !(name in right))) return false
  }
  return true
}
