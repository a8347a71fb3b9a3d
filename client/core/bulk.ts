/**
 * Actions on every query that matches a filter. Those that live in this thread are acted on here.
 * The rest go to the worker in one bulk action, which also finds the matches that only other tabs hold.
 */
import type { CancelOptions } from '../../shared/errors.js'
import { evaluate, noop, reportUncaught, type Updater } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import type { BulkAction } from '../../shared/wire/protocol.js'
import { resolveFilters } from './ignore-undefined.js'
import { isTabOnly } from './query/tab-only.js'
import type { BulkRequest } from '../link/types.js'
import { notifyManager } from './managers/notify.js'
import type { QueryClient } from './query-client.js'
import { viewOf } from './query/foreign-query.js'
import type { Query } from './query/query.js'
import type { QueryFilters } from './types/filters.js'
import type { RefetchOptions, SetDataOptions } from './types/query-results.js'

/** `refetches` says that the caller goes on to refetch the active matches. */
export function invalidateAll(
  client: QueryClient,
  filters: QueryFilters = {},
  refetches: boolean,
): Promise<unknown> {
  const action = { type: 'invalidate', refetches } as const
  return actOnMatches(client, filters, action, (query) => query.invalidate())
}

export function cancelAll(
  client: QueryClient,
  filters: QueryFilters = {},
  { revert = true, silent }: CancelOptions = {},
): Promise<unknown> {
  const options = { revert, silent }
  return actOnMatches(client, filters, { type: 'cancel', options }, (query) =>
    query.cancel(options),
  )
}

export function removeAll(client: QueryClient, filters: QueryFilters = {}): void {
  const cache = client.getQueryCache()
  const matches = cache.findAll(filters)
  actOnShared(client, filters, matches, { action: { type: 'remove' } })?.catch(reportUncaught)
  notifyManager.batch(() => matches.forEach((query) => cache.evict(query)))
}

export function refetchAll(
  client: QueryClient,
  filters: QueryFilters = {},
  options: RefetchOptions = {},
): Promise<void> {
  const action = { type: 'refetch', cancelRefetch: options.cancelRefetch ?? true } as const
  const done = actOnMatches(client, filters, action, (query) => refetch(query, options))
  return done.then(noop, options.throwOnError ? undefined : noop)
}

export function resetAll(
  client: QueryClient,
  filters: QueryFilters = {},
  options: RefetchOptions = {},
): Promise<void> {
  const action = { type: 'reset', cancelRefetch: options.cancelRefetch ?? true } as const
  const done = notifyManager.batch(() => {
    const emptied: Query[] = []
    const bulkDone = actOnMatches(client, filters, action, (query) => {
      emptied.push(query)
      query.reset()
    })
    const active = emptied.filter((query) => query.isActive())
    return Promise.all([bulkDone, ...active.map((query) => refetch(query, options))])
  })
  return done.then(noop, options.throwOnError ? undefined : noop)
}

/** Gives each of this tab's matches with its new data. */
export function writeAll(
  client: QueryClient,
  filters: QueryFilters,
  updater: Updater<unknown, unknown>,
  options?: SetDataOptions,
): [Key, unknown][] {
  return notifyManager.batch(() => {
    const matches = client.getQueryCache().findAll(filters)
    const { rules, sharesAll } = client.runtime
    const changed = new Set<string>()
    const before = matches.map(({ state }) => state.data)
    const written = matches.map(({ queryKey }): [Key, unknown] => [
      queryKey,
      client.setQueryData(queryKey, updater, options),
    ])
    const complete = sharesAll ? rules?.rememberFilterWrite(matches, before, changed) : undefined
    const bulkDone = writeForeign(client, filters, matches, updater, options, changed)
    void Promise.resolve(bulkDone).then(complete)
    return written
  })
}

/** Applies an updater to the matches that only other tabs hold, and adds their hashes to `changed`. */
export function writeForeign(
  client: QueryClient,
  filters: QueryFilters,
  ownMatches: Query[],
  updater: Updater<unknown, unknown>,
  options: SetDataOptions | undefined,
  changed?: Set<string>,
): Promise<void> | undefined {
  return actOnShared(client, filters, ownMatches, {
    action: { type: 'write' },
    update(data, hash) {
      const next = evaluate(updater, data)
      if (next !== undefined) changed?.add(hash)
      return next
    },
    updatedAt: options?.updatedAt ?? Date.now(),
  })?.catch(reportUncaught)
}

function actOnMatches(
  client: QueryClient,
  filters: QueryFilters,
  action: BulkAction,
  actHere: (query: Query) => unknown,
): Promise<unknown> {
  return notifyManager.batch(() => {
    const matches = client.getQueryCache().findAll(filters)
    const local = matches.filter((query) => !query.binding.shared)
    return Promise.all([actOnShared(client, filters, matches, { action }), ...local.map(actHere)])
  })
}

function actOnShared(
  client: QueryClient,
  filters: QueryFilters,
  matches: Query[],
  request: Pick<BulkRequest, 'action' | 'update' | 'updatedAt'>,
): Promise<void> | undefined {
  const { queryKey, exact, type, stale, fetchStatus, predicate } = resolveFilters(
    filters,
    'queryKey',
    client.getDefaultOptions().filters,
  )
  if (isTabOnly(queryKey)) return undefined
  const { action } = request
  const { link, sharesAll } = client.runtime
  const own = matches.filter(({ binding }) => !binding.shared)
  const staysInTab = !sharesAll && own.length === matches.length
  const changes = action.type !== 'cancel' && action.type !== 'refetch'
  if (action.type === 'invalidate') client.runtime.fallback?.invalidated(queryKey, exact)
  if (!link || (staysInTab && !changes)) return undefined
  const isByKey = !predicate && (type ?? 'all') === 'all' && stale === undefined && !fetchStatus
  const bulkDone = link.actOnMatches({
    ...request,
    isPassive: !sharesAll,
    ownHashes: changes && !isByKey ? own.map(({ queryHash }) => queryHash) : undefined,
    filter: { queryKey, exact, type, stale, fetchStatus },
    hash: exact && queryKey ? client.defaultQueryOptions({ queryKey }).queryHash : undefined,
    matched: matches.flatMap((query) => {
      const handle = query.binding.shared
      const mayFetch =
        action.type === 'refetch'
          ? !query.isDisabled()
          : action.type === 'reset' && query.isActive()
      const willFetch = mayFetch && (action.type === 'reset' || !query.isStatic())
      const replaces = 'cancelRefetch' in action && action.cancelRefetch
      // A server's promise stood in for the fetch that is being replaced, not for the new one.
      if (handle && willFetch && replaces && query.state.data !== undefined) {
        query.binding.runner.nextResult = undefined
      }
      return handle ? { handle, willFetch } : []
    }),
    predicate:
      predicate &&
      ((foreign) => {
        const own = client.getQueryCache().get(foreign.queryHash)
        return predicate(own?.binding.shared ? own : viewOf(client, foreign))
      }),
  })
  // An optimistic write awaits its cancel, and follows it in the worker all the same.
  const precedesEdit = action.type === 'cancel' && client.runtime.pendingMutations.size > 0
  return staysInTab || precedesEdit ? void bulkDone.catch(noop) : bulkDone
}

/** Does not wait for a fetch that is paused. */
export function refetch(query: Query, options: RefetchOptions): Promise<unknown> | undefined {
  if (query.isDisabled() || query.isStatic()) return undefined
  const fetched = query.fetch(undefined, { cancelRefetch: options.cancelRefetch ?? true })
  const quiet = fetched.catch(noop)
  if (query.state.fetchStatus === 'paused') return undefined
  return options.throwOnError ? fetched : quiet
}
