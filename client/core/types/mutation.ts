import type { NetworkMode } from '../../../shared/engine/policy.js'
import type { DefaultError, Env, MutationKey, MutationMeta } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { RetryDelayValue, RetryValue } from './fetching.js'

/** `'pending'` lasts until the callbacks in the options have ended, and includes any pause. */
export type MutationStatus = 'idle' | 'pending' | 'success' | 'error'

/** Mutations of one scope run one at a time, in order, whichever tab they come from. */
export type MutationScope = {
  /** Mutations with the same id are in one scope. */
  id: string
}

/** The last argument of a mutation's function and callbacks. */
export type MutationFunctionContext = {
  /** The client that runs the mutation. */
  client: QueryClient
  /** The `meta` option. */
  meta: MutationMeta | undefined
  /** The `mutationKey` option. */
  mutationKey?: MutationKey
  /** The values that tabs have passed to `setEnv`. */
  env?: Env
  /** Random, and the same for every attempt of one mutation. */
  idempotencyKey?: string
  /** For the function: aborted if the mutation is cancelled, as at a logout. */
  signal?: AbortSignal
}

/** Makes one attempt at a mutation. It fails by rejecting. */
export type MutationFunction<TData = unknown, TVariables = unknown> = (
  variables: TVariables,
  context: MutationFunctionContext,
) => Promise<TData>

/** The state of one call of a mutation. */
export interface MutationState<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> {
  /** What `onMutate` returned. */
  context: TOnMutateResult | undefined
  /** What the function resolved with, once the mutation has succeeded. */
  data: TData | undefined
  /** Why the mutation failed, once it has. Otherwise `null`. */
  error: TError | null
  /** How many attempts have failed. A success sets it back to 0. */
  failureCount: number
  /** The error of the last failed attempt, also while retries go on. */
  failureReason: TError | null
  /** Whether it is waiting, as for the network or for its turn in its scope. */
  isPaused: boolean
  /** Whether the mutation has started, and how it ended. */
  status: MutationStatus
  /** What `mutate` was called with. */
  variables: TVariables | undefined
  /** When `mutate` was called, in ms since the epoch, or 0. */
  submittedAt: number
}

interface Callbacks<TData, TError, TVariables, TOnMutateResult, TOnSuccessResult, TReturn> {
  /** Called in this tab when the function has succeeded. */
  onSuccess?: (
    data: TData,
    variables: TVariables,
    onMutateResult: TOnSuccessResult,
    context: MutationFunctionContext,
  ) => TReturn
  /** Called in this tab when the mutation has failed for good, after any retries. */
  onError?: (
    error: TError,
    variables: TVariables,
    onMutateResult: TOnMutateResult | undefined,
    context: MutationFunctionContext,
  ) => TReturn
  /** Called after `onSuccess` or `onError`. */
  onSettled?: (
    data: TData | undefined,
    error: TError | null,
    variables: TVariables,
    onMutateResult: TOnMutateResult | undefined,
    context: MutationFunctionContext,
  ) => TReturn
}

/** Describes a mutation. It stays pending until any promises from its callbacks have settled. */
export interface MutationOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Callbacks<TData, TError, TVariables, TOnMutateResult, TOnMutateResult, unknown> {
  /** Runs in this tab. Without it, the function registered in the worker runs. */
  mutationFn?: MutationFunction<TData, TVariables>
  /** Selects the defaults and the worker's definition, and lets filters find the mutation. */
  mutationKey?: MutationKey
  /** Called before the function, as for an optimistic write. The other callbacks get its result. */
  onMutate?: (
    variables: TVariables,
    context: MutationFunctionContext,
  ) => Promise<TOnMutateResult> | TOnMutateResult
  /** By default 0. */
  retry?: RetryValue<TError>
  /** By default `min(1000 * 2 ** failures, 30000)` ms. */
  retryDelay?: RetryDelayValue<TError>
  /** Whether attempts wait for the network. By default `'online'`: they do. */
  networkMode?: NetworkMode
  /** How long a settled mutation with no observer stays in the cache. By default 5 minutes. */
  gcTime?: number
  /** Values of your own, for the function, the callbacks and filters. */
  meta?: MutationMeta
  /** Mutations of one scope run one at a time, in order, whichever tab they come from. */
  scope?: MutationScope
  /** For adapters: the defaults have been applied. */
  _defaulted?: boolean
}

/** A mutation's options, with those that only an observer has. */
export interface MutationObserverOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends MutationOptions<TData, TError, TVariables, TOnMutateResult> {
  /** In React, whether to throw the error to the nearest error boundary. By default no. */
  throwOnError?: boolean | ((error: TError) => boolean)
}

/* eslint-disable @typescript-eslint/no-empty-object-type -- an app can augment an interface */
/** Callbacks for one call. They run only if it is the observer's latest, and has a listener. */
export interface MutateOptions<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Callbacks<
  TData,
  TError,
  TVariables,
  TOnMutateResult,
  TOnMutateResult | undefined,
  void
> {}

/** The arguments of `mutate`. The variables are optional if they may be `undefined`. */
export type MutateFunctionRest<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = undefined extends TVariables
  ? [variables?: TVariables, options?: MutateOptions<TData, TError, TVariables, TOnMutateResult>]
  : [variables: TVariables, options?: MutateOptions<TData, TError, TVariables, TOnMutateResult>]

/** Starts a mutation. Resolves with its data, or rejects with its error. */
export type MutateFunction<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> = (...rest: MutateFunctionRest<TData, TError, TVariables, TOnMutateResult>) => Promise<TData>

/** The fields of a mutation's result, not narrowed by its status. */
export interface MutationObserverBaseResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends MutationState<TData, TError, TVariables, TOnMutateResult> {
  /** `mutate` has not been called, or not since `reset`. */
  isIdle: boolean
  /** The latest call has yet to settle. */
  isPending: boolean
  /** The latest call has succeeded. */
  isSuccess: boolean
  /** The latest call has failed. */
  isError: boolean
  /** Starts a new mutation, which this result then follows. */
  mutate: MutateFunction<TData, TError, TVariables, TOnMutateResult>
  /** Makes the result idle. A mutation that is under way goes on. */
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
  /** Whether the mutation has started, and how it ended. */
  status: TStatus
  /** What the function resolved with, once the mutation has succeeded. */
  data: TStatus extends 'success' ? TData : undefined
  /** Why the mutation failed, once it has. Otherwise `null`. */
  error: TStatus extends 'error' ? TError : null
  /** What `mutate` was called with. */
  variables: TStatus extends 'idle' ? undefined : TVariables
  /** `mutate` has not been called, or not since `reset`. */
  isIdle: TStatus extends 'idle' ? true : false
  /** The latest call has yet to settle. */
  isPending: TStatus extends 'pending' ? true : false
  /** The latest call has succeeded. */
  isSuccess: TStatus extends 'success' ? true : false
  /** The latest call has failed. */
  isError: TStatus extends 'error' ? true : false
}

/** The result before the first call, or after `reset`. */
export interface MutationObserverIdleResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Case<'idle', TData, TError, TVariables, TOnMutateResult> {}

/** The result while the latest call is pending. */
export interface MutationObserverLoadingResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Case<'pending', TData, TError, TVariables, TOnMutateResult> {}

/** The result once the latest call has failed. */
export interface MutationObserverErrorResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Case<'error', TData, TError, TVariables, TOnMutateResult> {}

/** The result once the latest call has succeeded. */
export interface MutationObserverSuccessResult<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Case<'success', TData, TError, TVariables, TOnMutateResult> {}
/* eslint-enable @typescript-eslint/no-empty-object-type */

/** The state of an observer's latest call. Check `status` or a flag to narrow it. */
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
