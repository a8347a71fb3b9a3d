/** When an observer wants a fetch. It states the condition, and the engine checks it. */
import type { Intent } from '../../../shared/engine/handles.js'
import { evaluate } from '../../../shared/functions.js'
import type { Query } from '../query/query.js'
import type { QueryObserverOptions } from '../types/query-options.js'

export type Trigger = 'refetchOnMount' | 'refetchOnWindowFocus' | 'refetchOnReconnect'

const READ_THE_QUERY = ['enabled', 'staleTime', 'refetchOnMount', 'retryOnMount'] as const

/** Whether what the observer wants on mount cannot be said before the query's state is known. */
export function dependsOnState(options: QueryObserverOptions): boolean {
  return READ_THE_QUERY.some((name) => typeof options[name] === 'function')
}

export function triggerIntent(
  query: Query,
  options: QueryObserverOptions,
  trigger: Trigger,
): Intent | undefined {
  if (!query.isEnabledFor(options) || query.binding.staleTimeOf(options) === 'static') return
  const wish = evaluate(options[trigger], query)
  if (wish === false) return undefined
  return wish === 'always' ? {} : { ifStaleAt: Date.now() }
}

export function mountIntent(query: Query, options: QueryObserverOptions): Intent | undefined {
  if (!query.isEnabledFor(options)) return undefined
  const { data, status } = query.state
  // The worker may have data that this tab has yet to hear of.
  const canJudge = data !== undefined || !dependsOnState(options)
  const refetch = canJudge ? triggerIntent(query, options, 'refetchOnMount') : undefined
  const hasFailed = data === undefined && status === 'error'
  const retries = hasFailed ? evaluate(options.retryOnMount, query) : options.retryOnMount
  return {
    ...(refetch ?? { ifEmpty: true, isProvisional: !canJudge }),
    unlessFailed: retries === false,
  }
}

/** For an observer that is mounted, and gets another key or becomes enabled. */
export function changeIntent(
  query: Query,
  options: QueryObserverOptions,
  previousQuery: Query | undefined,
  previousOptions: QueryObserverOptions,
): Intent | undefined {
  if (query === previousQuery && query.isEnabledFor(previousOptions)) return undefined
  if (options.suspense && query.state.status === 'error') return undefined
  if (!query.isEnabledFor(options)) return undefined
  const canJudge = query.binding.isSynced || !dependsOnState(options)
  return canJudge ? { ifStaleAt: Date.now() } : { ifEmpty: true }
}
