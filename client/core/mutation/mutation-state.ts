import type { MutationState } from '../types/mutation.js'

export type MutationAction<TData, TError, TVariables, TOnMutateResult = unknown> =
  | { type: 'pending'; variables?: TVariables; context?: TOnMutateResult; isPaused: boolean }
  | { type: 'failed'; failureCount: number; error: TError | null }
  | { type: 'pause' | 'continue' }
  | { type: 'success'; data: TData }
  | { type: 'error'; error: TError }

export const IDLE_STATE: MutationState<never, never, never, never> = {
  context: undefined,
  data: undefined,
  error: null,
  failureCount: 0,
  failureReason: null,
  isPaused: false,
  status: 'idle',
  variables: undefined,
  submittedAt: 0,
}

export function mutationTransition<TData, TError, TVariables, TOnMutateResult>(
  state: MutationState<TData, TError, TVariables, TOnMutateResult>,
  action: MutationAction<TData, TError, TVariables, TOnMutateResult>,
): MutationState<TData, TError, TVariables, TOnMutateResult> {
  const { context, variables, submittedAt } = state
  const ended = { ...IDLE_STATE, context, variables, submittedAt }
  switch (action.type) {
    case 'pending':
      return {
        ...IDLE_STATE,
        status: 'pending',
        context: action.context,
        variables: action.variables,
        isPaused: action.isPaused,
        submittedAt: Date.now(),
      }
    case 'failed':
      return { ...state, failureCount: action.failureCount, failureReason: action.error }
    case 'pause':
    case 'continue':
      return { ...state, isPaused: action.type === 'pause' }
    case 'success':
      return { ...ended, status: 'success', data: action.data }
    case 'error': {
      const { error } = action
      const failureCount = state.failureCount + 1
      return { ...ended, status: 'error', error, failureReason: error, failureCount }
    }
  }
}
