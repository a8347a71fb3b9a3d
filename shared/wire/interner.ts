import type { PlainObject } from '../objects.js'

const REMEMBERED = 12

export type Intern = <T extends object>(value: T) => T

/**
 * Gives the same object for values that are alike and come close together. A message then holds it
 * once, and so do both heaps. Nobody may change what it gives.
 */
export function createInterner(): Intern {
  const recent: { names: string; value: PlainObject }[] = []
  return <T extends object>(value: T): T => {
    // Comparing the names as one string is far quicker than walking both objects for each.
    const names = Object.keys(value).join()
    const known = recent.find(
      (other) => other.names === names && hasValuesOf(value as PlainObject, other.value),
    )?.value
    if (!known && recent.unshift({ names, value: value as PlainObject }) > REMEMBERED) recent.pop()
    return (known ?? value) as T
  }
}

function hasValuesOf(left: PlainObject, right: PlainObject): boolean {
  for (const name in left) if (left[name] !== right[name]) return false
  return true
}
