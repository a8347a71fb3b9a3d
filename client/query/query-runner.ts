import { missingFunction, undefinedData } from '../../shared/errors.js'
import { settle } from '../../shared/functions.js'
import { defineOwn } from '../../shared/objects.js'
import { Pager, type PageRequest, type PagingOptions } from '../../shared/pages.js'
import type { Attempt, Runner } from '../../shared/policy.js'
import type { QueryClient } from '../query-client.js'
import type { FetchContext, QueryFunction, QueryOptions } from '../types/query-options.js'
import type { QueryFunctionContext } from '../types/query-options.js'
import type { Query } from './query.js'

/** Makes the attempts that the engine leases to this tab for one query. */
export class QueryRunner {
  /** The options of the last request, which may have joined a fetch without becoming the query's. */
  requested: QueryOptions | undefined
  /** Stands in for the next attempt. */
  nextResult: PromiseLike<unknown> | undefined
  readonly #query: Query
  readonly #client: QueryClient
  #pager: Pager | undefined

  constructor(query: Query, client: QueryClient) {
    this.#query = query
    this.#client = client
  }

  /** The options to take the function from. Not every user of a query has to give one. */
  source(): QueryOptions | undefined {
    const hasFunction = (options?: QueryOptions): boolean => typeof options?.queryFn === 'function'
    const { options } = this.#query
    if (hasFunction(options)) return options
    if (hasFunction(this.requested)) return this.requested
    return this.#query.observers.find((observer) => hasFunction(observer.options))?.options
  }

  readonly run: Runner = (attempt) => {
    const { queryKey } = this.#query
    const { nextResult } = this
    this.nextResult = undefined
    const source = this.source()
    const options = source ?? this.#query.options
    const isMissing = !(nextResult || source || attempt.callWorker || options.behavior)

    const accept = (data: unknown): void => {
      if (!attempt.isLive()) return
      try {
        if (data === undefined) throw undefinedData(queryKey)
        data = this.#query.shareData(data)
      } catch (error) {
        return attempt.reject(error, true)
      }
      attempt.resolve(data)
    }
    settle(
      () => nextResult ?? this.#fetch(attempt, options),
      accept,
      (error) => attempt.reject(error, isMissing),
    )
  }

  /** From the inside out: the function, paging, the persister, the behavior. */
  #fetch(attempt: Attempt, options: QueryOptions): unknown {
    const query = this.#query
    const { queryKey, state } = query
    const { persister, behavior } = options

    const call = (context: QueryFunctionContext, page?: PageRequest): unknown => {
      if (attempt.callWorker) return attempt.callWorker(page)
      if (typeof options.queryFn !== 'function') throw missingFunction('queryFn', queryKey)
      return options.queryFn(context)
    }
    const load: QueryFunction = (context) => {
      if (query.queryType !== 'infinite') return call(context)
      return (this.#pager ??= new Pager()).load(
        attempt,
        options as PagingOptions,
        state.data,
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

  #contextFor(attempt: Attempt, page?: PageRequest): QueryFunctionContext {
    const context = {
      client: this.#client,
      queryKey: this.#query.queryKey,
      ...page,
      meta: this.#query.meta ?? attempt.meta,
      get signal() {
        return attempt.signal
      },
    }
    // Not enumerable, so that an app's tests of what its function was called with still pass.
    defineOwn(context, 'env', this.#client.runtime.env, false)
    return context
  }
}
