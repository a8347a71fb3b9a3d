import { noop } from '../shared/functions.js'
import { EMPTY_STATE } from '../shared/state.js'
import { notifyManager } from './managers/notify.js'
import type { QueryClient } from './query-client.js'
import type { Query } from './query/query.js'
import type { PendingMutation } from './runtime.js'

type Cause = 'own clear' | 'foreign clear' | 'new partition'

/**
 * Lets go of one user's queries and mutations in this tab. Mounted observers start over on new
 * queries, which are made after `between` has run.
 */
export function forgetEverything(client: QueryClient, cause: Cause, between = noop): void {
  const { runtime } = client
  const cache = client.getQueryCache()
  const mutations = client.getMutationCache()
  const isClear = cause !== 'new partition'
  // The mutation that logs out may be the caller.
  const isSpared = (mutation: PendingMutation): boolean =>
    cause === 'own clear' && mutation.isUnderWayHere
  // An app that clears at every 401 would otherwise refetch for ever.
  const keepsError = ({ state }: Query): boolean =>
    isClear && state.status === 'error' && state.data === undefined
  const emptied = cache.getAll().filter((query) => !keepsError(query))
  const observers = emptied.flatMap((query) => query.observers)

  notifyManager.batch(() => {
    runtime.env = {}
    for (const observer of observers) observer.forgetPreviousData()
    for (const { binding } of cache.getAll()) binding.release({ lingers: !isClear })
    // An observer that is not mounted still points to its query.
    for (const { binding } of emptied) binding.handle.reset(EMPTY_STATE)
    for (const mutation of runtime.pendingMutations) {
      if (isSpared(mutation)) mutation.outdate()
      else mutation.abandon()
    }
    between()
    cache.evictAll()
    for (const mutation of mutations.getAll()) if (!isSpared(mutation)) mutations.remove(mutation)
    for (const observer of observers) observer.startOver()
  })
}
