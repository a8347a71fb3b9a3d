/** What a command is expected to do to a state, until the worker's answer replaces it. */
import type { Intent } from '../../../shared/engine/handles.js'
import { planFetch, startsFetch } from '../../../shared/engine/plan-fetch.js'
import { mayStart, NO_POLICY, resolveSetting, type Policy } from '../../../shared/engine/policy.js'
import type { Action, State } from '../../../shared/engine/state.js'
import type { CancelOptions } from '../../../shared/errors.js'

export type Prediction = (state: State) => Action | undefined

export function predictFetch(intent: Intent, policy: Policy, isOnline: boolean): Prediction {
  const paused = !mayStart(resolveSetting('networkMode', policy, NO_POLICY), isOnline)
  const staleTime = resolveSetting('staleTime', policy, NO_POLICY)
  return (state) => {
    const starts = startsFetch(planFetch(intent, state, staleTime))
    return starts ? { type: 'fetch', meta: intent.meta, paused } : undefined
  }
}

/** A cancel that ends in an error is left to the worker, which makes the error. */
export function predictCancel({ revert, silent }: CancelOptions): Prediction {
  return ({ fetchStatus }) =>
    fetchStatus !== 'idle' && (revert || silent)
      ? { type: 'setState', state: { fetchStatus: 'idle' } }
      : undefined
}

export const predictInvalidate: Prediction = (state) =>
  state.isInvalidated ? undefined : { type: 'invalidate' }

/** An action of the given type that leads to `state`, for the cache's listeners. */
export function describeChange(type: Action['type'], state: State): Action {
  switch (type) {
    case 'fetch':
      return { type, meta: state.fetchMeta ?? undefined }
    case 'success':
      return { type, data: state.data, dataUpdatedAt: state.dataUpdatedAt }
    case 'error':
      return { type, error: state.error }
    case 'failed':
      return { type, failureCount: state.fetchFailureCount, error: state.fetchFailureReason }
    case 'setState':
      return { type, state }
    default:
      return { type }
  }
}
