/** Checks for development. Each call of one is guarded, so production has none of this. */
import { describeKey } from '../../shared/keys.js'
import { skipToken } from '../index.js'
import type { Query, QueryCache, QueryObserverOptions } from '../index.js'

/** Throws for the arguments of earlier versions of TanStack Query: a key, a list or a function. */
export function assertOptions(first: unknown, example: string): void {
  // A query's definition is a function, but one with options on it.
  const isFunction = typeof first === 'function' && !('queryKey' in first)
  if (isFunction || typeof first === 'string' || Array.isArray(first)) {
    throw new TypeError(
      `tabquery: as in TanStack Query v5, a hook takes one object of options, such as ${example}.`,
    )
  }
}

export function reportSkipToken({ queryKey, queryFn }: QueryObserverOptions): void {
  if (queryFn !== skipToken) return
  console.error(
    `tabquery: ${describeKey(queryKey)} has skipToken in a suspense hook, which cannot do ` +
      'without data. Use a hook that does not suspend, or render the component later.',
  )
}

const watched = /* @__PURE__ */ new WeakSet<QueryCache>()

/**
 * From now on, logs once each query that fails for want of a function. Only a fetch can tell, since
 * the function may be the worker's or another observer's.
 */
export function reportMissingFunctions(cache: QueryCache): void {
  if (watched.has(cache)) return
  watched.add(cache)
  const reported = new WeakSet<Query>()
  cache.subscribe(({ query }) => {
    const { error, fetchStatus } = query.state
    const isMissing = error instanceof Error && error.message.startsWith('Missing queryFn for ')
    if (!isMissing || fetchStatus !== 'idle' || query.functionOptions || reported.has(query)) return
    reported.add(query)
    console.error(`tabquery: ${error.message}`)
  })
}
