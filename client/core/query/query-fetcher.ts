import type { Intent, OnOutcome, Outcome } from '../../../shared/engine/handles.js'
import { Pager, type PageRequest, type PagingOptions } from '../../../shared/engine/pages.js'
import { planFetch, startsFetch, type FetchPlan } from '../../../shared/engine/plan-fetch.js'
import type { Attempt, Runner } from '../../../shared/engine/policy.js'
import { assertData, runQueryFn } from '../../../shared/engine/run-query-fn.js'
import type { StaleTime } from '../../../shared/engine/state.js'
import { defineOwn } from '../../../shared/objects.js'
import type { QueryMeta } from '../../../shared/register.js'
import type { FetchContext } from '../types/fetching.js'
import type { QueryFunction, QueryFunctionContext, QueryOptions } from '../types/query-options.js'
import type { AnyOptions } from './query-binding.js'
import type { Query } from './query.js'

/** One call for a query's data. */
export interface FetchRequest {
  intent: Intent
  options: AnyOptions
  /** Given only if the intent depends on it. */
  staleTime: StaleTime | undefined
  /** Whether, as far as this tab knows, the request starts a fetch. */
  starts: boolean
  done: OnOutcome
}

/** One call of a query's function, for the whole query or for one page. */
export interface FunctionCall {
  attempt: Attempt
  options: QueryOptions
  context: QueryFunctionContext
  page?: PageRequest
}

/** Maps the context that a query function was given to the attempt that it serves. */
export const attemptsByContext = new WeakMap<object, Attempt>()

/** Asks the engine to fetch one query, and makes the attempts that the engine gives this tab. */
export class QueryFetcher {
  /** The promise of the last request that expected a fetch, until it is answered. */
  promise: Promise<unknown> | undefined
  /**
   * The options of the last request, which may have joined a fetch without becoming the query's.
   */
  requested: QueryOptions | undefined
  /** Stands in for the next attempt, in place of any function, even the worker's. */
  nextResult: PromiseLike<unknown> | undefined
  wasSignalRead = false
  /** All pages of one fetch go by the options and the data that it began with. */
  pagingFrom: { options?: QueryOptions; meta?: QueryMeta; data: unknown } | undefined
  readonly run: Runner = (attempt) => this.#query.binding.run(attempt)
  readonly #query: Query
  #pager: Pager | undefined
  /** What the function returned, before structural sharing. Set only while the attempt resolves. */
  #returned: unknown

  constructor(query: Query) {
    this.#query = query
  }

  /** Whether, as far as this tab knows, the engine will act on `intent`. */
  expects(intent: Intent, options: AnyOptions): boolean {
    return this.#plan(intent, options) !== 'skip'
  }

  /** Asks for a fetch under the conditions of `intent`, and gives the data either way. */
  send(intent: Intent, given?: AnyOptions): Promise<unknown> {
    const query = this.#query
    const { data, fetchStatus } = query.state
    const plan = this.#plan(intent, given ?? query.options)
    const starts = startsFetch(plan)
    if (starts && given) query.setOptions(given)
    // Those options may have brought `initialData`, which does not call off the fetch.
    if (query.state.data !== data) intent = { meta: intent.meta }
    if (plan === 'restart') this.dropNextResult()
    const requested = (this.requested = given ?? query.options)
    const { nextResult } = this

    let resolve!: (data: unknown) => void
    let reject!: (error: unknown) => void
    const promise = new Promise((...settlers) => ([resolve, reject] = settlers))
    if (plan !== 'skip') this.promise = promise
    query.binding.fetch({
      intent,
      // The query's own options now hold these, over the defaults that it was built with.
      options: starts ? query.options : requested,
      staleTime: this.#staleTimeFor(intent, requested),
      starts,
      done: (answer) => {
        // A request that needed no fetch says nothing of the one under way.
        const isBystander = fetchStatus !== 'idle' && answer.ok && answer.skipped
        if (this.nextResult === nextResult && !isBystander) this.dropNextResult()
        if (this.promise === promise) {
          this.promise = undefined
          void Promise.resolve().then(() => query.collectIfUnused())
        }
        const outcome = this.asReturned(answer)
        if (!outcome.ok) reject(outcome.error)
        else resolve(query.binding.overlay ? (query.state.data ?? outcome.data) : outcome.data)
      },
    })
    return promise
  }

  /** Has `result` stand in for the next attempt, unless that belongs to a fetch under way. */
  offer(result: PromiseLike<unknown>): void {
    if (this.#query.state.fetchStatus === 'idle') this.nextResult = result
  }

  dropNextResult(): void {
    // Tell the worker, so that it goes back to using its own function.
    if (this.nextResult) this.#query.binding.touch()
    this.nextResult = undefined
  }

  /** In-thread, callers get what the function returned, and not its structurally shared copy. */
  asReturned(outcome: Outcome): Outcome {
    const data = this.#returned
    return outcome.ok && !outcome.skipped && data !== undefined ? { ok: true, data } : outcome
  }

  /**
   * Runs one attempt, and gives its outcome to `report`. `source` is the options to take the
   * function from, if not the query's current ones.
   */
  attempt(
    attempt: Attempt,
    report: Pick<Attempt, 'resolve' | 'reject'> = attempt,
    source?: QueryOptions,
  ): void {
    const query = this.#query
    const { nextResult } = this
    this.dropNextResult()
    // Only a plain call of the function shows afresh whether the query can be aborted.
    if (!nextResult && !query.queryType) this.wasSignalRead = false
    if (this.wasSignalRead) void attempt.signal
    const options = this.pagingFrom?.options ?? source ?? query.functionOptions ?? query.options
    const resolve = (data: unknown): void => {
      report.resolve(data)
      this.#returned = undefined
    }
    runQueryFn(
      { isLive: attempt.isLive, resolve, reject: report.reject },
      () => nextResult ?? this.#load(attempt, options),
      (returned) => {
        const data = query.shareData(assertData(query.queryKey, returned))
        this.#returned = returned
        return data
      },
    )
  }

  /** `own` is the tab's own attempt, where `attempt` is a shared one that serves it. */
  contextFor(attempt: Attempt, page?: PageRequest, own?: Attempt): QueryFunctionContext {
    const { client, queryKey } = this.#query
    const readSignal = (): AbortSignal => {
      this.wasSignalRead = true
      void own?.signal
      // Another attempt may have taken the call over.
      return attemptsByContext.get(context)!.signal
    }
    const context: QueryFunctionContext = {
      client,
      queryKey,
      ...page,
      meta: (this.pagingFrom ?? this.#query).meta ?? attempt.meta,
      get signal() {
        return readSignal()
      },
    }
    // Not enumerable, so that an app's tests of what its function was called with still pass.
    defineOwn(context, 'env', client.runtime.env, false)
    attemptsByContext.set(context, attempt)
    return context
  }

  /** From the inside out: the function, paging, the persister, the behavior. */
  #load(attempt: Attempt, options: QueryOptions): unknown {
    const query = this.#query
    const { queryKey, client, binding } = query
    const state = binding.state as Query['state']
    const { persister, behavior } = options
    const load: QueryFunction = (context) => {
      if (!query.queryType) return binding.call({ attempt, options, context })
      return (this.#pager ??= new Pager()).load(
        attempt,
        binding.pagingOptions(options as PagingOptions),
        (this.pagingFrom ?? state).data,
        (page) => binding.call({ attempt, options, context: this.contextFor(attempt, page), page }),
      )
    }
    const fetchFn = (): unknown => {
      const context = this.contextFor(attempt)
      return persister ? persister(load, context, query) : load(context)
    }
    if (!behavior) return fetchFn()
    const context: FetchContext<unknown, Error, unknown> = {
      fetchFn,
      fetchOptions: { meta: attempt.fetchMeta },
      options,
      client,
      queryKey,
      state,
      get signal() {
        return attempt.signal
      },
    }
    behavior.onFetch(context, query)
    return context.fetchFn()
  }

  #plan(intent: Intent, options: AnyOptions): FetchPlan {
    const query = this.#query
    return planFetch(
      query.allowingForClock(intent),
      query.state,
      this.#staleTimeFor(intent, options),
    )
  }

  #staleTimeFor(intent: Intent, options: AnyOptions): StaleTime | undefined {
    return intent.ifStaleAt === undefined ? undefined : this.#query.binding.staleTimeOf(options)
  }
}
