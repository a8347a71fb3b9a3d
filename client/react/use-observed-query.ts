import { useEffect, useMemo } from 'react'
import { isDevelopment, type Process } from '../core/development.js'
import type { SubscriptionOptions } from '../core/typed-options.js'
import type {
  QueryClient,
  QueryObserver,
  QueryObserverOptions,
  QueryObserverResult,
} from '../index.js'
import { assertOptions } from './misuse.js'
import {
  fetchForSuspense,
  mustSuspend,
  resolveOptions,
  throwIfForBoundary,
  useQueryRender,
} from './query-render.js'
import { serverResult, useWhileHydrating } from './server-view.js'
import { useSubscription } from './use-subscription.js'

declare const process: Process

/** The body of every hook for a single query. The public hooks add the types. */
export function useObservedQuery(
  Observer: typeof QueryObserver,
  given: QueryObserverOptions & SubscriptionOptions,
  queryClient: QueryClient | undefined,
): QueryObserverResult {
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    assertOptions(given, '{ queryKey, queryFn }')
  }
  const render = useQueryRender(queryClient, given.subscribed)
  const { client } = render
  const options = resolveOptions(render, given)

  // An observer lives as long as its client, and takes new options only from a committed render.
  const [observer, read] = useMemo(() => {
    const created: QueryObserver = new Observer(client, options)
    return [created, () => created.getCurrentResult()] as const
  }, [client])
  const live = observer.getOptimisticResult(options)
  useEffect(() => observer.setOptions(options))
  useSubscription(render.isListening ? observer : undefined, read)

  const result = useWhileHydrating(() => serverResult(client, Observer, options, live)) ?? live
  if (mustSuspend(options, result)) throw fetchForSuspense(render, observer, options)
  throwIfForBoundary(render, options, result)
  return options.notifyOnChangeProps ? result : observer.trackResult(result)
}
