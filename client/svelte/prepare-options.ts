import { isPlainArray, isPlainObject, setOwn } from '../../shared/objects.js'
import { environmentManager, type MutationKey, type QueryKey } from '../index.js'

/** A copy of a query's options that later changes to `$state` cannot reach. */
export function prepareQueryOptions<TOptions extends { queryKey: QueryKey }>(
  options: TOptions,
): TOptions {
  return {
    ...options,
    queryKey: snapshot(options.queryKey),
    // A server fetches nothing, but its markup has to match the browser's first, which is fetching.
    ...(environmentManager.isServer() && { _optimisticResults: 'optimistic' }),
  }
}

export function prepareMutationOptions<TOptions extends { mutationKey?: MutationKey }>(
  options: TOptions,
): TOptions {
  return { ...options, ...(options.mutationKey && { mutationKey: snapshot(options.mutationKey) }) }
}

/** Reads all of a key, so that a change deep in a `$state` object makes a new key. */
function snapshot<T>(part: T, copies = new Map<unknown, object>()): T {
  if (!isPlainArray(part) && !isPlainObject(part)) return part
  // A cycle is copied as one, and left for the client to refuse by name.
  if (copies.has(part)) return copies.get(part) as T
  const copy = Array.isArray(part) ? new Array<unknown>(part.length) : {}
  copies.set(part, copy)
  for (const [name, value] of Object.entries(part)) setOwn(copy, name, snapshot(value, copies))
  return copy as T
}
