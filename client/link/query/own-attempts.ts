import type { Outcome } from '../../../shared/engine/handles.js'
import type { Attempt } from '../../../shared/engine/policy.js'
import type { State } from '../../../shared/engine/state.js'
import type { AnyOptions } from '../../core/query/query-binding.js'
import type { FunctionCall } from '../../core/query/query-fetcher.js'
import type { Query } from '../../core/query/query.js'
import type { QueryOptions } from '../../core/types/query-options.js'
import type { HeadStart } from '../join/head-start.js'
import type { LinkedBinding } from './linked-binding.js'

/** An attempt that this tab is making. */
export interface Running {
  readonly attempt: Attempt
  /** The attempt's error, which the query's state may not show yet. */
  failure?: { error: unknown; at: number }
  /** Called if its function throws, even after the attempt was dropped. */
  onFailure?(error: unknown): void
}

function recordFailure(running: Running | undefined, error: unknown): void {
  if (running?.attempt.isLive()) running.failure = { error, at: Date.now() }
  running?.onFailure?.(error)
}

/**
 * Makes a linked query's attempts in this tab, and decides who answers each call of its function.
 */
export class OwnAttempts {
  /** For the next attempt: a render can replace the query's options before the lease arrives. */
  nextSource: QueryOptions | undefined
  /** The outcome of an attempt that a clear cut off. If it failed, the next fetch fails with it. */
  predecessor: Promise<Outcome | undefined> | undefined
  /** The last attempt, unless it has succeeded. */
  running: Running | undefined
  headStart: HeadStart | undefined
  readonly #binding: LinkedBinding

  constructor(binding: LinkedBinding) {
    this.#binding = binding
  }

  run(attempt: Attempt): void {
    const { query, requests } = this.#binding
    const { nextSource, predecessor } = this
    if (predecessor) {
      this.predecessor = undefined
      return void predecessor.then((outcome) => {
        if (outcome?.ok === false) attempt.reject(outcome.error, true)
        else if (attempt.isLive()) this.run(attempt)
      })
    }
    const running: Running = (this.running = { attempt })
    this.nextSource = undefined
    const resolve = (data: unknown): void => {
      if (this.running === running) this.running = undefined
      attempt.resolve(data, requests?.updatedAt)
    }
    const reject = (error: unknown, isFinal?: boolean): void => {
      recordFailure(running, error)
      attempt.reject(error, isFinal || requests?.isFinal(error))
    }
    query.fetcher.attempt(attempt, { resolve, reject }, nextSource)
  }

  /**
   * Answers one call of the query function: by the worker's function, by the shared cache, by a
   * request begun before the tab joined, or else by `callFunction`.
   */
  call(call: FunctionCall, callFunction: (call: FunctionCall) => unknown): unknown {
    const { attempt, options, page } = call
    const binding = this.#binding
    const { query, requests } = binding
    const callHere = (own: FunctionCall): unknown => this.headStart?.adopt(own) ?? callFunction(own)
    if (attempt.callWorker) return attempt.callWorker(page)
    if (!requests?.isSharing) return callHere(call)

    const { running } = this
    const { queryFn, staleTime } = options as AnyOptions
    const run = async (leased: Attempt): Promise<unknown> => {
      try {
        const context = query.fetcher.contextFor(leased, page, attempt)
        return await callHere({ attempt: leased, options, context, page })
      } catch (error) {
        recordFailure(running, error)
        throw error
      }
    }
    return requests.request({
      attempt,
      page,
      begunAt: this.headStart?.begunAt,
      policy: binding.policyFor(options, binding.staleTimeOf(options)),
      staleTimeFor:
        typeof staleTime === 'function' ? (state) => staleTime(viewIn(query, state)) : undefined,
      run: typeof queryFn === 'function' ? run : undefined,
    })
  }

  /** Call when all of the tab's requests have been answered. */
  answered(): void {
    this.headStart?.end()
    this.headStart = this.nextSource = undefined
  }
}

/** The query as it would be in `state`, for an option that is a function of it. */
function viewIn(query: Query, state: State): Query {
  return new Proxy(query, {
    get(target, name) {
      const value: unknown = name === 'state' ? state : Reflect.get(target, name)
      return typeof value === 'function' ? value.bind(target) : value
    },
  })
}
