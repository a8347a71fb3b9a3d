/** How a tab lets go of one user's data, at a logout or a change of partition. */
import { noop } from '../shared/functions.js'
import { EMPTY_STATE } from '../shared/state.js'
import { notifyManager } from './managers/notify.js'
import type { QueryClient } from './query-client.js'
import type { PendingMutation } from './runtime.js'

/**
 * Drops this tab's queries and mutations. Mounted observers start over on new queries, which are
 * made after `between` has run.
 */
export function forgetEverything(
  client: QueryClient,
  { lingers, sparesRunning }: { lingers: boolean; sparesRunning: boolean },
  between: () => void = noop,
): void {
  const cache = client.getQueryCache()
  const queries = cache.getAll()
  const mutations = client.getMutationCache()
  const isSpared = (mutation: PendingMutation): boolean => sparesRunning && mutation.isUnderWayHere
  const observers = queries.flatMap((query) => query.observers)
  notifyManager.batch(() => {
    client.runtime.env = {}
    for (const observer of observers) observer.forgetPreviousData()
    for (const { binding } of queries) {
      binding.release({ lingers })
      // An observer that is not mounted still points to its query.
      binding.handle.reset(EMPTY_STATE)
    }
    for (const mutation of client.runtime.pendingMutations)
      if (!isSpared(mutation)) mutation.abandon()
    between()
    cache.evictAll()
    for (const mutation of mutations.getAll()) if (!isSpared(mutation)) mutations.remove(mutation)
    for (const observer of observers) observer.startOver()
  })
}
