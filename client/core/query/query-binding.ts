import { markFinal } from '../../../shared/engine/final-error.js'
import type { Outcome, QueryHandle, QueryHolder, Write } from '../../../shared/engine/handles.js'
import type { PagingOptions } from '../../../shared/engine/pages.js'
import type { Attempt, Policy } from '../../../shared/engine/policy.js'
import type { Action, StaleTime, State } from '../../../shared/engine/state.js'
import { missingFunction } from '../../../shared/errors.js'
import { evaluate } from '../../../shared/functions.js'
import { replaceEqualDeep } from '../../../shared/structural-sharing.js'
import type { Overlay } from '../../layers/overlay.js'
import { environmentManager } from '../managers/environment.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { FetchRequest, FunctionCall } from './query-fetcher.js'
import type { Query } from './query.js'

export type AnyOptions = Partial<QueryObserverOptions> & {
  pages?: number
  initialPageParam?: unknown
}

export type Counts = Pick<State, 'dataUpdateCount' | 'errorUpdateCount'>

/**
 * Ties a query to the engine that owns its state. This one is for the engine in this thread. A
 * connection has subclasses, so that nothing else in the core asks where a query lives.
 */
export class QueryBinding implements QueryHolder {
  /** Set while the query has optimistic layers. */
  overlay: Overlay | undefined
  /** The state before the worker's first arrived, which is what a server would have rendered. */
  stateBeforeSync: State | undefined
  /** Made on first use. */
  local: QueryHandle | undefined

  constructor(readonly query: Query) {}

  get handle(): QueryHandle {
    const { client, queryKey } = this.query
    return (this.local ??= client.runtime.hold(queryKey, this.state, this))
  }

  /** The query's state without its optimistic layers. */
  get state(): State {
    return this.overlay?.base ?? this.query.state
  }

  /** Whether the engine is in this thread. If not, it may know better than `state`. */
  get isInThread(): boolean {
    return true
  }

  /** False until the worker's state of the query has arrived. */
  get isSynced(): boolean {
    return true
  }

  /** Whether a worker can put layers on the query. */
  get isLinked(): boolean {
    return false
  }

  /** Whether other tabs show what this one does to the query. */
  get sharesState(): boolean {
    return !this.isInThread
  }

  /** Whether a fetch keeps the query from being collected. */
  get isBusy(): boolean {
    return this.state.fetchStatus !== 'idle'
  }

  pagingOptions(options: PagingOptions): PagingOptions {
    return options
  }

  /** Called when the query's options or observers have changed. */
  touch(): void {}

  /** Called when the query has new options, with the old ones. */
  optionsReplaced(_before: AnyOptions): void {}

  /** Called when the query's function turns out to write chunks as it goes. */
  declareStream(): void {}

  /** Called when the app removes the query, to remove it for every tab that shares it. */
  remove(): void {}

  staleTimeOf(options: AnyOptions): StaleTime | undefined {
    return evaluate(options.staleTime, this.query)
  }

  gcTimeOf(options: AnyOptions): number | undefined {
    return options.gcTime
  }

  /** Returns a getter for the update counts as of now, which the worker may only report later. */
  countsSoFar(): () => Counts {
    const { dataUpdateCount, errorUpdateCount } = this.state
    return () => ({ dataUpdateCount, errorUpdateCount })
  }

  /** The default for `structuralSharing`. */
  shareStructure(previous: unknown, next: unknown): unknown {
    return replaceEqualDeep(previous, next)
  }

  policy(): Policy {
    return this.policyFor(this.query.options)
  }

  /**
   * The options to send with one request. `staleTime` is given only if the request depends on it.
   */
  policyFor(options: AnyOptions, staleTime?: StaleTime): Policy {
    const { query } = this
    const source = options.queryFn ? options : (query.functionOptions ?? options)
    const specific = {
      run: query.fetcher.run,
      staleTime,
      retry: source.retry ?? (environmentManager.isServer() ? 0 : undefined),
      retryDelay: source.retryDelay,
      networkMode: source.networkMode,
    }
    return { specific, general: {} }
  }

  fetch({ intent, options, staleTime, done }: FetchRequest): void {
    this.handle.fetch(this.query.allowingForClock(intent), this.policyFor(options, staleTime), done)
  }

  /** Fetches for a component that suspends, and so asks on each render. */
  fetchForRender(options: AnyOptions): Promise<unknown> {
    return this.query.fetcher.send({ ifEmpty: this.state.data === undefined }, options)
  }

  run(attempt: Attempt): void {
    this.query.fetcher.attempt(attempt)
  }

  call({ options: { queryFn }, context }: FunctionCall): unknown {
    if (typeof queryFn === 'function') return queryFn(context)
    throw markFinal(missingFunction('queryFn', this.query.queryKey))
  }

  write(change: Write): unknown {
    const { overlay } = this
    const data = this.writeUnderLayers(overlay?.write(change) ?? change)
    overlay?.refresh()
    return data
  }

  /** Takes a state from a snapshot that is newer than the one here. */
  hydrate({ fetchStatus: _theirs, ...state }: State): void {
    this.query.setState(state as Query['state'])
  }

  /** Releases the query's engine. `lingers` is true if the query's `gcTime` has not run out. */
  release(_options: { lingers: boolean }): void {
    this.local?.release()
  }

  changed(state: State, action: Action): void {
    this.query.onChange(this.overlay?.show(state, action) ?? state, action)
  }

  settled(outcome: Outcome): void {
    this.query.onSettle(outcome)
  }

  protected writeUnderLayers(write: Write): unknown {
    return this.handle.write(write)
  }
}
