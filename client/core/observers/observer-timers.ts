import type { CancelTimer } from '../../../shared/clock.js'
import type { Poll } from '../../../shared/engine/handles.js'
import { evaluate } from '../../../shared/functions.js'
import { environmentManager } from '../managers/environment.js'
import { tabClock } from '../managers/timeout.js'
import type { Query } from '../query/query.js'
import type { QueryObserverOptions } from '../types/query-options.js'

let lastPollId = 0

/** A mounted observer's two timers: when its data goes stale, and its share in the query's poll. */
export class ObserverTimers {
  readonly #pollId = ++lastPollId
  readonly #onStale: () => void
  readonly #onPoll: (intervalMs: number) => void
  #staleAt: number | undefined
  #cancelStaleTimer: CancelTimer | undefined
  #poll: (Poll & { query: Query; enabled: unknown }) | undefined

  constructor(onStale: () => void, onPoll: (intervalMs: number) => void) {
    this.#onStale = onStale
    this.#onPoll = onPoll
  }

  /** Leaves alone a timer that is still right. */
  update(query: Query, options: QueryObserverOptions, isStale: boolean): void {
    if (environmentManager.isServer()) return
    const enabled = evaluate(options.enabled, query)
    const isEnabled = enabled !== false
    const staleTime = isStale || !isEnabled ? undefined : query.binding.staleTimeOf(options)
    // A millisecond late, since a timer can fire a little before the clock says so.
    this.#setStaleAt(
      isDelay(staleTime) ? query.state.dataUpdatedAt + staleTime + 1 - query.setBackMs : undefined,
    )

    const intervalMs = evaluate(options.refetchInterval, query)
    const polls = isDelay(intervalMs) && intervalMs > 0 && isEnabled
    if (!polls) return this.#stopPolling()
    const inBackground = Boolean(options.refetchIntervalInBackground)
    const current = this.#poll
    if (current?.query !== query) this.#stopPolling()
    else if (current.intervalMs === intervalMs && current.enabled === enabled) {
      // In-thread the engine holds this very object, so its interval can run on.
      if (query.binding.isInThread) current.inBackground = inBackground
      if (current.inBackground === inBackground) return
    }
    this.#poll = { query, enabled, intervalMs, inBackground, tick: () => this.#onPoll(intervalMs) }
    query.binding.handle.poll(this.#pollId, this.#poll)
  }

  /**
   * Drops the poll so that `update` adds it again. As each observer does this in turn on a change,
   * the first observer is the one that polls when all are due.
   */
  requeue(): void {
    const query = this.#poll?.query
    if (query && query.binding.isInThread && query.getObserversCount() > 1) this.#stopPolling()
  }

  stop(): void {
    this.#setStaleAt(undefined)
    this.#stopPolling()
  }

  #setStaleAt(staleAt: number | undefined): void {
    if (staleAt === this.#staleAt) return
    this.#staleAt = staleAt
    this.#cancelStaleTimer?.()
    this.#cancelStaleTimer =
      staleAt === undefined
        ? undefined
        : tabClock.after(Math.max(staleAt - Date.now(), 1), this.#onStale)
  }

  #stopPolling(): void {
    this.#poll?.query.binding.handle.poll(this.#pollId, undefined)
    this.#poll = undefined
  }
}

function isDelay(value: unknown): value is number {
  return typeof value === 'number' && value >= 0 && value !== Infinity
}
