import type { QueryState } from '../../../shared/engine/state.js'
import { noop } from '../../../shared/functions.js'
import { KeyIndex } from '../../../shared/key-index.js'
import { assertArrayKey, hashKey } from '../../../shared/keys.js'
import type { DefaultError, QueryKey } from '../../../shared/register.js'
import { resolveFilters, type FilterDefaults } from '../ignore-undefined.js'
import { notifyManager } from '../managers/notify.js'
import { Publisher } from '../publisher.js'
import type { QueryClient } from '../query-client.js'
import type { Runtime } from '../runtime.js'
import type { Connection } from '../sharing.js'
import type { QueryCacheNotifyEvent } from '../types/events.js'
import type { QueryFilters } from '../types/filters.js'
import type { Whatever, WithRequired } from '../types/helpers.js'
import type { QueryOptions } from '../types/query-options.js'
import { matchQuery } from './match-query.js'
import { Query, type AnyQuery } from './query.js'

type SomeQuery = Query<unknown, unknown, unknown>

/** Each callback is called once per fetch, in every tab that observes or awaits the query. */
export interface QueryCacheConfig {
  /**
   * Stands in for the client's `connection`, which the client of Vue's adapter does not pass on.
   */
  connection?: Connection | false
  /** Called when a fetch has failed for good, after its retries. */
  onError?: (error: DefaultError, query: SomeQuery) => void
  /** Called when a fetch has succeeded, but not for `setQueryData`. */
  onSuccess?: (data: unknown, query: SomeQuery) => void
  /** Called after `onSuccess` or `onError`. */
  onSettled?: (data: unknown | undefined, error: DefaultError | null, query: SomeQuery) => void
}

/** The queries that this tab has used. */
export class QueryCache extends Publisher<QueryCacheNotifyEvent> {
  /** @internal Set by the client that uses this cache. */
  runtime: Runtime | undefined
  /** @internal Set by the client that uses this cache. */
  filterDefaults: FilterDefaults | undefined
  /** @internal Whether any query has had a `queryKeyHashFn`. */
  hasCustomHashes = false
  /** @internal */
  isNotifying = false
  /**
   * @internal Called when a query is added. Unlike subscribers, these cost nothing at other events.
   */
  readonly additionListeners = new Set<(query: AnyQuery) => void>()
  readonly #queries = new Map<string, AnyQuery>()
  readonly #index = new KeyIndex<AnyQuery>()

  constructor(
    /** The callbacks for every query. */
    public config: QueryCacheConfig = {},
  ) {
    super()
  }

  /** Returns the query for the options' key, which it first adds if this tab has none. */
  build<
    TQueryFnData = unknown,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
  >(
    client: QueryClient,
    options: WithRequired<QueryOptions<TQueryFnData, TError, TData, TQueryKey>, 'queryKey'>,
    state?: QueryState<TData, TError>,
  ): Query<TQueryFnData, TError, TData, TQueryKey> {
    const { queryKey } = options
    const queryHash = options.queryHash ?? (options.queryKeyHashFn ?? hashKey)(queryKey)
    let query = this.#queries.get(queryHash)
    if (query) return query
    assertArrayKey(queryKey)
    query = new Query<Whatever, Whatever, Whatever, Whatever>({
      client,
      queryKey,
      queryHash,
      options: client.defaultQueryOptions(options),
      defaultOptions: client.getQueryDefaults(queryKey),
      state,
    })
    this.add(query)
    return query
  }

  /** Adds a query, unless this tab has one with the same hash. */
  add(query: AnyQuery): void {
    if (this.#queries.has(query.queryHash)) return
    this.#queries.set(query.queryHash, query)
    this.#index.add(query)
    query.attach()
    for (const listener of this.additionListeners) listener(query)
    this.notify({ type: 'added', query })
  }

  /** Removes the query for every tab that shares it. */
  remove(query: AnyQuery): void {
    query.binding.remove()
    this.evict(query)
  }

  /** Removes every query, for every tab that shares it. */
  clear(): void {
    const call = { action: { type: 'remove' }, filters: {}, matches: this.getAll() } as const
    this.runtime?.sharing?.actOnMatches(call)?.catch(noop)
    this.evictAll()
  }

  /** This tab's query with that hash, if any. */
  get<
    TQueryFnData = unknown,
    TError = DefaultError,
    TData = TQueryFnData,
    TQueryKey extends QueryKey = QueryKey,
  >(queryHash: string): Query<TQueryFnData, TError, TData, TQueryKey> | undefined {
    return this.#queries.get(queryHash)
  }

  /** Every query that this tab has. */
  getAll(): Query[] {
    return [...this.#queries.values()]
  }

  /** Unlike other filters, this one is exact unless it says otherwise. */
  find<TQueryFnData = unknown, TError = DefaultError, TData = TQueryFnData>(
    filters: WithRequired<QueryFilters, 'queryKey'>,
  ): Query<TQueryFnData, TError, TData> | undefined {
    const exactFilters = resolveFilters(
      { exact: true, ...filters },
      'queryKey',
      this.filterDefaults,
    )
    return this.#candidates(exactFilters).find((query) => matchQuery(exactFilters, query))
  }

  /** This tab's queries that match. */
  findAll(given: QueryFilters<Whatever> = {}): Query[] {
    const filters = resolveFilters(given, 'queryKey', this.filterDefaults)
    return this.#candidates(filters).filter((query) => matchQuery(filters, query))
  }

  /** Sends an event to the listeners. */
  notify(event: QueryCacheNotifyEvent): void {
    this.isNotifying = true
    this.publish(() => event)
    this.isNotifying = false
  }

  /** Calls `onFocus` on every query. A mounted client does so when the tab gets focus. */
  onFocus(): void {
    notifyManager.batch(() => this.getAll().forEach((query) => query.onFocus()))
  }

  /** Calls `onOnline` on every query. A mounted client does so when the network is back. */
  onOnline(): void {
    notifyManager.batch(() => this.getAll().forEach((query) => query.onOnline()))
  }

  /** @internal Takes the query out of this tab only. */
  evict(query: AnyQuery): void {
    if (this.#queries.get(query.queryHash) !== query) return
    this.#queries.delete(query.queryHash)
    this.#index.delete(query)
    query.destroy()
    this.notify({ type: 'removed', query })
  }

  /** @internal */
  evictAll(): void {
    notifyManager.batch(() => this.getAll().forEach((query) => this.evict(query)))
  }

  #candidates({ queryKey, exact }: QueryFilters): AnyQuery[] {
    if (queryKey !== undefined) assertArrayKey(queryKey)
    if (exact && queryKey && !this.hasCustomHashes && this.#queries.size > 0) {
      const query = this.#queries.get(hashKey(queryKey))
      return query ? [query] : []
    }
    // Keys with the same hash can differ in their parts, as a date and its string do.
    return this.#index.candidates(exact ? [] : queryKey)
  }
}
