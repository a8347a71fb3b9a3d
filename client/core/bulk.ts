/**
 * Actions on every query that matches a filter. Those that live in this thread are acted on here.
 * A connection sees to the rest, which includes the matches that only other tabs hold.
 */

import { applyBulkAction, type BulkAction } from '../../shared/engine/bulk-action.js'
import { noop, reportUncaught } from '../../shared/functions.js'
import { notifyManager } from './managers/notify.js'
import type { QueryClient } from './query-client.js'
import type { Query } from './query/query.js'
import type { BulkCall } from './sharing.js'
import type { QueryFilters } from './types/filters.js'
import type { RefetchOptions, SetDataOptions } from './types/query-results.js'

export function actOnMatches(
  client: QueryClient,
  action: BulkAction,
  filters: QueryFilters = {},
  options: RefetchOptions = {},
): Promise<unknown> {
  return notifyManager.batch(() => {
    const cache = client.getQueryCache()
    const matches = cache.findAll(filters)
    const here = matches.filter(({ binding }) => action.type === 'remove' || binding.isInThread)
    const elsewhere = client.runtime.sharing?.actOnMatches({ action, filters, matches })
    const steps = applyBulkAction(action, here, {
      invalidate: (query) => query.invalidate(),
      cancel: (query, how) => query.cancel(how),
      remove: (query) => cache.evict(query),
      reset: (query) => query.reset(),
      refetch: (query) => refetch(query, options),
    })
    return Promise.all([elsewhere, ...steps])
  })
}

export function refetchMatches(
  client: QueryClient,
  type: 'refetch' | 'reset',
  filters?: QueryFilters,
  options: RefetchOptions = {},
): Promise<void> {
  const action = { type, cancelRefetch: options.cancelRefetch ?? true }
  const done = actOnMatches(client, action, filters, options)
  return done.then(noop, options.throwOnError ? undefined : noop)
}

/** Applies an updater to the matches that only other tabs hold. */
export function writeElsewhere(
  client: QueryClient,
  call: Omit<BulkCall, 'action'>,
  options: SetDataOptions | undefined,
): void {
  const updatedAt = options?.updatedAt ?? Date.now()
  client.runtime.sharing
    ?.actOnMatches({ ...call, action: { type: 'write' }, updatedAt })
    ?.catch(reportUncaught)
}

/** Does not wait for a fetch that is paused. */
export function refetch(query: Query, options: RefetchOptions): Promise<unknown> | undefined {
  if (query.isDisabled() || query.isStatic()) return undefined
  const fetched = query.fetch(undefined, { cancelRefetch: options.cancelRefetch ?? true })
  const quiet = fetched.catch(noop)
  if (query.state.fetchStatus === 'paused') return undefined
  return options.throwOnError ? fetched : quiet
}
