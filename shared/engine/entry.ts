import { CancelledError, type CancelOptions } from '../errors.js'
import type { Key } from '../keys.js'
import { Fetch } from './fetch.js'
import type { Intent, OnOutcome, Outcome } from './handles.js'
import type { Hold } from './hold.js'
import type { Host } from './host.js'
import { planFetch } from './plan-fetch.js'
import { NO_POLICY, resolveSetting, type Policy } from './policy.js'
import { Poller } from './poller.js'
import { EMPTY_STATE, transition, type Action, type FetchMeta, type State } from './state.js'
import { Waiters } from './waiters.js'

/**
 * The truth about one query: its state, who holds it, and its fetch.
 *
 * - At most one fetch is live. Whoever asks for another joins it or replaces it.
 * - Every change of state goes through `dispatch`, and reaches every holder.
 * - Every request gets exactly one outcome.
 */
export class Entry {
  state: State = EMPTY_STATE
  readonly holds = new Set<Hold>()
  /** The fetch under way. */
  current: Fetch | undefined
  #waiters: Waiters | undefined
  #poller: Poller | undefined
  /** Whether the last fetch read its signal. A paused one cannot tell yet if it will. */
  #wasAbortable = false
  /** Where a cancelled fetch returns to. */
  #stateBeforeFetch: State = EMPTY_STATE

  constructor(
    readonly host: Host,
    readonly queryKey: Key,
    /** The worker's settings for this key. */
    public registered: Policy = NO_POLICY,
  ) {}

  get poller(): Poller {
    return (this.#poller ??= new Poller(this.host.clock))
  }

  get waiters(): Waiters {
    return (this.#waiters ??= new Waiters())
  }

  dispatch(action: Action, { keepsPolls = false } = {}): void {
    const state = transition(this.state, action, this.host.clock.now())
    this.state = state
    // A write made during a fetch outlives that fetch's cancellation.
    if (action.type === 'success') this.#stateBeforeFetch = action.manual ? state : EMPTY_STATE
    const arrivedAt = action.type === 'success' && !action.manual ? action.dataUpdatedAt : undefined
    if (!keepsPolls) this.#poller?.restart(arrivedAt)
    for (const hold of this.holds) hold.holder.changed(state, action)
  }

  fetch(hold: Hold, intent: Intent, policy: Policy, done?: OnOutcome): void {
    const staleTime = resolveSetting('staleTime', policy, this.registered)
    const plan = planFetch(intent, this.state, staleTime, this.current !== undefined)
    if (plan === 'skip') return done?.({ ok: true, data: this.state.data, skipped: true })
    if (plan === 'restart') this.#stopFetch()
    if (!this.current) this.waiters.supersede()
    const isNewcomer = this.waiters.add(hold, policy, done)

    if (this.current) {
      this.current.retrier.mayRetry = true
      // The fetch may be paused only because the tabs that asked earlier are offline.
      if (isNewcomer) this.resume()
      return
    }
    const fetch = this.createFetch(hold, policy, intent.meta)
    fetch.retrier.isAbortable = this.#wasAbortable
    this.current = fetch
    this.#stateBeforeFetch = this.state
    this.dispatch({ type: 'fetch', meta: intent.meta, paused: !fetch.retrier.canStart() })
    fetch.retrier.start()
  }

  resume(): void {
    this.current?.retrier.resume()
  }

  /** Records how the fetch ended, and tells each tab that observes or awaits it. */
  settle(outcome: Outcome): void {
    const waiters = this.#takeWaiters()
    const audience = [...this.holds].filter((hold) => hold.isObserved || waiters.has(hold))
    const updatedAt = outcome.ok ? outcome.updatedAt : undefined
    this.endFetch()
    this.dispatch(
      outcome.ok
        ? { type: 'success', data: outcome.data, ...(updatedAt && { dataUpdatedAt: updatedAt }) }
        : { type: 'error', error: outcome.error },
    )
    for (const hold of audience) hold.holder.settled(outcome)
    waiters.answer(outcome)
  }

  cancel(options: CancelOptions): void {
    const fetch = this.current
    if (!fetch) return
    const error = new CancelledError(options)
    if (!options.silent && !options.revert) {
      this.#stopFetch()
      return this.settle({ ok: false, error })
    }
    // The state goes back before the signal is aborted.
    this.endFetch()
    if (options.silent) this.#abandonFetch(error)

    const waiters = options.silent ? undefined : this.#takeWaiters()
    const state = options.revert ? this.#stateBeforeFetch : undefined
    this.dispatch({ type: 'setState', state: { ...state, fetchStatus: 'idle' } })
    fetch.retrier.stop()
    // Answer a microtask later, so that the waiters get what is written just after the cancel.
    void Promise.resolve().then(() => {
      const { data } = this.state
      waiters?.answer(data === undefined ? { ok: false, error } : { ok: true, data })
    })
  }

  /** Makes the current state the one that cancelling the fetch under way reverts to. */
  keepThroughCancel(): void {
    this.#stateBeforeFetch = this.state
  }

  /** Drops the fetch, if there is one, and replaces the state. */
  reset(state: State = EMPTY_STATE): void {
    this.discardFetch()
    this.#stateBeforeFetch = EMPTY_STATE
    this.dispatch({ type: 'setState', state })
  }

  /** Drops the fetch and leaves the state as it is, for a query that is going away. */
  discardFetch(): void {
    if (this.current) this.#abandonFetch(new CancelledError({ silent: true }))
  }

  /** Call when a tab has lost its last observer, or released the query. */
  withdraw(hold: Hold): void {
    // Withdraw even with no fetch under way, since one that starts in this tick inherits the
    // waiters.
    this.#waiters?.withdraw(hold)
    if (this.current) this.reviewFetch(hold)
  }

  /** Lets go of the fetch without stopping it. */
  endFetch(): Fetch | undefined {
    const fetch = this.current
    this.current = undefined
    if (fetch) this.#wasAbortable = fetch.retrier.isAbortable
    return fetch
  }

  /**
   * Called when nobody wants the fetch any more. Cancels it if possible, or else ends its retries.
   */
  protected reviewFetch(_withdrawn: Hold): void {
    const { retrier } = this.current!
    const neverStarted = this.state.fetchStatus === 'paused' && this.state.status === 'pending'
    if (retrier.isAbortable || neverStarted) this.cancel({ revert: true })
    else retrier.mayRetry = false
  }

  protected createFetch(hold: Hold, policy: Policy, meta: FetchMeta | undefined): Fetch {
    return new Fetch(this, hold, policy, meta)
  }

  #stopFetch(): void {
    this.endFetch()?.retrier.stop()
  }

  /** A fetch that starts in this same tick inherits the waiters. Otherwise they get `error`. */
  #abandonFetch(error: CancelledError): void {
    this.#stopFetch()
    void Promise.resolve().then(() => {
      if (!this.current) this.#takeWaiters().answer({ ok: false, error })
    })
  }

  #takeWaiters(): Waiters {
    const { waiters } = this
    this.#waiters = undefined
    return waiters
  }
}
