import { EMPTY_STATE } from '../../shared/engine/state.js'
import { noop } from '../../shared/functions.js'
import { notifyManager } from './managers/notify.js'
import type { QueryClient } from './query-client.js'

type Cause = 'own clear' | 'foreign clear' | 'new partition'

/**
 * Lets go of one user's queries and mutations in this tab. Mounted observers start over on new
 * queries, which are made after `between` has run. If the client shares only requests, another
 * tab's clear takes only the queries that were shared in full.
 */
export function forgetEverything(client: QueryClient, cause: Cause, between = noop): void {
  const { runtime } = client
  const cache = client.getQueryCache()
  const isClear = cause !== 'new partition'
  const isWhole = runtime.sharesAll || !isClear
  const queries = cache.getAll().filter(({ binding }) => isWhole || binding.sharesState)
  const restarts = queries.flatMap((query) => {
    const { observers } = query
    const prepare =
      (isClear && observers[0] && runtime.sharing?.planRestart(query, cause === 'own clear')) ||
      (() => true)
    return observers.map((observer) => ({ observer, prepare }))
  })

  notifyManager.batch(() => {
    runtime.env = {}
    for (const { observer } of restarts) observer.forgetPreviousData()
    for (const { binding } of queries) binding.release({ lingers: !isClear })
    // Empty each query too, since an observer that is not mounted still points to it.
    for (const { binding } of queries) binding.handle.reset(EMPTY_STATE)
    for (const mutation of isWhole ? runtime.pendingMutations : []) {
      // Let a running mutation finish, since it may be the logout that called `clear()`.
      if (cause === 'own clear' && mutation.isUnderWayHere) mutation.outdate()
      else mutation.abandon()
    }
    between()
    for (const query of queries) cache.evict(query)
    if (isWhole) client.getMutationCache().clear()
    for (const { observer, prepare } of restarts) observer.startOver(prepare)
  })
}
