import { definitionOf } from '../../shared/definitions/definition-mark.js'
import type { Write } from '../../shared/engine/handles.js'
import type { Attempt } from '../../shared/engine/policy.js'
import type { Action, State } from '../../shared/engine/state.js'
import { noop } from '../../shared/functions.js'
import { isOwn } from '../core/option-origins.js'
import { QueryBinding, type Counts } from '../core/query/query-binding.js'
import type { FetchRequest, FunctionCall } from '../core/query/query-fetcher.js'
import type { Query } from '../core/query/query.js'
import { levelOf } from '../core/share-level.js'
import { EVERYTHING, FIRST_LOADS, NOTHING, OWN_FUNCTIONS, type Level } from './permission.js'
import type { Startup } from './startup.js'

/** With more than these, only their result is kept. */
export const MAX_KEPT_WRITES = 1000

export interface DatedWrite extends Required<Write> {
  /** The tab ids and `seq`s under which earlier links of the client have sent it. */
  sentAs?: [tab: string, seq: number][]
}

/** A call of the query's function, whose result a shared fetch can take over. */
export interface EarlyCall extends FunctionCall {
  result: Promise<unknown>
  /** By the steady clock. */
  begunAt: number
  /** Set when it has succeeded. */
  data?: unknown
}

/** Some data, and the writes that the tab has made on top of it. */
export interface EarlyData {
  base: State
  writes: DatedWrite[]
  /** If `base` is the result of a fetch: the calls that made it. */
  calls?: EarlyCall[]
  /** That fetch began before the tab invalidated the query. */
  isOutdated?: boolean
  /** The tab has invalidated the query since the last write. */
  isInvalidated?: boolean
  /** A failed mutation has written to it blind, so only the server knows what is right. */
  isInDoubt?: boolean
}

/** What a query had when a request was made. */
export interface Place extends Pick<EarlyData, 'isInvalidated'> {
  data: EarlyData
  writeCount: number
}

/**
 * A query of a tab that has yet to join its worker. It lives on the tab's own engine, and keeps
 * what the shared cache will need: its data, the writes to that, and the requests that are open.
 */
export class EarlyBinding extends QueryBinding {
  level = levelOf(this.query)
  data: EarlyData = { base: this.state, writes: [] }
  readonly requests = new Map<FetchRequest, Place>()
  /** Of the attempt under way. */
  calls: EarlyCall[] = []
  /** What stands in for that attempt's function. */
  standIn: PromiseLike<unknown> | undefined
  isStream = false
  /** Whether that attempt depends on the join. */
  hasWaited = false
  /** Whether the tab has invalidated the query since that attempt began. */
  isOutdated = false
  /** Set at the join: gives a mount's counts as the shared query's first state makes them. */
  correctCounts: ((counts: Counts, writeCount: number) => Counts) | undefined
  readonly #startup: Startup

  constructor(query: Query, startup: Startup) {
    super(query)
    this.#startup = startup
  }

  override get isSynced(): boolean {
    return this.state.data !== undefined
  }

  override get isLinked(): boolean {
    return this.level !== false && this.#startup.permission.level < OWN_FUNCTIONS
  }

  override get sharesState(): boolean {
    return this.level === true
  }

  override optionsReplaced(): void {
    this.level = levelOf(this.query, this.level)
  }

  override declareStream(): void {
    this.isStream = true
  }

  override remove(): void {
    const { query } = this
    const filters = { queryKey: query.queryKey, exact: true }
    this.#startup
      .actOnMatches({ action: { type: 'remove' }, filters, matches: [query] })
      ?.catch(noop)
  }

  override countsSoFar(): () => Counts {
    const counts = super.countsSoFar()()
    const writeCount = this.data.writes.length
    return () => this.correctCounts?.(counts, writeCount) ?? counts
  }

  override fetch(request: FetchRequest): void {
    const { data } = this
    const { writes, isInvalidated } = data
    this.requests.set(request, { data, writeCount: writes.length, isInvalidated })
    super.fetch({
      ...request,
      done: (outcome) => this.requests.delete(request) && request.done(outcome),
    })
  }

  override run(attempt: Attempt): void {
    this.calls = []
    this.hasWaited = this.isOutdated = false
    this.standIn = this.query.fetcher.nextResult
    super.run(attempt)
  }

  /** Once the tab has joined, the promise no longer settles: another attempt has the call. */
  override call(call: FunctionCall): unknown {
    const { query, calls } = this
    if (this.level === false) return super.call(call)
    this.hasWaited = true
    const { permission, platform, clearedAt } = this.#startup
    const { queryFn } = call.options
    // The worker may have a function or a `staleTime` of its own for any other.
    const isFirstLoad =
      this.state.data === undefined && isOwn(call.options, 'queryFn') && !definitionOf(queryFn)
    const level = !queryFn ? EVERYTHING : isFirstLoad ? FIRST_LOADS : OWN_FUNCTIONS
    return new Promise((resolve, reject) => {
      const when = (level: Level, callback: () => void): void =>
        permission.when(level, () => query.binding === this && callback())
      when(level, () => {
        if (!call.attempt.isLive()) return
        // The clock counts whole milliseconds, and a tie would be taken for a request before the clear.
        const begunAt = Math.max(platform.clock.steady(), clearedAt + 0.25)
        const early: EarlyCall = { ...call, begunAt, result: (async () => super.call(call))() }
        calls.push(early)
        early.result.then(
          (data) => when(NOTHING, () => resolve((early.data = data))),
          // Tabs share their retries, so a failure is for the worker to judge.
          (error) => when(OWN_FUNCTIONS, () => ((calls.length = 0), reject(error))),
        )
      })
    })
  }

  override release(options: { lingers: boolean }): void {
    if (this.data.writes.length > 0) this.#startup.keepWrites(this, this.data)
    this.forgetWrites()
    super.release(options)
  }

  forgetWrites(): void {
    this.data = { base: this.state, writes: [] }
  }

  override changed(state: State, action: Action): void {
    const isSuccess = action.type === 'success'
    if (isSuccess && !action.manual) {
      this.stateBeforeSync ??= this.query.state
      this.data = { base: state, writes: [], calls: this.calls, isOutdated: this.isOutdated }
    } else if (!isSuccess && state.data !== this.state.data) {
      this.data = { base: state, writes: [] }
    }
    // A fetch that is paused makes no attempt, which would forget those of the last fetch.
    if (action.type === 'fetch') [this.calls, this.standIn] = [[], undefined]
    if (action.type === 'invalidate') this.data.isInvalidated = this.isOutdated = true
    else if (isSuccess) this.data.isInvalidated = false
    super.changed(state, action)
  }

  protected override writeUnderLayers({
    compute,
    isUpdater,
    updatedAt = Date.now(),
  }: Write): unknown {
    if (this.data.writes.length >= MAX_KEPT_WRITES) this.forgetWrites()
    const before = this.state.data
    const data = compute(before)
    // At the join an updater runs again only if the shared data is not what it ran on here.
    const again = (base: unknown): unknown => (base === before ? data : compute(base))
    const write = { compute: again, isUpdater, updatedAt }
    if (data !== undefined || isUpdater) this.data.writes.push(write)
    if (data !== undefined) this.#startup.noteWrite(this.data)
    return this.handle.write(write)
  }
}
