import type { Clear } from './protocol.js'

export const REMEMBERED_CLEARS = 8

export function knowsClear(last: Clear | undefined, id: string): boolean {
  return last !== undefined && (last.id === id || last.earlier.includes(id))
}

/** Returns `clear` with the ids that `other` knows of added to its `earlier`. */
export function mergeClears(clear: Clear, other: Clear | undefined): Clear {
  const ids = new Set([...(other ? [other.id, ...other.earlier] : []), ...clear.earlier])
  ids.delete(clear.id)
  return { ...clear, earlier: [...ids].slice(0, REMEMBERED_CLEARS) }
}
