import { useEffect, useMemo } from 'react'
import type { SubscriptionOptions } from '../core/typed-options.js'
import { QueriesObserver, QueryObserver } from '../index.js'
import type { QueryClient, QueryObserverOptions, QueryObserverResult } from '../index.js'
import {
  fetchForSuspense,
  mustSuspend,
  resolveOptions,
  throwIfForBoundary,
  useQueryRender,
} from './query-render.js'
import { serverResult, useWhileHydrating } from './server-view.js'
import { useSubscription } from './use-subscription.js'

export interface ObservedQueriesOptions extends SubscriptionOptions {
  queries: readonly QueryObserverOptions[]
  combine?: (results: QueryObserverResult[]) => unknown
}

/** The body of both hooks for a list of queries. The public hooks add the types. */
export function useObservedQueries(
  { queries: given, combine, subscribed }: ObservedQueriesOptions,
  queryClient: QueryClient | undefined,
): unknown {
  const render = useQueryRender(queryClient, subscribed)
  const { client } = render
  const queries = given.map((options) => resolveOptions(render, options))

  // An observer lives as long as its client, and takes new options only from a committed render.
  const [observer, read] = useMemo(() => {
    const created = new QueriesObserver<unknown>(client, queries, { combine })
    return [created, () => created.getCurrentResult()] as const
  }, [client])
  const [live, combineResults, trackResults] = observer.getOptimisticResult(queries, combine)
  useSubscription(render.isListening ? observer : undefined, read)
  useEffect(() => observer.setQueries(queries, { combine }))

  const fromServer = useWhileHydrating(() => {
    const results = live.map(
      (result, index) => serverResult(client, QueryObserver, queries[index]!, result) ?? result,
    )
    return results.some((result, index) => result !== live[index]) ? results : undefined
  })
  const results = fromServer ?? live

  const fetches = queries
    .filter((options, index) => mustSuspend(options, results[index]!))
    .map((options) => fetchForSuspense(render, new QueryObserver(client, options), options))
  if (fetches.length > 0) throw Promise.all(fetches)
  queries.forEach((options, index) => throwIfForBoundary(render, options, results[index]!))

  if (fromServer) return combine ? combine(fromServer) : fromServer
  return combineResults(trackResults())
}
