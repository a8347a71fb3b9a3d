import { useEffect } from 'react'
import { isDevelopment, type Process } from '../core/development.js'
import { gcTimeWithGrace, staleTimeWithGrace } from '../core/query/suspense-grace.js'
import { shouldThrowError } from '../index.js'
import type {
  DefaultedQueryObserverOptions,
  Query,
  QueryClient,
  QueryObserver,
  QueryObserverOptions,
  QueryObserverResult,
} from '../index.js'
import { useQueryClient } from './client-context.js'
import { useQueryErrorResetBoundary, type ErrorReset } from './error-reset-boundary.js'
import { reportMissingFunctions } from './misuse.js'
import { useIsRestoring } from './restoring-context.js'

declare const process: Process

/** What surrounds one render of a query hook. */
interface QueryRender {
  client: QueryClient
  errorReset: ErrorReset
  isRestoring: boolean
  isListening: boolean
}

export function useQueryRender(
  queryClient: QueryClient | undefined,
  subscribed = true,
): QueryRender {
  const client = useQueryClient(queryClient)
  const errorReset = useQueryErrorResetBoundary()
  const isRestoring = useIsRestoring()
  // A mount uses up the reset.
  useEffect(() => errorReset.clearReset(), [errorReset])
  return { client, errorReset, isRestoring, isListening: subscribed && !isRestoring }
}

/** The options that an observer gets for this render. `given` is left as it is. */
export function resolveOptions(
  render: QueryRender,
  given: QueryObserverOptions,
): DefaultedQueryObserverOptions {
  const options = { ...render.client.defaultQueryOptions(given) }
  if (isDevelopment && process.env.NODE_ENV !== 'production') {
    if (!options.queryFn) reportMissingFunctions(render.client.getQueryCache())
  }
  if (render.isRestoring) options._optimisticResults = 'isRestoring'
  else options._optimisticResults = render.isListening ? 'optimistic' : undefined

  if (options.suspense) {
    const { staleTime, gcTime } = options
    options.staleTime =
      typeof staleTime === 'function'
        ? (query) => staleTimeWithGrace(staleTime(query))
        : staleTimeWithGrace(staleTime)
    if (gcTime !== undefined) options.gcTime = gcTimeWithGrace(gcTime)
  }

  // React mounts a component again to confirm its throw, and a retry then would loop for ever.
  // Only an error that this tab has seen counts: a new tab gets a try of its own.
  const query = queryOf(render, options)
  if (query?.state.status === 'error' && isForBoundary(render, options, query, query.state)) {
    options.retryOnMount = false
  }
  return options
}

export function mustSuspend(options: QueryObserverOptions, result: QueryObserverResult): boolean {
  return options.suspense === true && result.isPending
}

/** What to suspend on. It never rejects: the next render finds the error in the cache. */
export function fetchForSuspense(
  render: QueryRender,
  observer: QueryObserver,
  options: DefaultedQueryObserverOptions,
): Promise<unknown> {
  return observer.fetchOptimistic(options).catch(() => render.errorReset.clearReset())
}

export function throwIfForBoundary(
  render: QueryRender,
  options: DefaultedQueryObserverOptions,
  result: QueryObserverResult,
): void {
  if (!result.isError || result.isFetching) return
  const query = queryOf(render, options)
  if (query && isForBoundary(render, options, query, result)) throw result.error
}

function isForBoundary(
  render: QueryRender,
  options: QueryObserverOptions,
  query: Query,
  { data, error }: Pick<QueryObserverResult, 'data' | 'error'>,
): boolean {
  if (render.errorReset.isReset()) return false
  if (options.suspense && data === undefined) return true
  return shouldThrowError(options.throwOnError, [error!, query])
}

function queryOf(render: QueryRender, options: DefaultedQueryObserverOptions): Query | undefined {
  return render.client.getQueryCache().get(options.queryHash)
}
