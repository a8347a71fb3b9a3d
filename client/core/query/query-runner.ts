import { missingFunction, undefinedData } from '../../../shared/errors.js'
import { isFinalError } from '../../../shared/engine/final-error.js'
import { settle } from '../../../shared/functions.js'
import type { Outcome } from '../../../shared/engine/handles.js'
import { defineOwn } from '../../../shared/objects.js'
import { Pager, type PageRequest, type PagingOptions } from '../../../shared/engine/pages.js'
import type { Attempt, Runner } from '../../../shared/engine/policy.js'
import type { QueryMeta } from '../../../shared/register.js'
import type { RequestsHandle } from '../../link/types.js'
import type { QueryClient } from '../query-client.js'
import type { FetchContext } from '../types/fetching.js'
import type {
  QueryFunction,
  QueryFunctionContext,
  QueryObserverOptions,
  QueryOptions,
} from '../types/query-options.js'
import type { Query } from './query.js'

const attempts = new WeakMap<object, Attempt>()

/** Whether the fetch was cancelled. Unlike reading the signal, asking does not make it abortable. */
export function isAbandoned(context: QueryFunctionContext): boolean {
  const attempt = attempts.get(context)
  return attempt ? !attempt.isLive() : context.signal.aborted
}

/** An attempt that this tab is making. */
export interface Running {
  readonly attempt: Attempt
  /** The query's state may not show it yet. */
  failure?: { error: unknown; at: number }
  /** Called if its function throws, even after the attempt was dropped. */
  onFailure?(error: unknown): void
}

function recordFailure(running: Running, error: unknown): void {
  if (running.attempt.isLive()) running.failure = { error, at: Date.now() }
  running.onFailure?.(error)
}

/** Makes the attempts that the engine leases to this tab for one query. */
export class QueryRunner {
  /** The options of the last request, which may have joined a fetch without becoming the query's. */
  requested: QueryOptions | undefined
  /** For the next attempt: a render can replace the query's options before the lease arrives. */
  nextSource: QueryOptions | undefined
  /** Whether this tab has observed the current fetch, or made one of its attempts. */
  isInvolved = false
  /** If this gives a failure, that ends the next fetch in place of a request. */
  predecessor: Promise<Outcome | undefined> | undefined
  wasSignalRead = false
  /** The last attempt, unless it has succeeded. */
  running: Running | undefined
  readonly #query: Query
  readonly #client: QueryClient
  #nextResult: PromiseLike<unknown> | undefined
  #pager: Pager | undefined
  /** The function's result, for as long as the engine is being told of it. */
  #returned: unknown
  /** All pages of one fetch go by the options and the data that it began with. */
  #pagingFrom:
    { source: QueryOptions | undefined; meta: QueryMeta | undefined; data: unknown } | undefined

  constructor(query: Query, client: QueryClient) {
    this.#query = query
    this.#client = client
  }

  /** Stands in for the next attempt, in place of any function, even the worker's. */
  get nextResult(): PromiseLike<unknown> | undefined {
    return this.#nextResult
  }

  set nextResult(result: PromiseLike<unknown> | undefined) {
    // The worker has to learn that its own function counts again.
    if (this.#nextResult && !result) this.#query.binding.shared?.touch()
    this.#nextResult = result
  }

  /** The options to take the function from. Not every user of a query has to give one. */
  source(): QueryOptions | undefined {
    const hasFunction = (options?: QueryOptions): boolean => typeof options?.queryFn === 'function'
    const { options } = this.#query
    if (hasFunction(options)) return options
    if (hasFunction(this.requested)) return this.requested
    return this.#query.observers.find((observer) => hasFunction(observer.options))?.options
  }

  /** In-thread, callers get what the function returned, and not its structurally shared copy. */
  asReturned(outcome: Outcome): Outcome {
    const data = this.#returned
    return outcome.ok && !outcome.skipped && data !== undefined ? { ok: true, data } : outcome
  }

  /** Has `result` stand in for the next attempt, unless that belongs to a fetch under way. */
  offer(result: PromiseLike<unknown>): void {
    if (this.#query.state.fetchStatus === 'idle') this.nextResult = result
  }

  onFetch(): void {
    const { queryType, meta, binding } = this.#query
    // A tab is not told of every fetch that it may have to run, so it goes by what it has by then.
    if (queryType === 'infinite' && !binding.shared)
      this.#pagingFrom = { source: this.source(), meta, data: binding.state.data }
  }

  readonly run: Runner = (attempt) => {
    const { queryKey, queryType } = this.#query
    const { nextResult, nextSource, predecessor } = this
    if (predecessor) {
      this.predecessor = undefined
      return void predecessor.then((outcome) => {
        if (outcome?.ok === false) attempt.reject(outcome.error, true)
        else if (attempt.isLive()) this.run(attempt)
      })
    }
    const { requests } = this.#query.binding
    const running: Running = (this.running = { attempt })
    this.nextResult = this.nextSource = undefined
    this.isInvolved = true
    // Only a plain call of the function shows afresh whether the query can be aborted.
    if (!nextResult && queryType !== 'infinite') this.wasSignalRead = false
    if (this.wasSignalRead) void attempt.signal
    const source = this.#pagingFrom?.source ?? nextSource ?? this.source()
    const options = source ?? this.#query.options
    const isMissing = !(nextResult || source || attempt.callWorker || options.behavior)

    const accept = (returned: unknown): void => {
      if (this.running === running) this.running = undefined
      if (!attempt.isLive()) return
      let data: unknown
      try {
        if (returned === undefined) throw undefinedData(queryKey)
        data = this.#query.shareData(returned)
      } catch (error) {
        return attempt.reject(error, true)
      }
      this.#returned = returned
      attempt.resolve(data, requests?.updatedAt)
      this.#returned = undefined
    }
    settle(
      () => nextResult ?? this.#fetch(running, options),
      accept,
      (error) => {
        recordFailure(running, error)
        attempt.reject(error, isMissing || isFinalError(error) || requests?.isFinal(error))
      },
    )
  }

  /** From the inside out: the function, paging, the persister, the behavior. */
  #fetch(running: Running, options: QueryOptions): unknown {
    const { attempt } = running
    const query = this.#query
    const { queryKey, binding } = query
    const state = binding.state as Query['state']
    const { persister, behavior, queryFn } = options

    const call = (context: QueryFunctionContext, page?: PageRequest): unknown => {
      if (attempt.callWorker) return attempt.callWorker(page)
      if (binding.requests?.isSharing) {
        return this.#request(binding.requests, running, options, page)
      }
      if (typeof queryFn !== 'function') throw missingFunction('queryFn', queryKey)
      return queryFn(context)
    }
    const load: QueryFunction = (context) => {
      if (query.queryType !== 'infinite') return call(context)
      return (this.#pager ??= new Pager()).load(
        attempt,
        { ...options, maxPages: options.maxPages ?? binding.registeredMaxPages } as PagingOptions,
        (this.#pagingFrom ?? state).data,
        (page) => call(this.#contextFor(attempt, page), page),
      )
    }
    const fetchFn = (): unknown => {
      const context = this.#contextFor(attempt)
      return persister ? persister(load, context, query) : load(context)
    }
    if (!behavior) return fetchFn()

    const context: FetchContext<unknown, Error, unknown> = {
      fetchFn,
      fetchOptions: { meta: attempt.fetchMeta },
      options,
      client: this.#client,
      queryKey,
      state,
      get signal() {
        return attempt.signal
      },
    }
    behavior.onFetch(context, query)
    return context.fetchFn()
  }

  #request(
    requests: RequestsHandle,
    running: Running,
    options: QueryOptions,
    page: PageRequest | undefined,
  ): Promise<unknown> {
    const { binding } = this.#query
    const { queryFn, staleTime } = options as Partial<QueryObserverOptions>
    const run = async (leased: Attempt): Promise<unknown> => {
      try {
        return await (queryFn as QueryFunction)(this.#contextFor(leased, page, running.attempt))
      } catch (error) {
        recordFailure(running, error)
        throw error
      }
    }
    return requests.request({
      attempt: running.attempt,
      page,
      policy: binding.policyFor(options, binding.staleTimeOf(options)),
      staleTimeFor:
        typeof staleTime === 'function' ? (state) => staleTime(binding.viewIn(state)) : undefined,
      run: typeof queryFn === 'function' ? run : undefined,
    })
  }

  /** `own` is the tab's own attempt, where `attempt` is a shared one that serves it. */
  #contextFor(attempt: Attempt, page?: PageRequest, own?: Attempt): QueryFunctionContext {
    const { shared, requests } = this.#query.binding
    const readSignal = (): AbortSignal => {
      this.wasSignalRead = true
      void own?.signal
      return attempt.signal
    }
    const context = {
      client: this.#client,
      queryKey: this.#query.queryKey,
      ...page,
      meta: (this.#pagingFrom ?? this.#query).meta ?? ((shared ?? requests) && attempt.meta),
      get signal() {
        return readSignal()
      },
    }
    // Not enumerable, so that an app's tests of what its function was called with still pass.
    defineOwn(context, 'env', this.#client.runtime.env, false)
    attempts.set(context, attempt)
    return context
  }
}
