import type { Intent } from './handles.js'
import { isStaleAt, type StaleTime, type State } from './state.js'

/** What a request leads to. With `skip`, the cached data answers it. */
export type FetchPlan = 'skip' | 'join' | 'start' | 'restart'

/** Decides whether to fetch. The engine acts on the answer, and a tab predicts with it. */
export function planFetch(
  intent: Intent,
  state: State,
  staleTime: StaleTime | undefined,
  isFetching = state.fetchStatus !== 'idle',
): FetchPlan {
  if (!intendsFetch(intent, state, staleTime)) return 'skip'
  if (!isFetching) return 'start'
  return intent.cancelRefetch && state.data !== undefined ? 'restart' : 'join'
}

export function startsFetch(plan: FetchPlan): boolean {
  return plan === 'start' || plan === 'restart'
}

/** Whether the cached data fails the request's condition. */
export function intendsFetch(intent: Intent, state: State, staleTime?: StaleTime): boolean {
  if (state.data === undefined) return !(intent.unlessFailed && state.status === 'error')
  if (intent.ifEmpty) return false
  return intent.ifStaleAt === undefined || isStaleAt(state, staleTime, intent.ifStaleAt)
}
