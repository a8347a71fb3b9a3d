import type { CancelTimer, Clock } from '../../../shared/clock.js'
import { PATIENCE_MS } from '../../connect/link-loader.js'
import { ConnectionFailure } from './handshake.js'

const FIRST_DELAY_MS = 2000
const LONGEST_DELAY_MS = 5 * 60_000
/** The least time between probes, so that repeated focus does not keep fetching a broken script. */
const NUDGE_GAP_MS = 1000
/**
 * How long callers that need a worker wait for a probe after an error. The wait is bounded because
 * a script that has thrown lives on as a worker that never answers.
 */
const BRIEF_PATIENCE_MS = 4500

export interface ProbeOptions {
  clock: Clock
  /** Resolves if a worker answers. Whatever it has opened stays open until `signal` aborts. */
  probe(signal: AbortSignal): Promise<unknown>
  /** Counts the fallbacks and failed probes in a row, across probers. */
  record: { failures: number }
  /** True if the worker has timed out, with no sign of being broken. */
  isSlow: boolean
  onAnswer(): void
}

/** Looks for the worker after a fallback, with backoff, until one answers or `signal` aborts. */
export class Prober {
  readonly #options: ProbeOptions
  readonly #signal: AbortSignal
  #isProbing = false
  #isPatient = false
  /** While true, probes follow each other with no backoff. Ends when the wait for it runs out. */
  #isSlow: boolean
  #endedAt = -Infinity
  #cancelTimer: CancelTimer | undefined
  #cancelPatience: CancelTimer | undefined
  #waiters: (() => void)[] = []

  constructor(options: ProbeOptions, signal: AbortSignal) {
    this.#options = options
    this.#signal = signal
    signal.addEventListener('abort', () => {
      this.#cancelTimer?.()
      this.#cancelPatience?.()
    })
    this.#isSlow = options.isSlow
    if (this.#isSlow) {
      this.#bePatient(PATIENCE_MS)
      this.nudge(true)
    } else {
      this.#backOff()
    }
  }

  /** Probes ahead of the backoff. Unless `isUrgent`, keeps `NUDGE_GAP_MS` from the last probe. */
  nudge(isUrgent = false): void {
    const { clock, probe, onAnswer } = this.#options
    if (this.#signal.aborted || this.#isProbing) return
    this.#cancelTimer?.()
    const gapMs = isUrgent ? 0 : this.#endedAt + NUDGE_GAP_MS - clock.elapsed()
    if (gapMs > 0) return void (this.#cancelTimer = clock.after(gapMs, () => this.nudge(true)))
    this.#isProbing = true
    if (!this.#isSlow) this.#bePatient(BRIEF_PATIENCE_MS)
    const attempt = new AbortController()
    this.#signal.addEventListener('abort', () => attempt.abort(), { signal: attempt.signal })
    probe(attempt.signal).then(onAnswer, (failure: unknown) => {
      attempt.abort()
      this.#isProbing = false
      this.#endedAt = clock.elapsed()
      const isSilent = failure instanceof ConnectionFailure && failure.reason === 'timeout'
      // The answer of a slow worker is caught only while a port is open.
      if (isSilent && this.#isSlow) return this.nudge(true)
      this.#giveUp()
      this.#backOff()
    })
  }

  /** Calls back once it is clear that no worker is about to answer. If one does, it never calls. */
  whenUnreachable(callback: () => void): void {
    if (this.#isPatient) this.#waiters.push(callback)
    else void Promise.resolve().then(callback)
  }

  #bePatient(ms: number): void {
    this.#isPatient = true
    this.#cancelPatience?.()
    this.#cancelPatience = this.#options.clock.after(ms, () => {
      // Workers and locks wait until a prerendered page is shown.
      const { document } = globalThis as { document?: { prerendering?: boolean } }
      if (document?.prerendering) this.#bePatient(ms)
      else this.#giveUp()
    })
  }

  #giveUp(): void {
    this.#isPatient = this.#isSlow = false
    for (const wake of this.#waiters.splice(0)) wake()
  }

  #backOff(): void {
    const { clock, record } = this.#options
    const delayMs = Math.min(FIRST_DELAY_MS * 2 ** record.failures++, LONGEST_DELAY_MS)
    if (!this.#signal.aborted) this.#cancelTimer = clock.after(delayMs, () => this.nudge(true))
  }
}
