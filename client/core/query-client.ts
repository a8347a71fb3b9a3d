import type { KeyedFor } from '../../shared/definitions/typed-key.js'
import type { InfiniteData } from '../../shared/engine/pages.js'
import type { QueryState } from '../../shared/engine/state.js'
import type { CancelOptions } from '../../shared/errors.js'
import { evaluate, noop, reportUncaught, type Updater } from '../../shared/functions.js'
import { assertArrayKey, hashKey } from '../../shared/keys.js'
import { isEmpty } from '../../shared/objects.js'
import type { DefaultError, Env, MutationKey, QueryKey } from '../../shared/register.js'
import { actOnMatches, refetchMatches, writeElsewhere } from './bulk.js'
import { PrefixDefaults } from './defaults.js'
import { forgetEverything } from './forget.js'
import { notifyManager } from './managers/notify.js'
import { focusManager, onlineManager } from './managers/presence.js'
import { MutationCache } from './mutation/mutation-cache.js'
import { rememberOrigins } from './option-origins.js'
import { outboxOf, type Outbox } from './outbox.js'
import { checkPartition } from './partition-name.js'
import { addListener } from './publisher.js'
import { ensureData, fetchFresh } from './query/fetch-query.js'
import { QueryCache } from './query/query-cache.js'
import { skipToken } from './query/skip-token.js'
import { isTabOnly } from './query/tab-only.js'
import { Runtime } from './runtime.js'
import { checkShared } from './share-level.js'
import type { ConnectionInfo } from './sharing.js'
import type { DefaultOptions, QueryClientConfig } from './types/config.js'
import type {
  InvalidateQueryFilters,
  MutationFilters,
  QueryFilters,
  RefetchQueryFilters,
} from './types/filters.js'
import type { OmitKeyof, Whatever } from './types/helpers.js'
import type { MutationObserverOptions, MutationOptions } from './types/mutation.js'
import type {
  DefaultedQueryObserverOptions,
  EnsureInfiniteQueryDataOptions,
  EnsureQueryDataOptions,
  FetchInfiniteQueryOptions,
  FetchQueryOptions,
  InfiniteQueryExecuteOptions,
  QueryExecuteOptions,
  QueryObserverOptions,
} from './types/query-options.js'
import type {
  InvalidateOptions,
  RefetchOptions,
  ResetOptions,
  SetDataOptions,
} from './types/query-results.js'
import type { InferDataFromTag, InferErrorFromTag } from './types/tags.js'

type QueryDefaults = OmitKeyof<
  QueryObserverOptions<Whatever, Whatever, Whatever, Whatever, Whatever>,
  'queryKey'
>
type MutationDefaults = OmitKeyof<
  MutationObserverOptions<Whatever, Whatever, Whatever, Whatever>,
  'mutationKey'
>

const NO_DEFAULTS = {}

/**
 * One tab's way into the cache. Synchronous reads see the queries that this tab has used. Async
 * methods, and those that change queries by filter, reach the queries of every tab.
 *
 * @example
 * const client = new QueryClient({
 *   connection: connect({
 *     sharedWorker: () =>
 *       new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
 *   }),
 * })
 */
export class QueryClient {
  readonly #runtime: Runtime
  readonly #queryCache: QueryCache
  readonly #mutationCache: MutationCache
  readonly #queryDefaults = new PrefixDefaults<QueryDefaults>()
  readonly #mutationDefaults = new PrefixDefaults<MutationDefaults>()
  #defaultOptions: DefaultOptions
  #mounts = 0
  #unsubscribes: (() => void)[] = []

  constructor(config: QueryClientConfig = {}) {
    this.#queryCache = config.queryCache ?? new QueryCache()
    this.#mutationCache = config.mutationCache ?? new MutationCache()
    this.#defaultOptions = config.defaultOptions ?? {}
    checkShared(this.#defaultOptions.queries)
    this.#shareFilterDefaults()
    const connection = config.connection ?? this.#queryCache.config.connection
    this.#runtime = this.#queryCache.runtime = new Runtime(
      config.focusManager ?? focusManager,
      config.onlineManager ?? onlineManager,
    )
    if (!connection) return
    if (typeof connection.attach !== 'function') {
      throw new TypeError('The connection option must be what connect() returns.')
    }
    connection.attach(this)
  }

  /** @internal */
  get runtime(): Runtime {
    return this.#runtime
  }

  /** Starts acting on focus and online events. The framework providers call it. */
  mount(): void {
    const runtime = this.#runtime
    if (++this.#mounts !== 1 || runtime.isDisposed) return
    const forward = (wake: 'onFocus' | 'onOnline') => async (isBack: boolean) => {
      runtime.sharing?.presenceChanged?.()
      if (!isBack) return
      // Writes go out first, so that the refetches see them. The outbox may take days.
      const resumed = this.resumePausedMutations()
      await (runtime.sharing?.outwait(resumed) ?? resumed)
      this.#queryCache[wake]()
    }
    this.#unsubscribes = [
      runtime.focusManager.subscribe(forward('onFocus')),
      runtime.onlineManager.subscribe(forward('onOnline')),
    ]
  }

  /** Undoes one `mount`. After the last, the client no longer acts on focus and online events. */
  unmount(): void {
    if (--this.#mounts === 0) this.#stopListening()
  }

  /** Resolves once the client is connected, or has fallen back. Nothing has to wait for it. */
  async ready(): Promise<void> {
    await this.#runtime.sharing?.ready()
  }

  /**
   * Resolves once this tab's writes so far are applied, and stored if persisted. Rejects if not.
   */
  flush(): Promise<void> {
    return this.#runtime.sharing?.flush() ?? Promise.resolve()
  }

  /** Where the cache is, whether this tab has reached it, and why it fell back if it did. */
  getConnection(): ConnectionInfo {
    return this.#runtime.info
  }

  /** Calls `listener` whenever the result of `getConnection` changes. Returns how to stop. */
  subscribeToConnection(listener: (connection: ConnectionInfo) => void): () => void {
    return addListener(this.#runtime.connectionListeners, listener)
  }

  /**
   * Calls `listener` after another tab's `clear()`, as a rule a logout. Returns how to stop.
   *
   * @example
   * client.subscribeToClear(() => location.assign('/login'))
   */
  subscribeToClear(listener: () => void): () => void {
    return addListener(this.#runtime.clearListeners, listener)
  }

  /** Adds plain values, such as a token, to the `env` that functions get. Kept in memory only. */
  setEnv(values: Env): void {
    const runtime = this.#runtime
    if (!runtime.isDisposed) runtime.sharing?.setEnv(values)
    runtime.env = { ...runtime.env, ...values }
  }

  /** Disconnects for good, after sending what is unsent. Other tabs keep their data. */
  dispose(): void {
    this.#stopListening()
    for (const query of this.#queryCache.getAll()) {
      query.binding.release({ lingers: true })
      for (const observer of query.observers) observer.destroy()
    }
    this.#runtime.dispose()
    this.#queryCache.evictAll()
  }

  /**
   * For a logout. With a connection it also wipes the partition in the worker and on disk, with its
   * outbox and `env`, and in every tab that shares everything. `flush` tells when that is done.
   */
  clear(): void {
    const runtime = this.#runtime
    if (runtime.sharing) {
      runtime.sharing.clear()
      if (runtime.sharesAll) return forgetEverything(this, 'own clear')
    }
    runtime.env = {}
    this.#queryCache.evictAll()
    this.#mutationCache.clear()
  }

  /** Moves this client, with its mounted observers, to another user's cache, outbox and `env`. */
  setPartition(partition: string): void {
    const runtime = this.#runtime
    if (checkPartition(partition) === runtime.partition) return
    forgetEverything(this, 'new partition', () => {
      runtime.partition = partition
      if (!runtime.isDisposed) runtime.sharing?.switchTo(partition)
    })
  }

  /** The durable mutations that the server has yet to accept, from every tab. */
  getOutbox(): Outbox {
    return outboxOf(this.#runtime)
  }

  /** How many of this tab's queries match and are being fetched, whichever tab asked. */
  isFetching<TQueryFilters extends QueryFilters<Whatever> = QueryFilters>(
    filters?: TQueryFilters,
  ): number {
    return this.#queryCache.findAll({ ...filters, fetchStatus: 'fetching' }).length
  }

  /** How many of this tab's mutations match and are pending. */
  isMutating<TMutationFilters extends MutationFilters<Whatever, Whatever>>(
    filters?: TMutationFilters,
  ): number {
    return this.#mutationCache.findAll({ ...filters, status: 'pending' }).length
  }

  /**
   * The data that this tab has for exactly this key. For a key that only other tabs have used, call
   * `query`.
   *
   * @example
   * const todos = client.getQueryData<Todo[]>(['todos'])
   */
  getQueryData<
    TQueryFnData = unknown,
    TTaggedQueryKey extends QueryKey = QueryKey,
    TInferredQueryFnData = InferDataFromTag<TQueryFnData, TTaggedQueryKey>,
  >(queryKey: TTaggedQueryKey): TInferredQueryFnData | undefined {
    return this.#queryCache.get<TInferredQueryFnData>(this.#hashOf(queryKey))?.state.data
  }

  /** The state that this tab has for exactly this key, or `undefined` if it has not used it. */
  getQueryState<
    TQueryFnData = unknown,
    TError = DefaultError,
    TTaggedQueryKey extends QueryKey = QueryKey,
    TInferredQueryFnData = InferDataFromTag<TQueryFnData, TTaggedQueryKey>,
    TInferredError = InferErrorFromTag<TError, TTaggedQueryKey>,
  >(queryKey: TTaggedQueryKey): QueryState<TInferredQueryFnData, TInferredError> | undefined {
    return this.#queryCache.get<TInferredQueryFnData, TInferredError>(this.#hashOf(queryKey))?.state
  }

  /** The key and the data of each of this tab's queries that match. */
  getQueriesData<
    TQueryFnData = unknown,
    TQueryFilters extends QueryFilters<Whatever> = QueryFilters,
  >(filters: TQueryFilters & KeyedFor<TQueryFnData>): [QueryKey, TQueryFnData | undefined][] {
    const queries = this.#queryCache.findAll(filters)
    return queries.map(({ queryKey, state }) => [queryKey, state.data as TQueryFnData | undefined])
  }

  /**
   * Takes effect here at once. If another tab wrote first, an updater runs again on that tab's
   * value, so keep it pure. `undefined` changes nothing.
   *
   * @example
   * client.setQueryData<Todo[]>(['todos'], (todos) => todos && [...todos, added])
   */
  setQueryData<
    TQueryFnData = unknown,
    TTaggedQueryKey extends QueryKey = QueryKey,
    TInferredQueryFnData = InferDataFromTag<TQueryFnData, TTaggedQueryKey>,
  >(
    queryKey: TTaggedQueryKey,
    updater: Updater<
      NoInfer<TInferredQueryFnData> | undefined,
      NoInfer<TInferredQueryFnData> | undefined
    >,
    options?: SetDataOptions,
  ): NoInfer<TInferredQueryFnData> | undefined {
    if (this.#runtime.dropsWrites) return undefined
    const isUpdater = typeof updater === 'function'
    const compute = (previous: Whatever): Whatever => evaluate(updater, previous)
    const queryHash = this.#hashOf(queryKey)
    const known = this.#queryCache.get<Whatever>(queryHash)
    if (known) {
      const written = known.write(compute, isUpdater, options)
      this.#runtime.sharing?.wrote(known, written)
      return written
    }

    const data = compute(undefined)
    if (data === undefined) {
      // The updater found no data in this tab, but the shared cache may have some.
      const filters = { queryKey, exact: true }
      if (isUpdater) writeElsewhere(this, { filters, matches: [], updater: compute }, options)
      return undefined
    }
    return this.#queryCache
      .build<Whatever>(this, this.defaultQueryOptions<Whatever>({ queryKey, queryHash }))
      .write((previous) => (previous === undefined ? data : compute(previous)), isUpdater, options)
  }

  /**
   * `setQueryData` for each match, also those that only other tabs hold. Returns the keys and new
   * data of this tab's matches.
   */
  setQueriesData<TQueryFnData, TQueryFilters extends QueryFilters<Whatever> = QueryFilters>(
    filters: TQueryFilters & KeyedFor<TQueryFnData>,
    updater: Updater<NoInfer<TQueryFnData> | undefined, NoInfer<TQueryFnData> | undefined>,
    options?: SetDataOptions,
  ): [QueryKey, TQueryFnData | undefined][] {
    if (this.#runtime.dropsWrites) return []
    return notifyManager.batch(() => {
      const matches = this.#queryCache.findAll(filters)
      const before = matches.map(({ state }) => state.data)
      const written = matches.map(({ queryKey }): [QueryKey, TQueryFnData | undefined] => [
        queryKey,
        this.setQueryData<TQueryFnData>(queryKey, updater, options),
      ])
      writeElsewhere(this, { filters, matches, updater, before }, options)
      return written
    })
  }

  /** Drops the matches from the cache, for every tab that shares them. */
  removeQueries<TTaggedQueryKey extends QueryKey = QueryKey>(
    filters?: QueryFilters<TTaggedQueryKey>,
  ): void {
    actOnMatches(this, { type: 'remove' }, filters).catch(reportUncaught)
  }

  /** Returns the matches to their initial state, and refetches those that some tab observes. */
  resetQueries<TTaggedQueryKey extends QueryKey = QueryKey>(
    filters?: QueryFilters<TTaggedQueryKey>,
    options?: ResetOptions,
  ): Promise<void> {
    return refetchMatches(this, 'reset', filters, options)
  }

  /** Cancels the fetches of the matches, by default back to the state before. It never rejects. */
  cancelQueries<TTaggedQueryKey extends QueryKey = QueryKey>(
    filters?: QueryFilters<TTaggedQueryKey>,
    cancelOptions?: CancelOptions,
  ): Promise<void> {
    const { revert = true, silent } = cancelOptions ?? {}
    return actOnMatches(this, { type: 'cancel', options: { revert, silent } }, filters).then(
      noop,
      noop,
    )
  }

  /**
   * Marks the matches stale, and refetches those that some tab observes.
   *
   * @example
   * await client.invalidateQueries({ queryKey: ['todos'] }) // also ['todos', 1]
   */
  invalidateQueries<TTaggedQueryKey extends QueryKey = QueryKey>(
    filters?: InvalidateQueryFilters<TTaggedQueryKey>,
    options?: InvalidateOptions,
  ): Promise<void> {
    const type = filters?.refetchType ?? filters?.type ?? 'active'
    return notifyManager.batch(() => {
      const refetches = type === 'active' || type === 'all'
      const invalidated = actOnMatches(this, { type: 'invalidate', refetches }, filters)
      const refetched = type !== 'none' && this.refetchQueries({ ...filters, type }, options)
      return Promise.all([invalidated, refetched]).then(noop)
    })
  }

  /**
   * Fetches the matches again, even if they are fresh, but not disabled or static ones. It rejects
   * only with `throwOnError`.
   */
  refetchQueries<TTaggedQueryKey extends QueryKey = QueryKey>(
    filters?: RefetchQueryFilters<TTaggedQueryKey>,
    options?: RefetchOptions,
  ): Promise<void> {
    return refetchMatches(this, 'refetch', filters, options)
  }

  /**
   * Gives fresh data, fetching only if no tab has any, and applies `select`. With `staleTime:
   * 'static'` any cached data will do. By default it does not retry.
   *
   * @example
   * const todos = await client.query({ queryKey: ['todos'], queryFn: fetchTodos, staleTime: 60_000 })
   */
  async query<
    TQueryFnData,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = never,
  >(
    options: QueryExecuteOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey, TPageParam> &
      KeyedFor<TQueryFnData>,
  ): Promise<TData> {
    const defaulted = this.defaultQueryOptions(options)
    const data = await fetchFresh(this, defaulted)
    return defaulted.select ? defaulted.select(data) : data
  }

  /** @deprecated Use `query`, which also applies `select`. */
  fetchQuery<
    TQueryFnData,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = never,
  >(
    options: FetchQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam> &
      KeyedFor<TQueryFnData>,
  ): Promise<TData> {
    return fetchFresh(this, options)
  }

  /** @deprecated Use `query(options).catch(noop)`. */
  prefetchQuery<
    TQueryFnData = unknown,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
  >(
    options: FetchQueryOptions<TQueryFnData, TError, TData, TQueryKey> & KeyedFor<TQueryFnData>,
  ): Promise<void> {
    return this.fetchQuery(options).then(noop, noop)
  }

  /** @deprecated Use `query({ ...options, staleTime: 'static' })`. */
  ensureQueryData<
    TQueryFnData,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
  >(
    options: EnsureQueryDataOptions<TQueryFnData, TError, TData, TQueryKey> &
      KeyedFor<TQueryFnData>,
  ): Promise<TData> {
    return ensureData(this, options)
  }

  /**
   * `query` for an infinite query. It loads `pages` pages: by default as many as are cached, or
   * one.
   *
   * @example
   * const { pages } = await client.infiniteQuery({ ...feedOptions, pages: 3 })
   */
  infiniteQuery<
    TQueryFnData,
    TError = DefaultError,
    TData = InfiniteData<TQueryFnData>,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = unknown,
  >(
    options: InfiniteQueryExecuteOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): Promise<
    TData[] extends InfiniteData<TQueryFnData>[] ? InfiniteData<TQueryFnData, TPageParam> : TData
  > {
    return this.query(paged(options))
  }

  /** @deprecated Use `infiniteQuery`, which also applies `select`. */
  fetchInfiniteQuery<
    TQueryFnData,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = unknown,
  >(
    options: FetchInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): Promise<InfiniteData<TData, TPageParam>> {
    return this.fetchQuery(paged(options))
  }

  /** @deprecated Use `infiniteQuery(options).catch(noop)`. */
  prefetchInfiniteQuery<
    TQueryFnData,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = unknown,
  >(
    options: FetchInfiniteQueryOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): Promise<void> {
    return this.fetchInfiniteQuery(options).then(noop, noop)
  }

  /** @deprecated Use `infiniteQuery({ ...options, staleTime: 'static' })`. */
  ensureInfiniteQueryData<
    TQueryFnData,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = unknown,
  >(
    options: EnsureInfiniteQueryDataOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): Promise<InfiniteData<TData, TPageParam>> {
    return this.ensureQueryData(paged(options))
  }

  /** Resumes this tab's paused mutations if it is online, and resolves once they have settled. */
  resumePausedMutations(): Promise<unknown> {
    if (!this.#runtime.isOnline()) return Promise.resolve()
    return this.#mutationCache.resumePausedMutations()
  }

  /** The cache of the queries that this tab has used. */
  getQueryCache(): QueryCache {
    return this.#queryCache
  }

  /** The cache of this tab's mutations. */
  getMutationCache(): MutationCache {
    return this.#mutationCache
  }

  /** The defaults from the constructor, or from the last `setDefaultOptions`. */
  getDefaultOptions(): DefaultOptions {
    return this.#defaultOptions
  }

  /** Replaces this client's defaults as a whole. Other tabs keep theirs. */
  setDefaultOptions(options: DefaultOptions): void {
    checkShared(options.queries)
    this.#defaultOptions = options
    this.#shareFilterDefaults()
  }

  /** Sets this client's defaults for every query whose key starts with `queryKey`. */
  setQueryDefaults<
    TQueryFnData = unknown,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryData = TQueryFnData,
  >(
    queryKey: QueryKey,
    options: Partial<
      OmitKeyof<QueryObserverOptions<TQueryFnData, TError, TData, TQueryData>, 'queryKey'>
    >,
  ): void {
    checkShared(options, queryKey)
    this.#queryDefaults.set(queryKey, options)
  }

  /** All that `setQueryDefaults` has set for the prefixes of this key, merged. */
  getQueryDefaults(queryKey: QueryKey): QueryDefaults {
    return this.#queryDefaults.get(queryKey)
  }

  /** Sets this client's defaults for every mutation whose key starts with `mutationKey`. */
  setMutationDefaults<
    TData = unknown,
    TError = DefaultError,
    TVariables = void,
    TOnMutateResult = unknown,
  >(
    mutationKey: MutationKey,
    options: OmitKeyof<
      MutationObserverOptions<TData, TError, TVariables, TOnMutateResult>,
      'mutationKey'
    >,
  ): void {
    this.#mutationDefaults.set(mutationKey, options)
  }

  /** All that `setMutationDefaults` has set for the prefixes of this key, merged. */
  getMutationDefaults(mutationKey: MutationKey): MutationDefaults {
    return this.#mutationDefaults.get(mutationKey)
  }

  /** The options with this client's defaults and the key's hash filled in. For adapters. */
  defaultQueryOptions<
    TQueryFnData = unknown,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
    TPageParam = never,
  >(
    options:
      | QueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey, TPageParam>
      | DefaultedQueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey>,
  ): DefaultedQueryObserverOptions<TQueryFnData, TError, TData, TQueryData, TQueryKey> {
    if (options._defaulted) return options as Whatever
    const { queryKey } = options
    assertArrayKey(queryKey)
    checkShared(options)
    const inherited = this.#inheritedBy(queryKey)
    const merged = { ...inherited, ...options, _defaulted: true } as QueryObserverOptions
    merged.queryHash ||= (merged.queryKeyHashFn ?? hashKey)(queryKey)
    merged.refetchOnReconnect ??= merged.networkMode !== 'always'
    merged.throwOnError ??= Boolean(merged.suspense)
    if (isTabOnly(queryKey)) Object.assign(merged, { shared: false, persister: undefined })
    if (merged.persister) merged.networkMode ??= 'offlineFirst'
    if (merged.queryFn === skipToken) merged.enabled = false
    if (this.#runtime.sharing) rememberOrigins(merged, options, inherited)
    return merged as Whatever
  }

  /** The options with this client's defaults filled in. For adapters. */
  defaultMutationOptions<T extends MutationOptions<Whatever, Whatever, Whatever, Whatever>>(
    options?: T,
  ): T {
    if (options?._defaulted) return options
    const byKey = options?.mutationKey && this.getMutationDefaults(options.mutationKey)
    const inherited = { ...this.#defaultOptions.mutations, ...byKey }
    const merged = { ...inherited, ...options, _defaulted: true }
    if (this.#runtime.sharing) rememberOrigins(merged, options ?? {}, inherited)
    return merged as T
  }

  #hashOf(queryKey: QueryKey): string {
    assertArrayKey(queryKey)
    const defaults = this.#inheritedBy(queryKey)
    return defaults.queryHash || (defaults.queryKeyHashFn ?? hashKey)(queryKey)
  }

  /** Most keys have no defaults of their own, and their queries then share one object. */
  #inheritedBy(queryKey: QueryKey): QueryDefaults {
    const general = this.#defaultOptions.queries ?? NO_DEFAULTS
    const byKey = this.getQueryDefaults(queryKey)
    return isEmpty(byKey) ? general : { ...general, ...byKey }
  }

  #shareFilterDefaults(): void {
    const { filters } = this.#defaultOptions
    this.#queryCache.filterDefaults = this.#mutationCache.filterDefaults = filters
  }

  #stopListening(): void {
    for (const unsubscribe of this.#unsubscribes.splice(0)) unsubscribe()
  }
}

function paged(options: object): Whatever {
  return { ...options, _type: 'infinite' }
}
