import { evaluate, noop } from '../../../shared/functions.js'
import type { Outcome, QueryHandle, Write } from '../../../shared/engine/handles.js'
import {
  DEFAULT_GC_TIME_MS,
  type Policy,
  type Runner,
  type Settings,
} from '../../../shared/engine/policy.js'
import type { Action, Seed, StaleTime, State } from '../../../shared/engine/state.js'
import type { FirstSync } from '../../../shared/wire/protocol.js'
import { inheritedOption, isOwn, toPolicy } from '../option-origins.js'
import type { Feed, Move, ReplicaHolder, RequestsHandle, SharedHandle } from '../../link/types.js'
import { environmentManager } from '../managers/environment.js'
import type { Overlay } from '../../layers/overlay.js'
import type { QueryClient } from '../query-client.js'
import type { Runtime } from '../runtime.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import { QueryRunner } from './query-runner.js'
import type { Query } from './query.js'
import { gcTimeWithGrace, staleTimeWithGrace } from './suspense-grace.js'

type AnyOptions = Partial<QueryObserverOptions> & { pages?: number; initialPageParam?: unknown }
export type Counts = Pick<State, 'dataUpdateCount' | 'errorUpdateCount'>

/** Ties a query to the engine that owns its state, in the worker or in this thread. */
export class QueryBinding implements ReplicaHolder {
  readonly runner: QueryRunner
  /** Set while the query is in the shared cache. */
  shared: SharedHandle | undefined
  /** Set while the query has its state in this thread, and its requests go through the worker. */
  requests: RequestsHandle | undefined
  /** Set while the query has optimistic layers. */
  overlay: Overlay | undefined
  /** The state before the worker first changed it. A server, having no worker, rendered this. */
  stateBeforeSync: State | undefined
  /** Whether any worker has answered its hold. */
  hasSynced = false
  readonly #query: Query
  readonly #runtime: Runtime
  #local: QueryHandle | undefined
  #isStream: true | undefined

  constructor(query: Query, client: QueryClient) {
    this.#query = query
    this.#runtime = client.runtime
    this.runner = new QueryRunner(query, client)
  }

  /** Joins the shared cache, if there is one and the query may. */
  share(): void {
    const { queryHash, queryKey, options } = this.#query
    const { link, sharesAll } = this.#runtime
    const level = options.shared ?? (sharesAll || 'requests')
    if (level === false) return link?.watchInvalidations()
    if (!link || this.shared || this.#local) return
    if (level === 'requests') return void this.goLocal(this.state, { sharesRequests: true })
    const handle = link.hold(queryHash, queryKey, this)
    // It has gone local already if the data that it was built with cannot cross.
    if (!this.#local) this.shared = handle
  }

  /** A query that a write or a hydration has made learns its `shared` option only from its users. */
  optionsChanged(before: AnyOptions['shared']): void {
    const query = this.#query
    const { shared } = query.options
    if (shared === false) this.requests?.stopSharing({ lingers: true })
    if (shared === false || shared === 'requests') {
      this.shared?.fallBack({ sharesRequests: shared === 'requests' })
    }
    const isUnused = query.getObserversCount() === 0 && query.state.fetchStatus === 'idle'
    if (shared === true && before !== true && this.requests?.isSharing && isUnused) {
      this.requests.stopSharing({ lingers: true })
      this.detach()
      this.share()
    }
    this.touch()
  }

  /** The query's policy, or whether it is active, may have changed. */
  touch(): void {
    ;(this.shared ?? this.requests)?.touch()
  }

  /**
   * The query's function writes to it as it goes. Where the state is the tab's own, so are the
   * chunks: the attempt under way is then dropped for one that no other tab waits for.
   */
  declareStream(): void {
    this.#isStream = true
    this.requests?.stopSharing({ lingers: false })
    this.touch()
  }

  /** The query as it would be in `state`, for an option that is a function of it. */
  viewIn(state: State): Query {
    return new Proxy(this.#query, {
      get(query, name) {
        const value: unknown = name === 'state' ? state : Reflect.get(query, name)
        return typeof value === 'function' ? value.bind(query) : value
      },
    })
  }

  /** How often the query has been updated so far. Part of that may be known only later. */
  countsSoFar(): () => Counts {
    const { dataUpdateCount, errorUpdateCount } = this.state
    const unsynced = this.isSynced ? undefined : this.shared
    const writeCount = unsynced?.writeCount ?? 0
    return () => {
      const before = unsynced?.firstSync
      if (!before) return { dataUpdateCount, errorUpdateCount }
      return {
        dataUpdateCount: Math.max(dataUpdateCount, before.dataUpdateCount + writeCount),
        errorUpdateCount: Math.max(errorUpdateCount, before.errorUpdateCount),
      }
    }
  }

  get handle(): SharedHandle | QueryHandle {
    return this.shared ?? this.#local ?? this.goLocal(this.state)
  }

  write(change: Write): unknown {
    const { overlay } = this
    const { fallback } = this.#runtime
    const write = overlay?.write(change) ?? change
    const data = fallback ? fallback.write(this.#query, write) : this.handle.write(write)
    overlay?.refresh()
    return data
  }

  /** Forgets the handle in this thread, so that the query can `share` again. */
  detach(): void {
    this.requests = this.#local = undefined
  }

  release({ lingers }: { lingers: boolean }): void {
    if (this.shared) return this.shared.leave({ lingers })
    this.#local?.release()
    this.requests?.stopSharing({ lingers })
  }

  /** False while the query's state is only this tab's guess. */
  get isSynced(): boolean {
    return !this.shared || this.shared.firstSync !== undefined
  }

  /** With what the worker has registered for this key taken into account. */
  staleTimeOf(options: AnyOptions): StaleTime | undefined {
    const registered = this.#registeredFor(options, 'staleTime')
    if (!registered) return evaluate(options.staleTime, this.#query)
    const inherited = inheritedOption(options, 'staleTime') as AnyOptions['staleTime']
    const staleTime =
      registered.specific.staleTime ??
      evaluate(inherited, this.#query) ??
      registered.general.staleTime
    return options.suspense ? staleTimeWithGrace(staleTime) : staleTime
  }

  gcTimeOf(options: AnyOptions): number | undefined {
    const registered = this.#registeredFor(options, 'gcTime')
    if (!registered) return options.gcTime
    const gcTime = registered.specific.gcTime ?? options.gcTime ?? registered.general.gcTime
    return options.suspense && gcTime !== undefined ? gcTimeWithGrace(gcTime) : gcTime
  }

  /** For one request. `staleTime` is given only if the request depends on it. */
  policyFor(options: AnyOptions, staleTime?: StaleTime): Policy {
    const source = options.queryFn ? options : (this.runner.source() ?? options)
    const hasRunner = source.queryFn || this.runner.nextResult || options.behavior
    return this.#toPolicy(source, { run: hasRunner ? this.run : undefined, staleTime })
  }

  policy(): Policy {
    const query = this.#query
    const source = this.runner.source()
    const active = query.observers.filter((observer) => query.isEnabledFor(observer.options))
    const shortest = active.reduce((least, { options }) => {
      const staleTime = this.staleTimeOf(options) ?? 0
      return staleTime === 'static' ? least : Math.min(least, staleTime)
    }, Infinity)
    const options = source ?? query.options
    const leavesGcTime = options.gcTime === undefined && query.gcTime === DEFAULT_GC_TIME_MS
    return this.#toPolicy(options, {
      run: source && this.run,
      staleTime: query.isStatic() ? 'static' : shortest,
      gcTime: leavesGcTime && !this.#registered ? undefined : query.gcTime,
    })
  }

  get run(): Runner {
    return this.runner.run
  }

  /** Without the layers. */
  get state(): State {
    return this.overlay?.base ?? this.#query.state
  }

  get isLinked(): boolean {
    return this.shared !== undefined || this.requests?.isSharing === true
  }

  refetch(): boolean {
    const query = this.#query
    if (this.requests) this.requests.markStale()
    else query.invalidate()
    // A shared fetch that began before the invalidation would not satisfy it.
    if (query.isActive()) query.fetch(undefined, { cancelRefetch: !this.requests }).catch(noop)
    return query.isActive()
  }

  initialSeed(): Seed | undefined {
    return this.#query.initialSeed()
  }

  feed(): Feed | undefined {
    const { queryType, options } = this.#query
    if (queryType !== 'infinite') return undefined
    return { start: (options as AnyOptions).initialPageParam, maxPages: options.maxPages }
  }

  /** The worker's, for a tab that pages through its function. */
  get registeredMaxPages(): number | undefined {
    return this.#registered?.specific.maxPages ?? this.#registered?.general.maxPages
  }

  isActive(): boolean {
    return this.#query.isActive()
  }

  countObservers(): number {
    return this.#query.getObserversCount()
  }

  changed(state: State, action: Action): void {
    if ((this.shared ?? this.requests)?.firstSync) this.stateBeforeSync ??= this.#query.state
    if (action.type === 'success' && action.manual && !this.shared) {
      this.#runtime.noteWrite(this.#query)
    }
    this.#query.onChange(this.overlay?.show(state, action) ?? state, action)
  }

  settled(outcome: Outcome): void {
    this.#query.onSettle(outcome)
  }

  firstSynced(): void {
    this.hasSynced = true
    this.#query.onFirstSync()
  }

  removed(): void {
    this.#query.onRemoval()
  }

  goLocal(state: State, { result, sharesRequests }: Move = {}): QueryHandle {
    const { queryHash, queryKey } = this.#query
    const { link, engine } = this.#runtime
    this.shared = undefined
    this.runner.nextResult = result ?? this.runner.nextResult
    this.requests = sharesRequests
      ? link?.holdRequests(queryHash, queryKey, state, this)
      : undefined
    return (this.#local = this.requests ?? engine.hold(queryKey, state, this))
  }

  get #registered(): FirstSync['registered'] {
    return (this.shared ?? this.requests)?.firstSync?.registered
  }

  /** The worker's options, if they set this one and the query does not set it itself. */
  #registeredFor(options: AnyOptions, name: 'staleTime' | 'gcTime'): FirstSync['registered'] {
    const registered = this.#registered
    const isSet = (registered?.specific[name] ?? registered?.general[name]) !== undefined
    return isSet && !isOwn(options, name) ? registered : undefined
  }

  #toPolicy(options: AnyOptions, settings: Settings): Policy {
    const policy = toPolicy(options, 'queryFn', {
      ...settings,
      retry: options.retry ?? (environmentManager.isServer() ? 0 : undefined),
      retryDelay: options.retryDelay,
      networkMode: options.networkMode,
      meta: options.meta,
      persist: options.persist,
    })
    if (!this.shared) return policy
    const { specific } = policy
    // Once the worker's options are known, these values already account for them.
    if (this.#registered) {
      specific.staleTime = settings.staleTime
      specific.gcTime = settings.gcTime
    }
    specific.isStream = this.#isStream
    specific.isPaged = this.#query.queryType === 'infinite'
    specific.needsTab = Boolean(options.persister ?? options.behavior ?? options.pages)
    // A result that is on its way already, as from a server's stream, beats any function.
    if (this.runner.nextResult && settings.run) {
      specific.run = settings.run
      specific.definition = undefined
    }
    return policy
  }
}
