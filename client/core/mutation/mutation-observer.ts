import { isolate } from '../../../shared/functions.js'
import { hashKey } from '../../../shared/keys.js'
import { shallowEqual } from '../../../shared/objects.js'
import type { DefaultError } from '../../../shared/register.js'
import { notifyManager } from '../managers/notify.js'
import { Publisher } from '../publisher.js'
import type { QueryClient } from '../query-client.js'
import type {
  MutateOptions,
  MutationObserverOptions,
  MutationObserverResult,
} from '../types/mutation.js'
import { callbackContext } from './mutation-context.js'
import { IDLE_STATE, type MutationAction } from './mutation-state.js'
import type { Mutation } from './mutation.js'

/**
 * Starts mutations, and follows the latest.
 *
 * @example
 * const observer = new MutationObserver(client, { mutationFn: saveTodo })
 * const saved = await observer.mutate({ title: 'Buy milk' })
 */
export class MutationObserver<
  TData = unknown,
  TError = DefaultError,
  TVariables = void,
  TOnMutateResult = unknown,
> extends Publisher<MutationObserverResult<TData, TError, TVariables, TOnMutateResult>> {
  /** The current options, with the defaults applied. */
  options: MutationObserverOptions<TData, TError, TVariables, TOnMutateResult>
  readonly #client: QueryClient
  #mutation: Mutation<TData, TError, TVariables, TOnMutateResult> | undefined
  #callbacks: MutateOptions<TData, TError, TVariables, TOnMutateResult> | undefined
  #result!: MutationObserverResult<TData, TError, TVariables, TOnMutateResult>

  constructor(
    client: QueryClient,
    options: MutationObserverOptions<TData, TError, TVariables, TOnMutateResult>,
  ) {
    super()
    this.#client = client
    this.options = undefined!
    this.setOptions(options)
    this.mutate = this.mutate.bind(this)
    this.reset = this.reset.bind(this)
    this.#updateResult()
  }

  /** Replaces the options, also for a pending mutation. Another `mutationKey` resets the result. */
  setOptions(options: MutationObserverOptions<TData, TError, TVariables, TOnMutateResult>): void {
    const previous = this.options as typeof options | undefined
    const next = (this.options = this.#client.defaultMutationOptions(options))
    const mutation = this.#mutation
    if (previous && !shallowEqual(next, previous)) {
      const event = { type: 'observerOptionsUpdated', mutation, observer: this } as const
      this.#client.getMutationCache().notify(event)
    }
    const [before, after] = [previous, next].map((one) => one?.mutationKey)
    if (before && after && hashKey(before) !== hashKey(after)) this.reset()
    else if (mutation?.state.status === 'pending') mutation.setOptions(next)
  }

  /** The state of the latest call. It is the same object until that changes. */
  getCurrentResult(): MutationObserverResult<TData, TError, TVariables, TOnMutateResult> {
    return this.#result
  }

  /** Starts a new mutation and follows it. Resolves with its data, or rejects with its error. */
  mutate(
    variables: TVariables,
    options?: MutateOptions<TData, TError, TVariables, TOnMutateResult>,
  ): Promise<TData> {
    this.#callbacks = options
    this.#mutation?.removeObserver(this)
    const mutation = this.#client.getMutationCache().build(this.#client, this.options)
    this.#mutation = mutation
    mutation.addObserver(this)
    return mutation.execute(variables)
  }

  /** Stops following the mutation, which goes on. */
  reset(): void {
    this.#mutation?.removeObserver(this)
    this.#mutation = undefined
    this.#updateResult()
    this.#notify()
  }

  /** For the mutation to call when its state has changed. */
  onMutationUpdate(action: MutationAction<TData, TError, TVariables, TOnMutateResult>): void {
    this.#updateResult()
    notifyManager.batch(() => {
      if (this.hasListeners() && !this.#mutation?.isAbandoned) this.#runCallbacks(action)
      this.#notify()
    })
  }

  protected override onSubscribe(): void {
    if (this.listeners.size !== 1 || !this.#mutation) return
    this.#mutation.addObserver(this)
    this.#updateResult()
  }

  protected override onUnsubscribe(): void {
    if (!this.hasListeners()) this.#mutation?.removeObserver(this)
  }

  #updateResult(): void {
    const state = this.#mutation?.state ?? IDLE_STATE
    this.#result = {
      ...state,
      isPending: state.status === 'pending',
      isSuccess: state.status === 'success',
      isError: state.status === 'error',
      isIdle: state.status === 'idle',
      mutate: this.mutate,
      reset: this.reset,
    } as MutationObserverResult<TData, TError, TVariables, TOnMutateResult>
  }

  #runCallbacks(action: MutationAction<TData, TError, TVariables, TOnMutateResult>): void {
    const { onSuccess, onError, onSettled } = this.#callbacks ?? {}
    const { variables, context } = this.#result
    const inputs = [variables!, context, callbackContext(this.#client, this.options)] as const
    if (action.type === 'success') {
      isolate(() => onSuccess?.(action.data, ...inputs))
      isolate(() => onSettled?.(action.data, null, ...inputs))
    } else if (action.type === 'error') {
      isolate(() => onError?.(action.error, ...inputs))
      isolate(() => onSettled?.(undefined, action.error, ...inputs))
    }
  }

  #notify(): void {
    this.publish(() => this.#result)
  }
}
