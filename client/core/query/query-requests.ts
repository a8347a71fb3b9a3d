import { intendsFetch, type Intent } from '../../../shared/engine/handles.js'
import type { StaleTime } from '../../../shared/engine/state.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { Query } from './query.js'

type Options = Partial<QueryObserverOptions>

/** Asks the engine to fetch one query, and turns its answers into promises. */
export class QueryRequests {
  /** Of the last request that expected a fetch, until it is answered. */
  promise: Promise<unknown> | undefined
  readonly #query: Query
  readonly #onAnswered: () => void

  constructor(query: Query, onAnswered: () => void) {
    this.#query = query
    this.#onAnswered = onAnswered
  }

  /** Whether, as far as this tab knows, the engine will act on `intent`. */
  expectsFetch(intent: Intent, options: Options): boolean {
    return intendsFetch(
      this.#allowingForClock(intent),
      this.#query.state,
      this.#staleTimeFor(intent, options),
    )
  }

  /** Asks for a fetch under the conditions of `intent`, and gives the data either way. */
  send(intent: Intent, options?: Options): Promise<unknown> {
    const query = this.#query
    const { binding } = query
    const { runner } = binding
    const { data, fetchStatus } = query.state
    const isExpected = this.expectsFetch(intent, options ?? query.options)
    const replaces = fetchStatus !== 'idle' && intent.cancelRefetch && data !== undefined
    const starts = isExpected && (fetchStatus === 'idle' || replaces)

    if (starts && options) query.setOptions(options)
    // Those options may have brought `initialData`, which does not call off the fetch.
    if (query.state.data !== data) intent = { meta: intent.meta }
    if (starts && replaces) runner.nextResult = undefined
    const requested = (runner.requested = options ?? query.options)
    // The query's own options now hold these, over the defaults that it was built with.
    const policy = binding.policyFor(
      starts ? query.options : requested,
      this.#staleTimeFor(intent, requested),
    )
    const source = starts && binding.shared ? runner.source() : undefined

    let resolve!: (data: unknown) => void
    let reject!: (error: unknown) => void
    const promise = new Promise((...settlers) => ([resolve, reject] = settlers))
    const { nextResult } = runner
    if (isExpected) this.promise = promise
    binding.handle.fetch(
      binding.shared ? intent : this.#allowingForClock(intent),
      policy,
      (answer) => {
        // A request that needed no fetch says nothing of the one under way.
        const isBystander = fetchStatus !== 'idle' && answer.ok && answer.skipped
        if (runner.nextResult === nextResult && !isBystander) runner.nextResult = undefined
        if (this.promise === promise) {
          this.promise = runner.nextSource = undefined
          void Promise.resolve().then(this.#onAnswered)
        }
        const outcome = runner.asReturned(answer)
        if (outcome.ok) resolve(binding.overlay ? (query.state.data ?? outcome.data) : outcome.data)
        else reject(outcome.error)
      },
    )
    if (source && query.state.fetchStatus === 'fetching') runner.nextSource = source
    return promise
  }

  /** A suspended component asks on each render, and the worker may hear that after a failure. */
  sendForRender(options: Options): Promise<unknown> {
    const { binding, state } = this.#query
    const ifEmpty = state.data === undefined
    if (!ifEmpty || !binding.shared || !this.promise) return this.send({ ifEmpty }, options)
    // This starts nothing anew. It gives back the retries that the last observer's leaving took.
    binding.shared.fetch({ ifEmpty, unlessFailed: true }, binding.policyFor(options))
    return this.promise
  }

  #allowingForClock(intent: Intent): Intent {
    const setBackMs = intent.ifStaleAt && this.#query.setBackMs
    return setBackMs ? { ...intent, ifStaleAt: intent.ifStaleAt! + setBackMs } : intent
  }

  #staleTimeFor(intent: Intent, options: Options): StaleTime | undefined {
    return intent.ifStaleAt === undefined ? undefined : this.#query.binding.staleTimeOf(options)
  }
}
