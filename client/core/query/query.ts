import type { Intent, Outcome, Write } from '../../../shared/engine/handles.js'
import { EMPTY_STATE, hasBeenFetched, isStaleAt } from '../../../shared/engine/state.js'
import type { Action, QueryState, Seed, StaleTime, State } from '../../../shared/engine/state.js'
import type { CancelOptions } from '../../../shared/errors.js'
import { evaluate, isolate, noop } from '../../../shared/functions.js'
import { isEmpty } from '../../../shared/objects.js'
import type { DefaultError, QueryKey, QueryMeta } from '../../../shared/register.js'
import { notifyManager } from '../managers/notify.js'
import { tabClock } from '../managers/timeout.js'
import type { AnyQueryObserver } from '../observers/query-observer.js'
import type { QueryClient } from '../query-client.js'
import { Removable } from '../removable.js'
import type { FetchOptions } from '../types/fetching.js'
import type { Whatever } from '../types/helpers.js'
import type { QueryObserverOptions, QueryOptions } from '../types/query-options.js'
import type { SetDataOptions } from '../types/query-results.js'
import { initialStateOf, type InitialState } from './initial-state.js'
import { QueryBinding } from './query-binding.js'
import type { QueryCache } from './query-cache.js'
import { QueryFetcher } from './query-fetcher.js'
import { shareData } from './share-data.js'
import { skipToken } from './skip-token.js'

export type AnyQuery = Query<Whatever, Whatever, Whatever, Whatever>
type AnyOptions = Partial<QueryObserverOptions<Whatever, Whatever, Whatever, Whatever, Whatever>>

interface QueryConfig<TQueryFnData, TError, TData, TQueryKey extends QueryKey> {
  /** The client whose cache holds the query. */
  client: QueryClient
  /** The key that the query was made with. */
  queryKey: TQueryKey
  /** The key as a string, which is the query's identity in the cache. */
  queryHash: string
  /** The options to start with. */
  options?: QueryOptions<TQueryFnData, TError, TData, TQueryKey>
  /** What applies wherever the query's options say nothing. */
  defaultOptions?: QueryOptions<TQueryFnData, TError, TData, TQueryKey>
  /** The state to start from. By default `resetState`. */
  state?: QueryState<TData, TError>
}

/**
 * A smaller step back is ignored, so that a test which freezes the date does not see data go stale.
 */
const MIN_SET_BACK_MS = 10_000

/**
 * How far the steady clock is ahead of the date. `undefined` for 0, since a float field costs
 * memory.
 */
function leadMs(): number | undefined {
  return tabClock.steady() - Date.now() || undefined
}

/** Copies the shared empty state, since devtools mutate a query's state in place. */
function ownCopy(state: State): State {
  return state === EMPTY_STATE ? { ...state } : state
}

/** This tab's view of one query. It asks the engine for every change, and is told the result. */
export class Query<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = TQueryFnData,
  TQueryKey extends QueryKey = QueryKey,
> extends Removable {
  /** The key that the query was made with. */
  queryKey: TQueryKey
  /** The key as a string, which is the query's identity in the cache. */
  queryHash: string
  /** The options that this tab last gave the query. */
  options!: QueryOptions<TQueryFnData, TError, TData, TQueryKey>
  /** The state that this tab shows, with any optimistic layers. Each change replaces it. */
  state: QueryState<TData, TError>
  readonly #client: QueryClient
  readonly #defaultOptions: QueryOptions<TQueryFnData, TError, TData, TQueryKey> | undefined
  #binding = new QueryBinding(this as AnyQuery)
  /**
   * Made when it is first needed, as is the fetcher. Many queries are only ever written and read.
   */
  #observers: Set<AnyQueryObserver> | undefined
  #fetcher: QueryFetcher | undefined
  #initial: InitialState
  #queryType: 'infinite' | undefined
  /** How far the steady clock was ahead of the date when the data got its date. */
  #leadMs = leadMs()

  constructor(config: QueryConfig<TQueryFnData, TError, TData, TQueryKey>) {
    super()
    this.queryKey = config.queryKey
    this.queryHash = config.queryHash
    this.#client = config.client
    if (!isEmpty(config.defaultOptions)) this.#defaultOptions = config.defaultOptions
    this.#adopt(config.options)
    this.#initial = initialStateOf(this.options)
    this.state = config.state ?? this.resetState
  }

  /** The `meta` option. */
  get meta(): QueryMeta | undefined {
    return this.options.meta
  }

  /** Set once the query has been used as an infinite one. */
  get queryType(): 'infinite' | undefined {
    return this.#queryType
  }

  /** The promise of the fetch that this tab is waiting for, if any. */
  get promise(): Promise<TData> | undefined {
    return this.#fetcher?.promise as Promise<TData> | undefined
  }

  /** The observers in this tab. */
  get observers(): AnyQueryObserver[] {
    return [...(this.#observers ?? [])]
  }

  /** The state that `reset` returns to: empty, or with the `initialData`. */
  get resetState(): QueryState<TData, TError> {
    return ownCopy(this.#initial.state) as QueryState<TData, TError>
  }

  /** @internal */
  get binding(): QueryBinding {
    return this.#binding
  }

  /** @internal */
  set binding(binding: QueryBinding) {
    this.#binding = binding
  }

  /** @internal */
  get client(): QueryClient {
    return this.#client
  }

  /** @internal */
  get fetcher(): QueryFetcher {
    return (this.#fetcher ??= new QueryFetcher(this as AnyQuery))
  }

  /** @internal The options to take the function from. Not every user of a query has to give one. */
  get functionOptions(): AnyOptions | undefined {
    const hasFunction = (options?: AnyOptions): boolean => typeof options?.queryFn === 'function'
    return (
      [this.#anyOptions, this.#fetcher?.requested].find(hasFunction) ??
      this.observers.find(({ options }) => hasFunction(options))?.options
    )
  }

  /** @internal How far the system date has been set back since the data was last updated. */
  get setBackMs(): number {
    const setBackMs = this.state.data === undefined ? 0 : (leadMs() ?? 0) - (this.#leadMs ?? 0)
    return setBackMs > MIN_SET_BACK_MS ? setBackMs : 0
  }

  /** Replaces the options. Their `initialData` fills a query that has no data. */
  setOptions(options?: QueryOptions<TQueryFnData, TError, TData, TQueryKey>): void {
    const before = this.#anyOptions
    this.#adopt(options)
    this.#binding.optionsReplaced(before)
    if (this.state.data !== undefined) return
    const initial = initialStateOf(this.options)
    if (initial.state.data === undefined) return
    this.#initial = initial
    this.#binding.handle.seed(this.initialSeed()!)
  }

  /** Writes the data, as `setQueryData` does, and returns it after structural sharing. */
  setData(
    newData: TData,
    options?: SetDataOptions & {
      /** Has no effect: a write never ends a fetch. */
      manual?: boolean
    },
  ): TData {
    return this.write(() => newData, false, options)!
  }

  /** Overwrites fields of the state. */
  setState(state: Partial<QueryState<TData, TError>>): void {
    this.#binding.handle.setState(state)
  }

  /** Marks the data stale, without fetching. */
  invalidate(): void {
    this.#binding.handle.invalidate()
  }

  /** Fetches even if the data is fresh, or joins the fetch under way, and gives the data. */
  fetch(
    options?: QueryOptions<TQueryFnData, TError, TData, TQueryKey>,
    { cancelRefetch, meta, initialPromise }: FetchOptions<TQueryFnData> = {},
  ): Promise<TData> {
    if (initialPromise) this.fetcher.offer(initialPromise)
    return this.fetcher.send({ cancelRefetch, meta }, options as AnyOptions) as Promise<TData>
  }

  /** Cancels the fetch under way, if any. It never rejects. */
  cancel(options: CancelOptions = {}): Promise<void> {
    const { promise } = this
    this.#binding.handle.cancel(options)
    return promise && !options.silent ? promise.then(noop, noop) : Promise.resolve()
  }

  /** Cancels any fetch, and returns to `resetState`. */
  reset(): void {
    // In-thread, as in TanStack, a reset query is not collected until it has been used again.
    if (this.#binding.isInThread) this.clearGcTimeout()
    this.#binding.handle.reset(this.resetState)
  }

  /** Lets go of the query in this tab. The cache calls it on removal. */
  override destroy(): void {
    super.destroy()
    this.#binding.release({ lingers: false })
  }

  /** Whether an enabled observer in this tab follows the query. */
  isActive(): boolean {
    for (const { options } of this.#observers ?? []) if (this.isEnabledFor(options)) return true
    return false
  }

  /**
   * Whether this tab's observers are all disabled. With none: whether the query has `skipToken` or
   * has never been fetched.
   */
  isDisabled(): boolean {
    if (this.#observers?.size) return !this.isActive()
    return this.options.queryFn === skipToken || !this.isFetched()
  }

  /** Whether the query has had data or an error, not counting `initialData`. */
  isFetched(): boolean {
    return hasBeenFetched(this.state)
  }

  /** Whether it has data, and an observer in this tab has `staleTime: 'static'`. */
  isStatic(): boolean {
    if (this.state.data === undefined) return false
    return this.observers.some(({ options }) => this.#binding.staleTimeOf(options) === 'static')
  }

  /**
   * Whether it is stale to an observer in this tab. With none: whether it is empty or invalidated.
   */
  isStale(): boolean {
    if (!this.#observers?.size) return this.isStaleByTime(Infinity)
    return this.observers.some((observer) => observer.getCurrentResult().isStale)
  }

  /** Whether it is empty, invalidated or older than `staleTime`. With `'static'`, only if empty. */
  isStaleByTime(staleTime: StaleTime = 0): boolean {
    return isStaleAt(this.state, staleTime, Date.now() + this.setBackMs)
  }

  /** Refetches if an observer's `refetchOnWindowFocus` says so, and resumes a paused fetch. */
  onFocus(): void {
    this.#wake('refetchOnWindowFocus')
  }

  /** Refetches if an observer's `refetchOnReconnect` says so, and resumes a paused fetch. */
  onOnline(): void {
    this.#wake('refetchOnReconnect')
  }

  /** Has `observer` told of each change, and keeps the query from being collected. */
  addObserver(observer: AnyQueryObserver): void {
    if (this.#observers?.has(observer)) return
    ;(this.#observers ??= new Set()).add(observer)
    this.clearGcTimeout()
    if (this.#observers.size === 1) this.#binding.handle.watch(true, this.isActive())
    else this.#binding.touch()
    this.#cache.notify({ type: 'observerAdded', query: this, observer })
  }

  /** Stops telling `observer` of changes. After the last, the wait for `gcTime` starts. */
  removeObserver(observer: AnyQueryObserver): void {
    if (!this.#observers?.delete(observer)) return
    if (this.#observers.size === 0) {
      this.#binding.handle.watch(false, false)
      this.scheduleGc()
    } else {
      this.#binding.touch()
    }
    this.#cache.notify({ type: 'observerRemoved', query: this, observer })
  }

  /** How many observers the query has in this tab. */
  getObserversCount(): number {
    return this.#observers?.size ?? 0
  }

  /** @internal Called when the query has entered its cache. */
  attach(): void {
    this.#client.runtime.sharing?.bind(this as AnyQuery)
    this.scheduleGc()
  }

  /** @internal */
  isEnabledFor({ enabled }: AnyOptions): boolean {
    return evaluate(enabled, this as AnyQuery) !== false
  }

  /** @internal `compute` may run again, on data that another tab wrote first. */
  write(
    compute: (previous: TData | undefined) => TData | undefined,
    isUpdater: boolean,
    options?: SetDataOptions,
  ): TData | undefined {
    const write: Write = {
      isUpdater,
      updatedAt: options?.updatedAt,
      compute: (previous) => {
        const data = compute(previous as TData | undefined)
        return data === undefined ? undefined : this.shareData(data, previous)
      },
    }
    return this.#binding.write(write) as TData | undefined
  }

  /** @internal */
  shareData(data: unknown, previous: unknown = this.#binding.state.data): unknown {
    return shareData(this.options, previous, data, (old, next) =>
      this.#binding.shareStructure(old, next),
    )
  }

  /**
   * @internal The same intent for an engine that goes by the date, which may have been set back.
   */
  allowingForClock(intent: Intent): Intent {
    const setBackMs = intent.ifStaleAt && this.setBackMs
    return setBackMs ? { ...intent, ifStaleAt: intent.ifStaleAt! + setBackMs } : intent
  }

  /** @internal */
  initialSeed(): Seed | undefined {
    const { state, isDated } = this.#initial
    if (state.data === undefined) return undefined
    return { data: state.data, updatedAt: state.dataUpdatedAt, isDated }
  }

  /** @internal */
  onChange(state: State, action: Action): void {
    if (state.dataUpdatedAt !== this.state.dataUpdatedAt) this.#leadMs = leadMs()
    this.state = ownCopy(state) as QueryState<TData, TError>
    // Whether a fetch starts out paused is in the state, and is no part of the event.
    if (action.type === 'fetch') action = { type: 'fetch', meta: action.meta }
    if (this.#queryType) this.#notePagingStart(action)
    notifyManager.batch(() => {
      for (const observer of this.observers) isolate(() => observer.onQueryUpdate())
      this.#cache.notify({ type: 'updated', query: this, action })
    })
  }

  /** @internal */
  onSettle(settled: Outcome): void {
    const outcome = this.#fetcher?.asReturned(settled) ?? settled
    const { onSuccess, onError, onSettled } = this.#cache.config
    const query = this as AnyQuery
    const { data, error } = this.state
    if (outcome.ok) {
      isolate(() => onSuccess?.(outcome.data, query))
      isolate(() => onSettled?.(outcome.data, error as DefaultError | null, query))
    } else {
      isolate(() => onError?.(outcome.error as DefaultError, query))
      isolate(() => onSettled?.(data, outcome.error as DefaultError, query))
    }
  }

  /** @internal */
  collectIfUnused(): void {
    // A timer for a query that has left its cache would only keep a disposed client alive.
    const isCached = this.#cache.get(this.queryHash) === (this as AnyQuery)
    if (isCached && !this.#observers?.size) this.scheduleGc()
  }

  protected optionalRemove(): void {
    if (!this.#observers?.size && !this.#binding.isBusy) this.#cache.evict(this)
  }

  get #cache(): QueryCache {
    return this.#client.getQueryCache()
  }

  get #anyOptions(): AnyOptions {
    return this.options
  }

  #adopt(options: QueryOptions<TQueryFnData, TError, TData, TQueryKey> | undefined): void {
    this.options = { ...this.#defaultOptions, ...options }
    this.#queryType ??= this.options._type
    if (this.options.queryKeyHashFn) this.#cache.hasCustomHashes = true
    this.updateGcTime(this.#binding.gcTimeOf(this.#anyOptions))
  }

  /**
   * Records the options and data that an in-thread fetch of pages starts with. Shared fetches are
   * left out, since a tab is not told of every one that it may have to run.
   */
  #notePagingStart({ type }: Action): void {
    const { fetcher, meta } = this
    const { isInThread, state } = this.#binding
    if (!isInThread || state.fetchStatus === 'idle') fetcher.pagingFrom = undefined
    else if (type === 'fetch') {
      fetcher.pagingFrom = { options: this.functionOptions, meta, data: state.data }
    }
  }

  #wake(trigger: 'refetchOnWindowFocus' | 'refetchOnReconnect'): void {
    for (const observer of this.observers) if (observer.fetchOn(trigger)) break
    if (this.state.fetchStatus !== 'idle') this.#binding.handle.resume()
  }
}
