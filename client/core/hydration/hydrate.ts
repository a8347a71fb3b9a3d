import type { QueryState } from '../../../shared/engine/state.js'
import { noop } from '../../../shared/functions.js'
import { isObject } from '../../../shared/objects.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import type { QueryOptions } from '../types/query-options.js'
import type { DehydratedQuery, DehydratedState, HydrateOptions, Transformer } from './types.js'

/** Adds a snapshot from `dehydrate` to the cache. Its data wins only over older data. */
export function hydrate(
  client: QueryClient,
  dehydratedState: unknown,
  options?: HydrateOptions,
): void {
  if (!isObject(dehydratedState)) return
  const { mutations = [], queries = [] } = dehydratedState as Partial<DehydratedState>
  const defaults = client.getDefaultOptions().hydrate
  const given = options?.defaultOptions
  const deserialize = given?.deserializeData ?? defaults?.deserializeData ?? ((data) => data)

  for (const { state, ...own } of mutations) {
    const mutationOptions = { ...defaults?.mutations, ...given?.mutations, ...own }
    client.getMutationCache().build(client, mutationOptions, state)
  }
  const queryOptions = { ...defaults?.queries, ...given?.queries }
  for (const query of queries) hydrateQuery(client, query, queryOptions, deserialize)
}

function hydrateQuery(
  client: QueryClient,
  dehydrated: DehydratedQuery,
  options: QueryOptions,
  deserialize: Transformer,
): void {
  const { queryKey, queryHash, meta, queryType, promise, dehydratedAt } = dehydrated
  const streamed = promise && valueIfResolved(promise)
  const state = stateOf(dehydrated, streamed, deserialize)
  const cache = client.getQueryCache()

  let query = cache.get(queryHash)
  const wasBusy = query?.state.status === 'pending' || query?.state.fetchStatus === 'fetching'
  const isNewer = (than: Query): boolean =>
    dehydratedAt === undefined || dehydratedAt > than.state.dataUpdatedAt

  if (!query) {
    const own = { ...options, queryKey, queryHash, meta, _type: queryType }
    query = cache.build(client, own, { ...state, fetchStatus: 'idle' })
  } else if (
    dehydrated.state.dataUpdatedAt > query.state.dataUpdatedAt ||
    (streamed !== undefined && dehydratedAt !== undefined && isNewer(query))
  ) {
    query.binding.hydrate(state)
  }

  if (promise && streamed === undefined && !wasBusy && isNewer(query)) {
    const initialPromise = Promise.resolve(promise).then(deserialize)
    // The promise goes unused if another tab is already fetching, so its rejection must be handled.
    initialPromise.catch(noop)
    const { isSynced } = query.binding
    query.fetcher.offer(initialPromise)
    query.fetcher.send({ ifStaleAt: isSynced ? undefined : dehydratedAt }).catch(noop)
  }
}

function stateOf(
  { state, dehydratedAt }: DehydratedQuery,
  streamed: unknown,
  deserialize: Transformer,
): QueryState {
  const raw = state.data === undefined ? streamed : state.data
  if (raw === undefined) return state
  const data = deserialize(raw)
  if (state.status !== 'pending') return { ...state, data }
  return { ...state, data, status: 'success', dataUpdatedAt: dehydratedAt ?? Date.now() }
}

/** React's streamed promises call back at once if their value has already arrived. */
function valueIfResolved(promise: PromiseLike<unknown>): unknown {
  let value: unknown
  promise.then((resolved) => void (value = resolved), noop)
  return value
}
