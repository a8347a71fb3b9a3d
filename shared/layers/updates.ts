import { messageOf } from '../errors.js'
import { describeKey, hashKey, partialMatchKey, type Key } from '../keys.js'

/** One edit that a pending mutation shows on top of the fetched data. */
export interface OptimisticUpdate {
  /** Every query whose key starts with this gets the edit, once it has data. */
  queryKey: Key
  /** Match the whole key, not a prefix of it. */
  exact?: boolean
  /** Gives the edited data, and leaves `data` as it is. It runs again on each new version. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a key prefix names no data type
  update(data: any, queryKey: Key): unknown
}

export type Optimistic<TVariables> = (variables: TVariables) => readonly OptimisticUpdate[]

/** The edits of one call. If `optimistic` throws or gives something else, there are none. */
export function updatesOf(
  optimistic: Optimistic<never>,
  mutationKey: Key,
  variables: unknown,
  report: (error: Error) => void,
): readonly OptimisticUpdate[] {
  try {
    const updates = optimistic(variables as never)
    if (Array.isArray(updates) && updates.every(isUpdate)) return updates
    throw new TypeError('It must give a list of { queryKey, update }.')
  } catch (cause) {
    const what = `The optimistic option of ${describeKey(mutationKey)} failed`
    report(new Error(`${what}: ${messageOf(cause)}`, { cause }))
    return []
  }
}

export function matching(updates: readonly OptimisticUpdate[], key: Key): OptimisticUpdate[] {
  return updates.filter(
    ({ queryKey, exact }) =>
      partialMatchKey(key, queryKey) && (!exact || hashKey(key) === hashKey(queryKey)),
  )
}

/** An update that gives `undefined` changes nothing. What one throws is given both keys. */
export function applyUpdates(
  updates: readonly OptimisticUpdate[],
  data: unknown,
  queryKey: Key,
  mutationKey: Key,
): unknown {
  try {
    return updates.reduce((before, { update }) => {
      const after = update(before, queryKey)
      return after === undefined ? before : after
    }, data)
  } catch (cause) {
    const what = `The optimistic update of ${describeKey(mutationKey)} failed on ${describeKey(queryKey)}`
    throw new Error(`${what}: ${messageOf(cause)}`, { cause })
  }
}

function isUpdate(one: OptimisticUpdate | undefined): boolean {
  return Array.isArray(one?.queryKey) && typeof one.update === 'function'
}
