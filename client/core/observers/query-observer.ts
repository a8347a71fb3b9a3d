import type { KeyedFor } from '../../../shared/definitions/typed-key.js'
import type { Intent } from '../../../shared/engine/handles.js'
import { mayStart } from '../../../shared/engine/policy.js'
import { transition, type FetchMeta, type QueryState } from '../../../shared/engine/state.js'
import { noop } from '../../../shared/functions.js'
import { describeKey } from '../../../shared/keys.js'
import { shallowEqual } from '../../../shared/objects.js'
import type { DefaultError, QueryKey } from '../../../shared/register.js'
import { notifyManager } from '../managers/notify.js'
import { Publisher } from '../publisher.js'
import type { QueryClient } from '../query-client.js'
import type { Counts } from '../query/query-binding.js'
import type { AnyQuery, Query } from '../query/query.js'
import type { Whatever } from '../types/helpers.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { QueryObserverResult, RefetchOptions } from '../types/query-results.js'
import { watchForData } from './data-watch.js'
import { changeIntent, dependsOnState, mountIntent, triggerIntent } from './intents.js'
import type { Trigger } from './intents.js'
import { ObserverTimers } from './observer-timers.js'
import { Presenter, type Shown } from './presenter.js'
import { buildResult, isNews, type ResultField } from './result.js'

export type AnyQueryObserver = QueryObserver<Whatever, Whatever, Whatever, Whatever, Whatever>
type AnyOptions = QueryObserverOptions<Whatever, Whatever, Whatever, Whatever, Whatever>

/**
 * Follows one query at a time, fetches it when its options say so, and derives a result.
 *
 * @example
 * const observer = new QueryObserver(client, { queryKey: ['todos'], queryFn: fetchTodos })
 * const unsubscribe = observer.subscribe(({ data }) => render(data))
 */
export class QueryObserver<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends Publisher<QueryObserverResult<TData, TError>> {
  /** The current options, with the defaults applied. */
  options!: QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>
  readonly #client: QueryClient
  #presenter = new Presenter()
  readonly #trackedFields = new Set<ResultField>()
  #timers: ObserverTimers | undefined
  #query!: AnyQuery
  /** The query's update counts when this observer began to follow it. */
  #countsAtMount!: () => Counts
  #hashAtMount: string | undefined
  #shown: Shown | undefined

  constructor(
    client: QueryClient,
    options: QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey> &
      KeyedFor<TQueryFnData>,
  ) {
    super()
    this.#client = client
    this.bindMethods()
    this.setOptions(options)
  }

  /** Replaces the options. A mounted observer fetches if its new query needs it. */
  setOptions(
    options: QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  ): void {
    const previousOptions = this.options as AnyOptions | undefined
    const previousQuery = this.#query
    const next: AnyOptions = this.#client.defaultQueryOptions(options)
    assertEnabled(next)
    this.options = next
    this.#followKey()
    const query = this.#query
    query.setOptions(next)

    if (previousOptions && !shallowEqual(previousOptions, next)) {
      this.#client.getQueryCache().notify({ type: 'observerOptionsUpdated', query, observer: this })
    }
    if (previousOptions && this.hasListeners()) {
      this.#ask(changeIntent(query, next, previousQuery, previousOptions))
    }
    this.updateResult()
    this.#updateTimers()
  }

  /** The result as it will be once `options` are set and the observer is mounted. For rendering. */
  getOptimisticResult(
    options: QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  ): QueryObserverResult<TData, TError> {
    const query = this.#client.getQueryCache().build(this.#client, options as AnyOptions)
    const result = this.createResult(query, options)
    if (!shallowEqual(result, this.#shown?.result)) this.#show(result, options)
    return result
  }

  /** The latest result. It is the same object until a field changes. */
  getCurrentResult(): QueryObserverResult<TData, TError> {
    return this.#shown?.result as QueryObserverResult<TData, TError>
  }

  /** The query that the observer follows now. */
  getCurrentQuery(): Query<TQueryFnData, TError, TQueryData, TQueryKey> {
    return this.#query
  }

  /** Wraps a result so that listeners are called only when a field that was read changes. */
  trackResult(
    result: QueryObserverResult<TData, TError>,
    onPropTracked?: (key: ResultField) => void,
  ): QueryObserverResult<TData, TError> {
    return new Proxy(result, {
      get: (target, name) => {
        this.trackProp(name as ResultField)
        onPropTracked?.(name as ResultField)
        return Reflect.get(target, name)
      },
    })
  }

  /** Counts a field of the result as read, so that its changes call the listeners. */
  trackProp(key: ResultField): void {
    this.#trackedFields.add(key)
  }

  /**
   * Fetches even if the data is fresh or the observer disabled, and resolves with the new result.
   * It rejects only with `throwOnError`.
   */
  refetch(options?: RefetchOptions): Promise<QueryObserverResult<TData, TError>> {
    return this.fetch({ ...options })
  }

  /** Fetches without mounting, for suspense. It ends early if data arrives some other way. */
  fetchOptimistic(
    options: QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  ): Promise<QueryObserverResult<TData, TError>> {
    const cache = this.#client.getQueryCache()
    const defaulted: AnyOptions = this.#client.defaultQueryOptions(options)
    const query = cache.build(this.#client, defaulted)
    return new Promise((resolve, reject) => {
      const finish = (): void => resolve(this.createResult(query, defaulted))
      const unsubscribe = watchForData(cache, query.queryHash, () => {
        if (query.state.data === undefined) return
        unsubscribe()
        finish()
      })
      query.binding.fetchForRender(defaulted).then(finish, reject).finally(unsubscribe)
    })
  }

  /** Whether focus would make this observer fetch now, as far as this tab knows. */
  shouldFetchOnWindowFocus(): boolean {
    return this.#expects(triggerIntent(this.#query, this.#options, 'refetchOnWindowFocus'))
  }

  /** Whether a reconnect would make this observer fetch now, as far as this tab knows. */
  shouldFetchOnReconnect(): boolean {
    return this.#expects(triggerIntent(this.#query, this.#options, 'refetchOnReconnect'))
  }

  /** Derives the result again, and calls the listeners if it has changed. */
  updateResult(): void {
    const previous = this.#shown?.result
    const query = this.#query
    const result = this.createResult(query, this.options)
    if (query.state.data !== undefined) this.#presenter.lastQueryWithData = query
    if (shallowEqual(result, previous)) return this.#show(previous!)
    this.#show(result)
    notifyManager.batch(() => {
      if (isNews(result, previous, this.#options, this.#trackedFields)) {
        this.publish(() => this.getCurrentResult())
      }
      this.#client.getQueryCache().notify({ type: 'observerResultsUpdated', query })
    })
  }

  /** For the query to call when its state has changed. */
  onQueryUpdate(): void {
    if (dependsOnState(this.#options)) this.#query.binding.touch()
    this.updateResult()
    this.#timers?.requeue()
    this.#updateTimers()
  }

  /** Drops the listeners, stops the timers and leaves the query. */
  destroy(): void {
    this.listeners = new Set()
    this.#timers?.stop()
    this.#query.removeObserver(this)
  }

  /** @internal Returns whether a fetch is expected. */
  fetchOn(trigger: Trigger): boolean {
    const intent = triggerIntent(this.#query, this.#options, trigger)
    const oncePerReconnect = trigger === 'refetchOnReconnect'
    return this.#ask(intent && { ...intent, oncePerReconnect }, () => this.updateResult())
  }

  /** @internal */
  fetchAsOnMount(options?: { isImposed: boolean }): void {
    const intent = mountIntent(this.#query, this.#options)
    if (!this.#ask(intent && { ...intent, ...options })) this.updateResult()
  }

  /** @internal No placeholder may show what this observer has shown so far. */
  forgetPreviousData(): void {
    this.#presenter = new Presenter()
    if (this.#shown) this.#shown.options = { ...this.#shown.options, placeholderData: undefined }
  }

  /**
   * @internal Moves to a new query for its key, and fetches that if `prepare` says so. It does so a
   * microtask later, since a logout is often followed by a new partition.
   */
  startOver(prepare: (query: AnyQuery) => boolean): void {
    if (!this.hasListeners()) return
    this.#followKey()
    const query = this.#query
    // Any data in the new query is `initialData`, which may be the last user's.
    if (query.state.data !== undefined) query.invalidate()
    const fetches = prepare(query)
    this.onQueryUpdate()
    void Promise.resolve().then(() => {
      if (fetches && query === this.#query && this.hasListeners())
        this.fetchAsOnMount({ isImposed: true })
    })
  }

  /**
   * @internal Called when the worker's state first arrives, so options that are functions of the
   * query can be evaluated. `hasNews`: the worker has options or earlier updates for the query.
   */
  onFirstSync(hasNews: boolean): void {
    const query = this.#query
    const options = this.#options
    if (!query.binding.isInThread && dependsOnState(options) && !this.#isFetchedAfterMount(query)) {
      if (query.queryHash === this.#hashAtMount) this.fetchAsOnMount()
      else this.#ask(changeIntent(query, options, undefined, options))
    }
    if (hasNews || dependsOnState(options)) this.onQueryUpdate()
  }

  protected bindMethods(): void {
    this.refetch = this.refetch.bind(this)
  }

  protected override onSubscribe(): void {
    if (this.listeners.size !== 1) return
    this.#hashAtMount = this.#query.queryHash
    this.#query.addObserver(this)
    this.fetchAsOnMount()
    this.#updateTimers()
  }

  protected override onUnsubscribe(): void {
    if (!this.hasListeners()) this.destroy()
  }

  protected async fetch({
    cancelRefetch = true,
    throwOnError,
    meta,
  }: RefetchOptions & { meta?: FetchMeta }): Promise<QueryObserverResult<TData, TError>> {
    this.#followKey()
    const fetched = this.#query.fetcher.send({ cancelRefetch, meta }, this.#options)
    await (throwOnError ? fetched : fetched.catch(noop))
    this.updateResult()
    return this.getCurrentResult()
  }

  protected createResult(
    query: Query<TQueryFnData, TError, TQueryData, TQueryKey>,
    given: QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  ): QueryObserverResult<TData, TError> {
    const options = given as AnyOptions
    const state = this.#foresee(query, options)
    const presented = this.#presenter.present(state, options, this.#shown)
    const own = { isFetchedAfterMount: this.#isFetchedAfterMount(query), refetch: this.refetch }
    const result = buildResult(query, options, state, presented, own)
    return result as QueryObserverResult<TData, TError>
  }

  get #options(): AnyOptions {
    return this.options
  }

  /** The state to show. A render shows the fetch that its effects are about to start. */
  #foresee(query: AnyQuery, options: AnyOptions): QueryState {
    const { state } = query
    if (!options._optimisticResults) return state
    const intent = this.hasListeners()
      ? changeIntent(query, options, this.#query, this.#options)
      : mountIntent(query, options)
    const paused = !mayStart(query.options.networkMode, this.#client.runtime.isOnline())
    const foreseen =
      intent && query.fetcher.expects(intent, options)
        ? (transition(state, { type: 'fetch', paused }, 0) as QueryState)
        : state
    const isRestoring = options._optimisticResults === 'isRestoring'
    return isRestoring ? { ...foreseen, fetchStatus: 'idle' } : foreseen
  }

  /** The key may have changed, or its query may have been removed and need building again. */
  #followKey(): void {
    const previous = this.#query as AnyQuery | undefined
    const query = this.#client.getQueryCache().build(this.#client, this.#options)
    if (query === previous) return
    this.#query = query
    this.#countsAtMount = query.binding.countsSoFar()
    if (!this.hasListeners()) return
    previous?.removeObserver(this)
    query.addObserver(this)
  }

  #isFetchedAfterMount(query: AnyQuery): boolean {
    if (query !== this.#query) return false
    const { state } = query
    const counts = this.#countsAtMount()
    return (
      state.dataUpdateCount > counts.dataUpdateCount ||
      state.errorUpdateCount > counts.errorUpdateCount
    )
  }

  #expects(intent: Intent | undefined): boolean {
    return intent !== undefined && this.#query.fetcher.expects(intent, this.#options)
  }

  /** Returns whether a fetch is expected. The worker is asked either way: it may know better. */
  #ask(intent: Intent | undefined, onEnd?: () => void): boolean {
    const isExpected = this.#expects(intent)
    if (intent && (isExpected || !this.#query.binding.isInThread)) this.#request(intent, onEnd)
    return isExpected
  }

  #request(intent: Intent, onEnd: () => void = noop): void {
    const judged = this.#query
    this.#followKey()
    // The decision to fetch was made for a query since removed, and holds for its replacement too.
    if (this.#query !== judged && this.#query.state.data !== undefined) intent = {}
    this.#query.fetcher.send(intent, this.#options).catch(noop).then(onEnd)
  }

  #poll(intervalMs: number): void {
    const client = this.#client
    // `dispose` cannot find the observers of a query that had left the cache.
    const isOrphan = client.getQueryCache().get(this.#query.queryHash) !== this.#query
    if (isOrphan && client.runtime.isDisposed) this.destroy()
    else this.#request({ intervalMs })
  }

  #show(result: QueryObserverResult<Whatever, Whatever>, options = this.#options): void {
    this.#shown = { result, options }
  }

  #updateTimers(): void {
    if (!this.hasListeners()) return
    this.#timers ??= new ObserverTimers(
      () => this.getCurrentResult().isStale || this.updateResult(),
      (intervalMs) => this.#poll(intervalMs),
    )
    this.#timers.update(this.#query, this.#options, this.getCurrentResult().isStale)
  }
}

function assertEnabled({ enabled, queryKey }: AnyOptions): void {
  if (enabled === undefined || typeof enabled === 'boolean' || typeof enabled === 'function') return
  throw new TypeError(
    `The enabled option of ${describeKey(queryKey)} must be a boolean or function.`,
  )
}
