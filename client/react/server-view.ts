/*
 * React hydrates a page piece by piece, and each piece must render what the server did. Meanwhile
 * the worker may already have told this tab something newer:
 *
 *   server   renders v1 ─────────────────────────────┐
 *   tab      hydrates the shell    learns v2    hydrates a late <Suspense>: shows v1, then v2
 *
 * So a connected client has a private, unconnected twin that holds each query as the server had
 * it. Hooks read the twin in the one render that hydrates them.
 */
import { hydrate, noop, QueryClient } from '../index.js'
import type {
  DefaultedQueryObserverOptions,
  DehydratedState,
  HydrateOptions,
  QueryObserver,
  QueryObserverResult,
  QueryState,
} from '../index.js'
import { useSubscription } from './use-subscription.js'

const twins = new WeakMap<QueryClient, QueryClient>()

/** Nothing for an unconnected client, whose cache changes only by this page's own doing. */
export function twinOf(client: QueryClient): QueryClient | undefined {
  if (client.getConnection().mode === 'in-thread') return undefined
  let twin = twins.get(client)
  if (!twin) twins.set(client, (twin = new QueryClient()))
  return twin
}

/**
 * Calls `read` only on a server or while hydrating. If it gives a value, the component renders with
 * that value and then once more with `undefined`.
 */
export function useWhileHydrating<T>(read: () => T | undefined): T | undefined {
  let memo: { value: T | undefined } | undefined
  return useSubscription(
    undefined,
    () => undefined,
    () => (memo ??= { value: read() }).value,
  )
}

export function recordServerState(
  client: QueryClient,
  { queries }: Partial<DehydratedState>,
  options: HydrateOptions | undefined,
): void {
  const twin = twinOf(client)
  if (!twin) return
  const deserializeData =
    options?.defaultOptions?.deserializeData ?? client.getDefaultOptions().hydrate?.deserializeData
  hydrate(twin, { queries }, { defaultOptions: { deserializeData, queries: { retry: false } } })
}

/** The result that the server rendered, or nothing if `live` is as good. May suspend. */
export function serverResult(
  client: QueryClient,
  Observer: typeof QueryObserver,
  options: DefaultedQueryObserverOptions,
  live: QueryObserverResult,
): QueryObserverResult | undefined {
  const twin = twinOf(client)
  const liveQuery = client.getQueryCache().get(options.queryHash)
  if (!twin || !liveQuery) return undefined
  const liveState = liveQuery.state

  // Where no boundary brought the query, the server had what this tab had without the worker.
  const unshared = (liveQuery.binding.stateBeforeSync ?? liveState) as QueryState
  const { queryKey, queryHash } = options
  const query = twin
    .getQueryCache()
    .build(twin, { queryKey, queryHash }, { ...unshared, fetchStatus: 'idle' })
  if (options.suspense && query.state.data === undefined) {
    // The server waited for this data: either it is streaming it, or it sent none.
    if (query.state.fetchStatus !== 'idle' && query.promise) throw query.promise.catch(noop)
    query.setState({ ...liveState, fetchStatus: 'idle' })
    if (liveState.data === undefined) return undefined
  }
  if (looksTheSame(query.state, liveState)) return undefined

  const result = new Observer(twin, options).getOptimisticResult(options)
  // An effect may call `refetch` and the like, which have to reach the real cache.
  const methods = Object.entries(live).filter(([name]) => /^(refetch|fetch\w+Page)$/.test(name))
  return { ...result, ...Object.fromEntries(methods) }
}

const VISIBLE_FIELDS = ['status', 'fetchStatus', 'dataUpdatedAt', 'isInvalidated'] as const

function looksTheSame(a: QueryState, b: QueryState): boolean {
  return VISIBLE_FIELDS.every((name) => a[name] === b[name])
}
