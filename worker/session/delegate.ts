import { mapPolicy, type Attempt, type Judge } from '../../shared/policy.js'
import type { Policy, Runner, Settings } from '../../shared/policy.js'
import type { LeaseCommand, Ref, WirePolicy } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import type { Outlet } from './outlet.js'

/**
 * Stands in the worker for the functions that one query or mutation has in a tab. Calling the
 * stand-in leases an attempt to the tab, or asks it a question.
 */
export class Delegate {
  readonly #ref: Ref
  readonly #outlet: Outlet
  readonly #serializer: Serializer
  #lease: { id: number; attempt: Attempt } | undefined
  /** The retrier asks one question at a time, so a new one makes the last moot. */
  #question: { id: number; answer(value: unknown): void } | undefined
  #lastId = 0
  #isClosed = false

  constructor(ref: Ref, outlet: Outlet, serializer: Serializer) {
    this.#ref = ref
    this.#outlet = outlet
    this.#serializer = serializer
  }

  toPolicy(wire: WirePolicy): Policy {
    return mapPolicy(wire, ({ run, retry, retryDelay, meta, ...plain }): Settings => {
      return {
        ...plain,
        run: run && this.#run,
        retry: retry === 'tab' ? this.#judge('retry') : retry,
        retryDelay: retryDelay === 'tab' ? this.#judge('retryDelay') : retryDelay,
        meta: meta && (this.#serializer.unpackLoosely(meta) as Settings['meta']),
      }
    })
  }

  /** Nothing if the lease was cancelled or has moved, so a late result is ignored. */
  liveAttempt(lease: number): Attempt | undefined {
    const current = this.#lease
    return current?.id === lease && current.attempt.isLive() ? current.attempt : undefined
  }

  handle(command: LeaseCommand): void {
    if (command.type === 'verdict') {
      if (this.#question?.id === command.question) this.#question.answer(command.answer)
      return
    }
    const { lease } = command
    const attempt = this.liveAttempt(lease)
    if (command.type === 'failure') {
      return attempt?.reject(this.#outlet.decodeError(command.error), command.isFinal)
    }
    const abort = (): void => this.#outlet.emit(() => ({ type: 'abort', ref: this.#ref, lease }))
    if (attempt) attempt.signal.addEventListener('abort', abort)
    else abort()
  }

  close(): void {
    this.#isClosed = true
    this.#question?.answer(undefined)
  }

  readonly #run: Runner = (attempt) => {
    const lease = ++this.#lastId
    this.#lease = { id: lease, attempt }
    const { fetchMeta } = attempt
    this.#outlet.emit(() =>
      attempt.isLive() ? { type: 'run', ref: this.#ref, lease, fetchMeta } : undefined,
    )
  }

  #judge<T>(option: 'retry' | 'retryDelay'): Judge<T> {
    return (failureCount, thrown) =>
      new Promise((resolve) => {
        if (this.#isClosed) return resolve(undefined)
        const question = ++this.#lastId
        this.#question = { id: question, answer: resolve as (value: unknown) => void }
        const error = this.#outlet.encodeError(thrown)
        const ref = this.#ref
        this.#outlet.emit(() => ({ type: 'ask', ref, question, option, failureCount, error }))
      })
  }
}
