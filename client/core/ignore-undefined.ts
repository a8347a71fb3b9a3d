import { MAX_KEY_DEPTH, type Key } from '../../shared/keys.js'
import { isPlainObject, setOwn } from '../../shared/objects.js'

export interface FilterDefaults {
  /**
   * Lets `{ a: undefined }` in the filter's key match as `{}` does. Arrays keep their positions.
   */
  ignoreUndefined?: boolean
}

/** Gives filters that need no `ignoreUndefined`, because their key has been stripped if need be. */
export function resolveFilters<TFilters extends FilterDefaults & { exact?: boolean }>(
  filters: TFilters,
  keyName: keyof TFilters & ('queryKey' | 'mutationKey'),
  defaults?: FilterDefaults,
): TFilters {
  // An exact filter goes by the hash, which has its own rule for `undefined`.
  if (filters.exact || !(filters.ignoreUndefined ?? defaults?.ignoreUndefined)) return filters
  const key = withoutUndefined(filters[keyName], new Map(), 0) as Key | undefined
  return { ...filters, [keyName]: key, ignoreUndefined: false }
}

/** `copies` and `depth` bound the work on a key that is cyclic or too deep to match anything. */
function withoutUndefined(part: unknown, copies: Map<object, object>, depth: number): unknown {
  const isArray = Array.isArray(part)
  if (!(isArray || isPlainObject(part)) || depth > MAX_KEY_DEPTH) return part
  if (copies.has(part)) return copies.get(part)
  const copy = isArray ? new Array<unknown>(part.length) : {}
  copies.set(part, copy)
  for (const [name, value] of Object.entries(part)) {
    if (isArray || value !== undefined)
      setOwn(copy, name, withoutUndefined(value, copies, depth + 1))
  }
  return copy
}
