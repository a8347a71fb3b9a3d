import type { NetworkMode } from '../../../shared/engine/policy.js'
import type { DefaultError, Env, MutationKey, MutationMeta } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { RetryDelayValue, RetryValue } from './fetching.js'

export type MutationStatus = 'idle' | 'pending' | 'success' | 'error'

/** Mutations of one scope run one at a time, in order, whichever tab they come from. */
export type MutationScope = { id: string }

export type MutationFunctionContext = {
  client: QueryClient
  meta: MutationMeta | undefined
  mutationKey?: MutationKey
  /** The values that tabs have passed to `setEnv`. */
  env?: Env
  /** Random, and the same for every attempt of one mutation. */
  idempotencyKey?: string
  signal?: AbortSignal
}

export type MutationFunction<TData = unknown, TVariables = unknown> = (
  variables: TVariables,
  context: MutationFunctionContext,
) => Promise<TData>

export interface MutationState<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> {
  /** What `onMutate` returned. */
  context: TOnMutateResult | undefined
  data: TData | undefined
  error: TError | null
  failureCount: number
  failureReason: TError | null
  isPaused: boolean
  status: MutationStatus
  variables: TVariables | undefined
  submittedAt: number
}

interface Callbacks<TData, TError, TVariables, TOnMutateResult, TOnSuccessResult, TReturn> {
  onSuccess?: (
    data: TData,
    variables: TVariables,
    onMutateResult: TOnSuccessResult,
    context: MutationFunctionContext,
  ) => TReturn
  onError?: (
    error: TError,
    variables: TVariables,
    onMutateResult: TOnMutateResult | undefined,
    context: MutationFunctionContext,
  ) => TReturn
  onSettled?: (
    data: TData | undefined,
    error: TError | null,
    variables: TVariables,
    onMutateResult: TOnMutateResult | undefined,
    context: MutationFunctionContext,
  ) => TReturn
}

export interface MutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Callbacks<TData, TError, TVariables, TOnMutateResult, TOnMutateResult, unknown> {
  /** Runs in this tab. Without it, the function registered in the worker runs. */
  mutationFn?: MutationFunction<TData, TVariables>
  mutationKey?: MutationKey
  onMutate?: (
    variables: TVariables,
    context: MutationFunctionContext,
  ) => Promise<TOnMutateResult> | TOnMutateResult
  /** By default 0. */
  retry?: RetryValue<TError>
  retryDelay?: RetryDelayValue<TError>
  networkMode?: NetworkMode
  gcTime?: number
  meta?: MutationMeta
  scope?: MutationScope
  _defaulted?: boolean
}

export interface MutationObserverOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends MutationOptions<TData, TError, TVariables, TOnMutateResult> {
  throwOnError?: boolean | ((error: TError) => boolean)
}

/** Callbacks for one call. They run only if it is the observer's latest, and has a listener. */
export type MutateOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = Callbacks<TData, TError, TVariables, TOnMutateResult, TOnMutateResult | undefined, void>

export type MutateFunctionRest<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = undefined extends TVariables
  ? [variables?: TVariables, options?: MutateOptions<TData, TError, TVariables, TOnMutateResult>]
  : [variables: TVariables, options?: MutateOptions<TData, TError, TVariables, TOnMutateResult>]

export type MutateFunction<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = (...rest: MutateFunctionRest<TData, TError, TVariables, TOnMutateResult>) => Promise<TData>

export interface MutationObserverBaseResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends MutationState<TData, TError, TVariables, TOnMutateResult> {
  isIdle: boolean
  isPending: boolean
  isSuccess: boolean
  isError: boolean
  mutate: MutateFunction<TData, TError, TVariables, TOnMutateResult>
  reset: () => void
}

interface Case<
  TStatus extends MutationStatus,
  TData,
  TError,
  TVariables,
  TOnMutateResult,
> extends Omit<
  MutationObserverBaseResult<TData, TError, TVariables, TOnMutateResult>,
  'data' | 'error' | 'variables'
> {
  status: TStatus
  data: TStatus extends 'success' ? TData : undefined
  error: TStatus extends 'error' ? TError : null
  variables: TStatus extends 'idle' ? undefined : TVariables
  isIdle: TStatus extends 'idle' ? true : false
  isPending: TStatus extends 'pending' ? true : false
  isSuccess: TStatus extends 'success' ? true : false
  isError: TStatus extends 'error' ? true : false
}

export type MutationObserverIdleResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = Case<'idle', TData, TError, TVariables, TOnMutateResult>

export type MutationObserverLoadingResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = Case<'pending', TData, TError, TVariables, TOnMutateResult>

export type MutationObserverErrorResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = Case<'error', TData, TError, TVariables, TOnMutateResult>

export type MutationObserverSuccessResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = Case<'success', TData, TError, TVariables, TOnMutateResult>

export type MutationObserverResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> =
  | MutationObserverIdleResult<TData, TError, TVariables, TOnMutateResult>
  | MutationObserverLoadingResult<TData, TError, TVariables, TOnMutateResult>
  | MutationObserverErrorResult<TData, TError, TVariables, TOnMutateResult>
  | MutationObserverSuccessResult<TData, TError, TVariables, TOnMutateResult>
