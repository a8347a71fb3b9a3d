import type { Outcome, Progress } from '../../shared/engine/handles.js'
import { pageCount, type PageDirection } from '../../shared/engine/pages.js'
import { resolveSetting } from '../../shared/engine/policy.js'
import type { Attempt, Policy, Settings } from '../../shared/engine/policy.js'
import type { FetchMeta, State } from '../../shared/engine/state.js'
import { LeasedFetch } from './leased-fetch.js'
import type { SharedEntry } from './shared-entry.js'
import type { SharedHold } from './shared-hold.js'

/** What a fetch loads: all of the query, one more page, or the pages up to an unchanged one. */
export type Extent = 'whole' | PageDirection | 'changed'

/**
 * A fetch of a shared entry. It knows when it began, and may run on after another has replaced it.
 */
export class SharedFetch extends LeasedFetch {
  /** Logical timestamp of the earliest request behind the result. `Infinity` before any attempt. */
  begunAt = Infinity
  /** When the current attempt began, by `clock.elapsed()`. */
  attemptedAt = 0
  /** True once the attempt has run for so long that it may be hung. */
  isOverdue = false
  /** True if another tab has written to the query since the fetch began. */
  isRaced = false
  extent: Extent = 'whole'
  readonly stateAtStart: State
  declare readonly entry: SharedEntry
  #attempt: Attempt | undefined

  constructor(
    entry: SharedEntry,
    /** The hold that the fetch was started for. */
    readonly hold: SharedHold,
    policy: Policy,
    meta: FetchMeta | undefined,
  ) {
    super(entry, hold, policy, meta)

    this.stateAtStart = entry.state
  }

  get isRunning(): boolean {
    return this.#attempt?.isLive() === true
  }

  get addsPage(): boolean {
    return this.extent === 'forward' || this.extent === 'backward'
  }

  get isStream(): boolean {
    return this.entry.isStream
  }

  /** For a streamed query: how many items it had before this fetch. */
  get streamedFrom(): number | undefined {
    const { data } = this.stateAtStart
    return this.isStream ? (Array.isArray(data) ? data.length : 0) : undefined
  }

  /** Whether its result will come from a request made after `stamp`. */
  beginsAfter(stamp: number): boolean {
    return this.begunAt > stamp || !(this.isRunning || this.#resumes)
  }

  /** How often these options would try again. A function counts as the default. */
  retriesOf(policy: Policy): number {
    const retry = resolveSetting('retry', policy, this.entry.registered)
    if (typeof retry === 'boolean') return retry ? Infinity : 0
    return typeof retry === 'number' ? retry : this.defaultRetries
  }

  /** Takes back the chunks of an attempt that another tab is going to make again. */
  undoStream(): void {
    if (!this.isStream) return
    const { data, dataUpdatedAt, dataUpdateCount } = this.stateAtStart
    const status = data === undefined ? 'pending' : 'success'
    const state = { data, dataUpdatedAt, dataUpdateCount, status } as const
    this.entry.dispatch({ type: 'setState', state })
    this.entry.keepThroughCancel()
  }

  override setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    if (name === 'retry' || name === 'retryDelay') {
      if (this.#isReplaced) return 0 as Settings[TName]
      this.#followMostRetries()
    }
    return super.setting(name)
  }

  override attempt(attempt: Attempt): void {
    const { host, requests } = this.entry
    this.entry.attemptedAtReconnect = host.reconnects
    const isHandedOver = this.#attempt?.failureCount === attempt.failureCount
    if (isHandedOver) this.undoStream()
    if (this.begunAt === Infinity || !this.#resumes) this.begunAt = host.stamps.next()
    this.attemptedAt = host.clock.elapsed()
    this.#attempt = attempt
    if (host.layers.isInUse) this.#deferUntilClear(attempt)
    super.attempt(attempt)
    requests.attempted()
  }

  override progressed(progress: Progress): void {
    super.progressed(progress)
    if (progress.type === 'failed') this.entry.requests.failed(this, progress.error)
  }

  override settled(outcome: Outcome): void {
    if (!this.#isReplaced) super.settled(outcome)
    else if (outcome.ok) this.entry.requests.answeredLate(this, outcome.data)
    else this.entry.requests.attempted()
  }

  #deferUntilClear(attempt: Attempt): void {
    const { resolve } = attempt
    attempt.resolve = (data, updatedAt) => {
      const take = (): void => resolve(data, updatedAt)
      const retry = (): void => void (attempt.isLive() && this.retrier.replaceAttempt())
      if (this.entry.layers) this.entry.layers.whenUnambiguous(data, this.begunAt, take, retry)
      else take()
    }
  }

  /** A tab that has joined must not lose its retries to one that wants fewer. */
  #followMostRetries(): void {
    for (const asker of this.entry.waiters.askers) {
      const wantsMore = this.retriesOf(asker.policy) > this.retriesOf(this.owner.policy)
      if (wantsMore && asker.hold !== this.owner.hold) this.owner = asker
    }
  }

  get #isReplaced(): boolean {
    return this.entry.current !== this
  }

  /** Whether a retry keeps the pages that it has already loaded, as it does with several pages. */
  get #resumes(): boolean {
    return pageCount(this.stateAtStart.data) > 1
  }
}
