import type { Outcome, QueryHandle, Write } from '../../../shared/engine/handles.js'
import type { PagingOptions } from '../../../shared/engine/pages.js'
import type { Attempt, Policy } from '../../../shared/engine/policy.js'
import { hasBeenFetched } from '../../../shared/engine/state.js'
import type { Action, Seed, StaleTime, State } from '../../../shared/engine/state.js'
import { isolate, noop } from '../../../shared/functions.js'
import { isEqual } from '../../../shared/patch/equal.js'
import { reconcile } from '../../../shared/patch/reconcile.js'
import type { FirstSync } from '../../../shared/wire/protocol.js'
import { QueryBinding, type AnyOptions, type Counts } from '../../core/query/query-binding.js'
import type { FetchRequest, FunctionCall } from '../../core/query/query-fetcher.js'
import type { Query } from '../../core/query/query.js'
import { levelOf } from '../../core/share-level.js'
import type { Journal } from '../fallback/journal.js'
import type { LinkedClient } from '../linked-client.js'
import { SharedRequests } from '../requests/shared-requests.js'
import type { Feed, Move, ReplicaHolder } from '../types.js'
import { OwnAttempts } from './own-attempts.js'
import { gcTimeOf, requestPolicy, staleTimeOf, standingPolicy } from './query-policy.js'
import type { Replica } from './replica.js'

/** Returns `undefined` for a query that had left the cache by the time its tab joined. */
export function linkedBindingOf({ binding }: Query): LinkedBinding | undefined {
  return binding instanceof LinkedBinding ? binding : undefined
}

/**
 * Corrects the update counts taken at a mount, so that the shared query's earlier updates do not
 * count as made after it.
 */
export function countsAfterSync(
  { firstSync }: Replica,
  counts: Counts,
  writeCount: number,
): Counts {
  if (!firstSync) return counts
  return {
    dataUpdateCount: Math.max(counts.dataUpdateCount, firstSync.dataUpdateCount + writeCount),
    errorUpdateCount: Math.max(counts.errorUpdateCount, firstSync.errorUpdateCount),
  }
}

/**
 * Ties a connected client's query to the shared cache, or to this thread if it cannot be shared.
 */
export class LinkedBinding extends QueryBinding implements ReplicaHolder {
  level = levelOf(this.query)
  /** Set while the query is in the shared cache. */
  shared: Replica | undefined
  /** Set while the query has its state in this thread, and its requests go through the worker. */
  requests: SharedRequests | undefined
  journal: Journal | undefined
  /** Created on first use of `ownAttempts`. */
  attempts: OwnAttempts | undefined
  /** Whether any worker has sent the query's state. */
  hasSynced = false
  isStream: true | undefined
  /** Whether this tab has observed the current fetch, or made one of its attempts. */
  #isInvolved = false

  get ownAttempts(): OwnAttempts {
    return (this.attempts ??= new OwnAttempts(this))
  }

  /** The worker's options for the key. */
  get registered(): FirstSync['registered'] {
    return (this.shared ?? this.requests)?.firstSync?.registered
  }

  override get handle(): QueryHandle {
    return this.shared ?? super.handle
  }

  override get isInThread(): boolean {
    return !this.shared
  }

  override get isSynced(): boolean {
    return !this.shared || this.shared.firstSync !== undefined
  }

  override get isLinked(): boolean {
    return this.shared !== undefined || this.requests?.isSharing === true
  }

  /** Another tab's fetch is no reason for this one to keep the query. */
  override get isBusy(): boolean {
    return this.shared ? Boolean(this.query.promise) || this.#isInvolved : super.isBusy
  }

  override pagingOptions(options: PagingOptions): PagingOptions {
    const { specific, general } = this.registered ?? {}
    const maxPages = options.maxPages ?? specific?.maxPages ?? general?.maxPages
    return { ...options, maxPages, isSamePage: isEqual }
  }

  /** Joins the shared cache, if there is one and the query may. */
  share(): void {
    const { level } = this
    const { queryHash, queryKey } = this.query
    const { link } = this.#linked
    if (level === false) link?.tabState.watchInvalidations()
    if (level === false || !link || this.shared || this.local) return
    if (level === 'requests') {
      this.goLocal(this.state, { sharesRequests: true })
    } else {
      const replica = link.hold(queryHash, queryKey, this)
      // `hold` has already moved the query to this thread if its data cannot be serialized.
      if (!this.local) this.shared = replica
    }
    this.journal = undefined
  }

  /** Applies a changed `shared` option. A query made by a write or hydration only gets it later. */
  override optionsReplaced(before: AnyOptions): void {
    const { query } = this
    const { shared } = query.options
    this.level = levelOf(query, this.level)
    if (shared === false) this.requests?.stopSharing({ lingers: true })
    if (shared === false || shared === 'requests') {
      this.shared?.fallBack({ sharesRequests: shared === 'requests' })
    }
    const isUnused = query.getObserversCount() === 0 && query.state.fetchStatus === 'idle'
    if (shared === true && before.shared !== true && this.requests?.isSharing && isUnused) {
      this.requests.stopSharing({ lingers: true })
      this.requests = this.local = undefined
      this.share()
    }
    this.touch()
  }

  override touch(): void {
    ;(this.shared ?? this.requests)?.touch()
  }

  /**
   * A tab that keeps its own state also keeps its own chunks, so it stops sharing requests. The
   * attempt under way is replaced by one that no other tab waits for.
   */
  override declareStream(): void {
    this.isStream = true
    this.requests?.stopSharing({ lingers: false })
    this.touch()
  }

  /**
   * Removes the query from the shared cache. If this tab shares only requests, only the cached
   * result goes, and other tabs keep their state.
   */
  override remove(): void {
    const { queryKey, queryHash: hash } = this.query
    this.requests?.outdate(true)
    if (!this.shared) return
    const filter = { queryKey, exact: true }
    this.#linked.link
      ?.actOnMatches({ action: { type: 'remove' }, filter, hash, matched: [] })
      .catch(noop)
  }

  override staleTimeOf(options: AnyOptions): StaleTime | undefined {
    return staleTimeOf(this, options)
  }

  override gcTimeOf(options: AnyOptions): number | undefined {
    return gcTimeOf(this, options)
  }

  override countsSoFar(): () => Counts {
    const { shared } = this
    if (!shared || shared.firstSync) return super.countsSoFar()
    const [counts, { writeCount }] = [super.countsSoFar()(), shared]
    return () => countsAfterSync(shared, counts, writeCount)
  }

  /** Shared data also keeps the identity of rows that moved, which keeps patches small. */
  override shareStructure(previous: unknown, next: unknown): unknown {
    return this.shared ? reconcile(previous, next) : super.shareStructure(previous, next)
  }

  override policy(): Policy {
    return standingPolicy(this)
  }

  override policyFor(options: AnyOptions, staleTime?: StaleTime): Policy {
    const policy = requestPolicy(this, options, staleTime)
    // A request that the tab made before it joined has no need to wait for the network.
    const isCutOff = this.attempts?.headStart?.begunAt && !this.query.client.runtime.isOnline()
    if (isCutOff && options.networkMode !== 'always') policy.specific.networkMode = 'offlineFirst'
    return policy
  }

  override fetch({ intent, options, staleTime, starts, done }: FetchRequest): void {
    const { query, shared } = this
    // With only requests shared, no second request follows the first sync, so send the real terms.
    if (intent.isProvisional && this.requests) {
      intent = { ...intent, ifEmpty: undefined, ifStaleAt: Date.now() }
      staleTime = this.staleTimeOf(options)
    }
    const source = starts && shared ? query.functionOptions : undefined
    const policy = this.policyFor(options, staleTime)
    this.handle.fetch(shared ? intent : query.allowingForClock(intent), policy, (outcome) => {
      done(outcome)
      if (!query.promise) this.attempts?.answered()
    })
    if (source && query.state.fetchStatus === 'fetching') this.ownAttempts.nextSource = source
  }

  /**
   * Reuses the pending promise: the worker may hear of a render only after the fetch has failed,
   * and must not start another.
   */
  override fetchForRender(options: AnyOptions): Promise<unknown> {
    const { promise, state } = this.query
    if (state.data !== undefined || !this.shared || !promise) return super.fetchForRender(options)
    // Asking again restores the retries that ended when the last observer left.
    this.shared.fetch({ ifEmpty: true, unlessFailed: true }, this.policyFor(options))
    return promise
  }

  override run(attempt: Attempt): void {
    this.#isInvolved = true
    this.ownAttempts.run(attempt)
  }

  override call(call: FunctionCall): unknown {
    return this.ownAttempts.call(call, (own) => super.call(own))
  }

  /** Only offers the data, since the worker may have something newer. */
  override hydrate(state: State): void {
    const { data, dataUpdatedAt: updatedAt, dataUpdateCount: updateCount, isInvalidated } = state
    if (!this.shared) return super.hydrate(state)
    this.shared.seed({ data, updatedAt, isDated: true, updateCount, isInvalidated })
  }

  override release(options: { lingers: boolean }): void {
    if (this.shared) return this.shared.leave(options)
    super.release(options)
    this.requests?.stopSharing(options)
  }

  override changed(state: State, action: Action): void {
    const { query, shared } = this
    if ((shared ?? this.requests)?.firstSync) this.stateBeforeSync ??= query.state
    if (action.type === 'success' && action.manual && !shared) this.#linked.noteWrite(query)
    // The worker is told whether the query is static, which it is only with data.
    const hasGainedOrLostData = (query.state.data === undefined) !== (state.data === undefined)
    if (
      hasGainedOrLostData &&
      query.observers.some(({ options }) => this.staleTimeOf(options) === 'static')
    )
      shared?.touch()
    if (state.fetchStatus !== 'idle') {
      this.#isInvolved ||= query.getObserversCount() > 0
    } else if (shared && this.#isInvolved) {
      this.#isInvolved = false
      query.collectIfUnused()
    }
    super.changed(state, action)
  }

  override settled(outcome: Outcome): void {
    if (this.attempts) this.attempts.predecessor = undefined
    super.settled(outcome)
  }

  refetch(): boolean {
    const { query, requests } = this
    if (requests) requests.markStale()
    else query.invalidate()
    // A shared fetch that began before the invalidation would not satisfy it.
    if (query.isActive()) query.fetch(undefined, { cancelRefetch: !requests }).catch(noop)
    return query.isActive()
  }

  initialSeed(): Seed | undefined {
    return this.query.initialSeed()
  }

  feed(): Feed | undefined {
    const { queryType, options } = this.query
    if (queryType !== 'infinite') return undefined
    return { start: (options as AnyOptions).initialPageParam, maxPages: options.maxPages }
  }

  isActive(): boolean {
    return this.query.isActive()
  }

  countObservers(): number {
    return this.query.getObserversCount()
  }

  firstSynced(): void {
    const { query } = this
    const gcTime = this.gcTimeOf(query.options)
    const { firstSync } = this.shared ?? this.requests ?? {}
    const hasNews = !firstSync || Boolean(firstSync.registered ?? hasBeenFetched(firstSync))
    this.hasSynced = true
    if (gcTime !== undefined && gcTime !== query.options.gcTime) {
      query.gcTime = gcTime
      query.collectIfUnused()
    }
    for (const observer of query.observers) isolate(() => observer.onFirstSync(hasNews))
  }

  /**
   * Called when another tab removes the query. Evicts it if unused here, or else fetches it again.
   */
  removed(): void {
    const { query } = this
    const { observers } = query
    if (observers.length === 0 && !query.promise) query.client.getQueryCache().evict(query)
    for (const observer of observers) isolate(() => observer.fetchAsOnMount({ isImposed: true }))
  }

  goLocal(state: State, { result, sharesRequests }: Move = {}): QueryHandle {
    const { query } = this
    const { link } = this.#linked
    const own = query.client.runtime.hold(query.queryKey, state, this)
    this.shared = undefined
    this.local = own
    if (result) query.fetcher.nextResult = result
    this.requests =
      sharesRequests && link ? new SharedRequests(query.queryHash, own, this, link) : undefined
    return (this.local = this.requests ?? own)
  }

  protected override writeUnderLayers(write: Write): unknown {
    const { fallback } = this.#linked
    return fallback ? fallback.write(this, write) : this.handle.write(write)
  }

  get #linked(): LinkedClient {
    return this.query.client.runtime.sharing as LinkedClient
  }
}
