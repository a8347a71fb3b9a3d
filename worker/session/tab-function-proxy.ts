import type { Outcome } from '../../shared/engine/handles.js'
import type { PageRequest } from '../../shared/engine/pages.js'
import type { Attempt, RetryCallback, Runner, Settings } from '../../shared/engine/policy.js'
import { settle } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import type { Packed } from '../../shared/wire/codec.js'
import type { LeaseCommand, Ref } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import type { BatchSender } from './batch-sender.js'

/**
 * The worker's proxy for the functions that one query or mutation has in a tab. Calling it asks the
 * tab to run one attempt (a "lease"), or to evaluate its `retry` or `retryDelay` callback.
 */
export class TabFunctionProxy {
  hasLayers: (() => boolean) | undefined
  /** While set, an attempt may take over the request that the tab began before it joined. */
  adopts: true | undefined
  readonly #ref: Ref
  readonly #key: Key | undefined
  readonly #sender: BatchSender
  readonly #serializer: Serializer
  #lease: { id: number; attempt: Attempt; call: Settings['call'] } | undefined
  /** The retrier asks one question at a time, so a new one makes the last moot. */
  #question: { id: number; answer(value: unknown): void } | undefined
  #lastId = 0
  #isClosed = false

  constructor(ref: Ref, key: Key | undefined, sender: BatchSender, serializer: Serializer) {
    this.#ref = ref
    this.#key = key
    this.#sender = sender
    this.#serializer = serializer
  }

  /** Whether the worker waits for an attempt or an answer from the tab. */
  get isAwaited(): boolean {
    return this.#question !== undefined || this.#lease?.attempt.isLive() === true
  }

  /** Ends the lease and returns its attempt, or `undefined` if that is no longer live. */
  takeAttempt(lease: number): Attempt | undefined {
    const attempt = this.liveAttempt(lease)
    if (attempt) this.#lease = undefined
    return attempt
  }

  /** Returns `undefined` if the lease was cancelled or has moved, so a late result is ignored. */
  liveAttempt(lease: number): Attempt | undefined {
    const current = this.#lease
    return current?.id === lease && current.attempt.isLive() ? current.attempt : undefined
  }

  handle(command: LeaseCommand): void {
    if (command.type === 'verdict') {
      if (this.#question?.id === command.question) this.answer(command.answer)
      return
    }
    const { lease } = command
    if (command.type === 'failure') {
      return this.takeAttempt(lease)?.reject(
        this.#sender.decodeError(command.error),
        command.isFinal,
      )
    }
    const attempt = this.liveAttempt(lease)
    if (!attempt) return this.#revoke(lease)
    if (command.type === 'call') return this.#call(lease, attempt, command.page)
    // Reading the signal is what tells the engine that the attempt can be aborted.
    void attempt.signal
  }

  close(): void {
    this.#isClosed = true
    this.answer(undefined)
  }

  /** Answers the open retry question. With `undefined`, the engine's default applies. */
  answer(verdict: unknown): void {
    this.#question?.answer(verdict)
    this.#question = undefined
  }

  readonly run: Runner = (attempt) => this.leaseOut(attempt)

  leaseOut(attempt: Attempt, call?: Settings['call']): void {
    const lease = ++this.#lastId
    this.#lease = { id: lease, attempt, call }
    // Even a function that ignores its signal must stop loading pages, or writing chunks.
    attempt.onDrop = () => this.#revoke(lease)
    const { failureCount, fetchMeta } = attempt
    const callsWorker = call && true
    const { adopts } = this
    this.#sender.emit(() =>
      attempt.isLive()
        ? {
            type: 'run',
            ref: this.#ref,
            lease,
            failureCount,
            fetchMeta,
            callsWorker,
            adopts,
            hasLayers: this.hasLayers?.(),
          }
        : undefined,
    )
  }

  /** Runs the worker's function for the tab that wraps it. */
  #call(lease: number, attempt: Attempt, page: Packed | undefined): void {
    const reply = (result: Outcome): void => {
      const outcome = this.#sender.encodeOutcome(this.#key, result)
      this.#sender.emit(() => ({ type: 'called', ref: this.#ref, lease, outcome }))
    }
    settle(
      () => this.#lease?.call?.(attempt, page && (this.#serializer.unpack(page) as PageRequest)),
      (data) => reply({ ok: true, data }),
      (error) => reply({ ok: false, error }),
    )
  }

  #revoke(lease: number): void {
    if (this.#lease?.id === lease) this.#lease = undefined
    this.#sender.emit(() => ({ type: 'abort', ref: this.#ref, lease }))
  }

  callback<T>(option: 'retry' | 'retryDelay'): RetryCallback<T> {
    return (failureCount, thrown) =>
      new Promise((resolve) => {
        if (this.#isClosed) return resolve(undefined)
        const question = ++this.#lastId
        this.#question = { id: question, answer: resolve as (value: unknown) => void }
        const error = this.#sender.encodeError(thrown)
        const ref = this.#ref
        this.#sender.emit(() => ({ type: 'ask', ref, question, option, failureCount, error }))
      })
  }
}
