import type { CancelTimer } from '../clock.js'
import type { Outcome, Progress } from './handles.js'
import type { Host } from './host.js'
import { LazySignal } from '../lazy-signal.js'
import { mayStart, type Attempt, type Settings } from './policy.js'
import type { FetchMeta } from './state.js'

/** A fetch or a mutation, as the retrier sees it. */
export interface Job {
  readonly fetchMeta?: FetchMeta
  readonly defaultRetries: number
  setting<TName extends keyof Settings>(name: TName): Settings[TName]
  isOnline(): boolean
  /** False while an earlier mutation of the same scope is pending. */
  hasTurn?(): boolean
  attempt(attempt: Attempt): void
  progressed(progress: Progress): void
  settled(outcome: Outcome): void
}

export function backoffMs(failureCount: number): number {
  return Math.min(1000 * 2 ** failureCount, 30_000)
}

/** The `Retry-After` of a `urlQueryFn` error, up to a minute. Other errors retry as in TanStack. */
function askedWaitMs(error: unknown): number {
  const { name, retryAfter } = Object(error) as { name?: unknown; retryAfter?: unknown }
  return name === 'HttpError' ? Math.min(Number(retryAfter) * 1000 || 0, 60_000) : 0
}

/**
 * Tries a job until it succeeds or runs out of retries, and pauses it while it may not run.
 *
 *     new ─▶ running ─▶ done
 *      │      ▲   │
 *      ▼      │   ▼
 *      paused ◀─ waiting
 */
export class Retrier {
  /** Cleared when nobody wants the result any more: the attempt under way is then the last. */
  mayRetry = true
  /**
   * Whether the last attempt read its signal. Before the first, the caller sets its expectation.
   */
  isAbortable = false
  readonly #host: Host
  readonly #job: Job
  #phase: 'new' | 'running' | 'waiting' | 'paused' | 'done' = 'new'
  #signal = new LazySignal()
  #liveAttempt: Attempt | undefined
  #failureCount = 0
  #lastError: unknown
  #cancelWait: CancelTimer | undefined

  constructor(host: Host, job: Job) {
    this.#host = host
    this.#job = job
  }

  canStart(): boolean {
    const job = this.#job
    return mayStart(job.setting('networkMode'), job.isOnline()) && job.hasTurn?.() !== false
  }

  start(): void {
    if (this.#phase !== 'new') return
    if (this.canStart()) this.#attempt()
    else this.#pause()
  }

  resume(): void {
    if (this.#phase !== 'paused') return
    // Only a retry waits for focus.
    if (this.#failureCount === 0 ? this.canStart() : this.#canContinue()) void this.#continue()
  }

  /** Drops the attempt under way, if there is one, and makes another that costs no retry. */
  replaceAttempt(): void {
    if (this.#phase !== 'running') return
    this.#liveAttempt?.onDrop?.()
    this.#liveAttempt = undefined
    this.#signal.abort()
    this.#signal = new LazySignal()
    this.#phase = 'new'
    this.start()
  }

  /** Ends the job without an outcome. */
  stop(): void {
    this.#phase = 'done'
    this.#liveAttempt?.onDrop?.()
    this.#liveAttempt = undefined
    this.#cancelWait?.()
    this.#signal.abort()
  }

  #canContinue(): boolean {
    const job = this.#job
    const hasNetwork = job.setting('networkMode') === 'always' || job.isOnline()
    return hasNetwork && this.#host.isFocused() && job.hasTurn?.() !== false
  }

  /**
   * Takes two microtasks, so that all jobs that one event resumes are announced before any runs.
   */
  async #continue(): Promise<void> {
    this.#phase = 'waiting'
    await Promise.resolve()
    if (this.#phase === 'waiting') this.#job.progressed({ type: 'continue' })
    await Promise.resolve()
    // First attempts go ahead of retries.
    if (this.#failureCount > 0) await Promise.resolve()
    if (this.#phase === 'waiting') this.#retry()
  }

  #pause(): void {
    this.#phase = 'paused'
    this.#job.progressed({ type: 'pause' })
  }

  #retry(): void {
    if (this.mayRetry || this.#failureCount === 0) this.#attempt()
    else this.#finish({ ok: false, error: this.#lastError })
  }

  #attempt(): void {
    const signal = this.#signal
    const isLive = (): boolean => this.#liveAttempt === attempt
    const readSignal = (): AbortSignal => {
      if (isLive()) this.isAbortable = true
      return signal.read()
    }
    const attempt: Attempt = {
      get signal() {
        return readSignal()
      },
      failureCount: this.#failureCount,
      fetchMeta: this.#job.fetchMeta,
      meta: this.#job.setting('meta'),
      isLive,
      resolve: (data, updatedAt) => {
        if (isLive()) this.#finish({ ok: true, data, updatedAt })
      },
      reject: (error, isFinal) => {
        if (!isLive()) return
        if (isFinal) this.#finish({ ok: false, error })
        else void this.#failed(error)
      },
    }
    this.#phase = 'running'
    this.isAbortable = false
    this.#liveAttempt = attempt
    this.#job.attempt(attempt)
  }

  async #failed(error: unknown): Promise<void> {
    this.#phase = 'waiting'
    this.#liveAttempt = undefined
    this.#lastError = error
    const count = this.#failureCount
    const { defaultRetries } = this.#job

    let delayMs: number | undefined
    try {
      // Awaited only when a tab must answer, so that in-thread a failure is handled in one go.
      const retryDelay = this.#job.setting('retryDelay')
      let delay = typeof retryDelay === 'function' ? retryDelay(count, error as never) : retryDelay
      if (delay instanceof Promise) delay = await delay

      const retry = this.#job.setting('retry') ?? defaultRetries
      let verdict = typeof retry === 'function' ? retry(count, error as never) : retry
      if (verdict instanceof Promise) verdict = (await verdict) ?? defaultRetries
      if (typeof verdict === 'number') verdict = count < verdict

      if (verdict && this.mayRetry)
        delayMs = delay ?? Math.max(backoffMs(count), askedWaitMs(error))
    } catch (optionError) {
      this.#lastError = optionError
    }

    if (this.#phase !== 'waiting') return
    if (delayMs === undefined) return this.#finish({ ok: false, error: this.#lastError })
    this.#cancelWait = this.#host.clock.after(delayMs, () =>
      this.#canContinue() ? this.#retry() : this.#pause(),
    )
    this.#job.progressed({ type: 'failed', failureCount: ++this.#failureCount, error })
  }

  #finish(outcome: Outcome): void {
    this.#phase = 'done'
    this.#liveAttempt = undefined
    this.#job.settled(outcome)
  }
}
