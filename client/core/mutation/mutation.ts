import type { Outcome } from '../../../shared/engine/handles.js'
import { isClosure, type Runner } from '../../../shared/engine/policy.js'
import { CancelledError, missingFunction } from '../../../shared/errors.js'
import { isolate, noop, reportUncaught, settle } from '../../../shared/functions.js'
import { randomId } from '../../../shared/random-id.js'
import type { DefaultError, MutationMeta } from '../../../shared/register.js'
import { layerMakerOf, type PendingLayer } from '../../layers/layer-maker.js'
import { notifyManager } from '../managers/notify.js'
import { toPolicy } from '../option-origins.js'
import type { QueryClient } from '../query-client.js'
import { Removable } from '../removable.js'
import type { MutationCall } from '../sharing.js'
import type { Whatever } from '../types/helpers.js'
import type { MutationOptions, MutationState } from '../types/mutation.js'
import type { MutationCache } from './mutation-cache.js'
import { callbackContext, functionContext } from './mutation-context.js'
import type { MutationObserver } from './mutation-observer.js'
import { IDLE_STATE, mutationTransition, type MutationAction } from './mutation-state.js'

export type AnyMutation = Mutation<Whatever, Whatever, Whatever, Whatever>
type AnyObserver = MutationObserver<Whatever, Whatever, Whatever, Whatever>

interface Job extends MutationCall {
  runsHere: boolean
}

interface MutationConfig<TData, TError, TVariables, TOnMutateResult> {
  /** The client that runs the mutation. */
  client: QueryClient
  /** Counts up from 1 within one cache. */
  mutationId: number
  /** The cache that holds the mutation. */
  mutationCache: MutationCache
  /** Its options, with the defaults applied. */
  options: MutationOptions<TData, TError, TVariables, TOnMutateResult>
  /** The state to start from. By default idle. */
  state?: MutationState<TData, TError, TVariables, TOnMutateResult>
}

/** One call of a mutation. Its state and callbacks belong to this tab, wherever it runs. */
export class Mutation<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> extends Removable {
  /** The current state, which each change replaces. */
  state: MutationState<TData, TError, TVariables, TOnMutateResult>
  /** The current options, with the defaults applied. */
  options!: MutationOptions<TData, TError, TVariables, TOnMutateResult>
  /**
   * @internal True once a clear has cancelled the mutation. Its callbacks then do not run, since
   * they would write back what a logout has just wiped.
   */
  isAbandoned = false
  /** Counts up from 1 within one cache. */
  readonly mutationId: number
  readonly #client: QueryClient
  readonly #cache: MutationCache
  readonly #observers = new Set<AnyObserver>()
  #job: Job | undefined
  #layer: PendingLayer | undefined
  /** Whether the cache was cleared after its function had started. */
  #isOutdated = false
  /** True once a clear has removed the mutation from its cache, so nothing would resume a pause. */
  #wasCleared = false

  constructor(config: MutationConfig<TData, TError, TVariables, TOnMutateResult>) {
    super()
    this.mutationId = config.mutationId
    this.#client = config.client
    this.#cache = config.mutationCache
    this.state = config.state ?? { ...IDLE_STATE }
    this.setOptions(config.options)
    this.scheduleGc()
  }

  /** The `meta` option. */
  get meta(): MutationMeta | undefined {
    return this.options.meta
  }

  /** Replaces the options. The mutation stays in the scope that it started in. */
  setOptions(options: MutationOptions<TData, TError, TVariables, TOnMutateResult>): void {
    this.options = options
    this.updateGcTime(options.gcTime)
  }

  /** Has `observer` told of each change, and keeps the mutation from being collected. */
  addObserver(observer: AnyObserver): void {
    if (this.#observers.has(observer)) return
    this.#observers.add(observer)
    this.clearGcTimeout()
    this.#cache.notify({ type: 'observerAdded', mutation: this, observer })
  }

  /** Stops telling `observer` of changes, and starts the wait for `gcTime`. */
  removeObserver(observer: AnyObserver): void {
    this.#observers.delete(observer)
    this.scheduleGc()
    this.#cache.notify({ type: 'observerRemoved', mutation: this, observer })
  }

  /** Goes on with a mutation that is paused, or that was hydrated while pending. */
  continue(): Promise<unknown> {
    const job = this.#job
    if (!job) {
      return this.state.status === 'pending'
        ? this.execute(this.state.variables!)
        : Promise.resolve()
    }
    job.handle.resume()
    return job.result
  }

  /** Runs the mutation with its callbacks. Resolves with its data, or rejects with its error. */
  async execute(variables: TVariables): Promise<TData> {
    const { config } = this.#cache
    const self = this as AnyMutation
    const context = callbackContext(this.#client, this.options)
    const { runtime } = this.#client
    const job = this.#enqueue(variables)
    this.#layer = layerMakerOf(this.options)?.(this.#client, variables)
    runtime.pendingMutations.add(this)

    try {
      if (this.state.status === 'pending') {
        this.#dispatch({ type: 'continue' })
      } else {
        const isPaused = !job.handle.canStart()
        this.#dispatch({ type: 'pending', variables, isPaused })
        if (config.onMutate) await config.onMutate(variables, self, context)
        const prepared = await this.options.onMutate?.(variables, context)
        if (prepared !== this.state.context) {
          this.#dispatch({ type: 'pending', context: prepared, variables, isPaused })
        }
      }
      if (this.state.isPaused && job.handle.canStart()) this.#dispatch({ type: 'continue' })
      this.#isOutdated = false
      job.hasStarted = true
      job.handle.start()
      const data = (await job.result) as TData
      const prepared = this.state.context!
      await this.#callBack(() => config.onSuccess?.(data, variables, prepared, self, context))
      await this.#callBack(() => this.options.onSuccess?.(data, variables, prepared, context))
      await this.#callBack(() => config.onSettled?.(data, null, variables, prepared, self, context))
      await this.#callBack(() => this.options.onSettled?.(data, null, variables, prepared, context))
      this.#dispatch({ type: 'success', data })
      return data
    } catch (thrown) {
      const error = thrown as Whatever
      const prepared = this.state.context
      this.#endLayer()
      if (this.isAbandoned) {
        this.#dispatch({ type: 'error', error })
        throw error
      }
      // Each runs, whatever the one before it does.
      for (const callback of [
        () => config.onError?.(error, variables, prepared, self, context),
        () => this.options.onError?.(error, variables, prepared, context),
        () => config.onSettled?.(undefined, error, variables, prepared, self, context),
        () => this.options.onSettled?.(undefined, error, variables, prepared, context),
      ]) {
        try {
          await this.#callBack(callback)
        } catch (callbackError) {
          reportUncaught(callbackError)
        }
      }
      this.#dispatch({ type: 'error', error })
      throw error
    } finally {
      this.#job = undefined
      this.#endLayer()
      job.hasSettled = true
      job.handle.finish()
      runtime.pendingMutations.delete(this)
      runtime.sharing?.mutationEnded(this.state.status === 'error')
    }
  }

  /** @internal Lets the next mutation of the scope go, without stopping this one. */
  leaveScope(): void {
    const handle = this.#job?.handle
    if (handle?.leave) handle.leave()
    else handle?.finish()
  }

  /** @internal */
  get isUnderWayHere(): boolean {
    return this.#job?.runsHere === true && !this.state.isPaused && this.state.failureCount === 0
  }

  /** @internal Cancels it, unless its function has already ended. */
  abandon(): void {
    const job = this.#job
    if (!job || job.hasSettled) return
    this.isAbandoned = true
    job.handle.stop()
    job.settled({ ok: false, error: new CancelledError() })
  }

  /** @internal */
  outdate(): void {
    this.#isOutdated = this.#wasCleared = true
    this.#endLayer()
  }

  protected optionalRemove(): void {
    if (this.#observers.size > 0 || !this.#cache.has(this)) return
    if (this.state.status === 'pending') this.scheduleGc()
    else this.#cache.remove(this)
  }

  #enqueue(variables: TVariables): Job {
    const { options } = this
    const { mutationKey: key, retry, retryDelay, networkMode, meta } = options
    const scope = options.scope?.id
    // Hydrated mutations came first, but have no place in the scope until they are executed.
    for (const earlier of this.#cache.mayHaveHydrated ? this.#cache.pendingInScope(scope) : []) {
      if (earlier === this) break
      if (!earlier.#job) earlier.continue().catch(noop)
    }

    const run = options.mutationFn && this.#runner(variables)
    const policy = toPolicy(options, 'mutationFn', { run, retry, retryDelay, networkMode, meta })
    const { runtime } = this.#client
    const isDurable = (options as { durable?: boolean }).durable
    const onLayered = (isGone: boolean): void => this.#layer?.inWorker(isGone)
    const request = {
      key,
      scope,
      policy,
      variables,
      outlivesClear: !runtime.sharesAll,
      onLayered,
      onDoubt: () => this.#layer?.sent(),
      isDurable,
    }
    let settled!: (outcome: Outcome) => void
    const result = new Promise((resolve, reject) => {
      settled = (outcome) => {
        job.hasSettled = true
        runtime.sharing?.mutationSettled()
        this.#endLayer(outcome)
        if (outcome.ok) resolve(outcome.data)
        else reject(outcome.error)
      }
    })
    // The mutation can fail while `onMutate` is awaited, before anything awaits `result`.
    result.catch(noop)
    const progressed = (progress: Whatever): void =>
      this.#wasCleared && progress.type === 'pause' ? this.abandon() : this.#dispatch(progress)
    const isPaused = (): boolean => this.state.isPaused
    const job = { result, runsHere: isClosure(policy), settled, progressed, isPaused } as Job
    job.handle = (runtime.sharing ?? runtime).enqueue(request, job)
    return (this.#job = job)
  }

  #runner(variables: TVariables): Runner {
    const { options } = this
    let idempotencyKey: string | undefined
    return (attempt) => {
      const { mutationFn, mutationKey } = this.options
      if (!mutationFn) return attempt.reject(missingFunction('mutationFn', mutationKey), true)
      this.#layer?.sent()
      const getKey = (): string => (idempotencyKey ??= randomId())
      const context = functionContext(this.#client, options, attempt, getKey)
      settle(() => mutationFn(variables, context), attempt.resolve, attempt.reject)
    }
  }

  #endLayer(outcome?: Outcome): void {
    this.#layer?.end(outcome)
    this.#layer = undefined
  }

  #callBack<T>(callback: () => T): T {
    return this.#isOutdated ? this.#client.runtime.withoutWrites(callback) : callback()
  }

  #dispatch(action: MutationAction<TData, TError, TVariables, TOnMutateResult>): void {
    this.state = mutationTransition(this.state, action)
    notifyManager.batch(() => {
      for (const observer of [...this.#observers])
        isolate(() => this.#callBack(() => observer.onMutationUpdate(action)))
      this.#cache.notify({ type: 'updated', mutation: this, action })
    })
  }
}
