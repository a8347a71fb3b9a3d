import type { PlainObject } from '../objects.js'

const REMEMBERED = 12

export type Intern = <T extends object>(value: T) => T

/**
 * Gives the same object for values that are alike and come close together. A message then holds it
 * once, and so do both heaps. Nobody may change what it gives.
 */
export function createInterner(): Intern {
  const recent: PlainObject[] = []
  return <T extends object>(value: T): T => {
    const known = recent.find((other) => isAlike(value as PlainObject, other))
    if (!known && recent.unshift(value as PlainObject) > REMEMBERED) recent.pop()
    return (known ?? value) as T
  }
}

/** Unlike `shallowEqual`, this tells `{ a: undefined }` from `{ b: undefined }`. */
function isAlike(left: PlainObject, right: PlainObject): boolean {
  for (const name in left) if (left[name] !== right[name] || !(name in right)) return false
  for (const name in right) if (!(name in left)) return false
  return true
}
