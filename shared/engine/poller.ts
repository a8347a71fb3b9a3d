import type { CancelTimer, Clock } from '../clock.js'
import type { Poll, Presence } from './handles.js'

interface Schedule {
  tab: Presence
  dueAt: number
}

/** One timer for all who poll a query. It fires when the first of them is due. */
export class Poller {
  readonly #clock: Clock
  readonly #schedules = new Map<Poll, Schedule>()
  #armedFor = Infinity
  #restarts = 0
  #cancelTimer: CancelTimer | undefined

  constructor(clock: Clock) {
    this.#clock = clock
  }

  add(poll: Poll, tab: Presence): void {
    const now = this.#clock.steady()
    const dueAt = now + poll.intervalMs
    this.#schedules.set(poll, { tab, dueAt })
    if (dueAt < this.#armedFor) this.#arm(dueAt, now)
  }

  /** While others remain the timer stays: at worst it fires once with nobody due. */
  delete(poll: Poll): void {
    this.#schedules.delete(poll)
    if (this.#schedules.size === 0) this.#arm(Infinity, 0)
  }

  /**
   * Every interval starts again. Called when the query changes, so all tabs share one rhythm. For
   * a result that another tab fetched earlier, the intervals count from when that arrived.
   */
  restart(arrivedAt = Infinity): void {
    this.#restarts++
    if (this.#schedules.size === 0) return
    const now = this.#clock.steady()
    this.#advance(now, Infinity, now - Math.max(0, this.#clock.now() - arrivedAt))
  }

  #fire(): void {
    // A timer can fire a little before the clock says so.
    const now = Math.max(this.#clock.steady(), this.#armedFor)
    const entitled = [...this.#schedules].filter(
      ([poll, { tab, dueAt }]) => dueAt <= now && (poll.inBackground || tab.isFocused()),
    )
    this.#advance(now, now)
    // The first tick normally changes the query, which starts the others' intervals again.
    const restarts = this.#restarts
    for (const [poll] of entitled) if (this.#restarts === restarts) poll.tick()
  }

  /** Moves the polls due by `horizon` to one interval after `from`, and waits for the next one. */
  #advance(now: number, horizon: number, from = now): void {
    let next = Infinity
    for (const [poll, schedule] of this.#schedules) {
      if (schedule.dueAt <= horizon) schedule.dueAt = Math.max(now, from + poll.intervalMs)
      next = Math.min(next, schedule.dueAt)
    }
    this.#arm(next, now)
  }

  #arm(dueAt: number, now: number): void {
    this.#cancelTimer?.()
    this.#armedFor = dueAt
    this.#cancelTimer = this.#clock.after(dueAt - now, () => this.#fire())
  }
}
