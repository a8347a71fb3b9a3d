import type { Action } from './engine/state.js'
import type { InspectorCounters, InspectorEvent, Subject } from './inspection.js'
import { NextChange } from './next-change.js'
import { randomId } from './random-id.js'

/** Which timeline, and how many events it has had. A new worker has a new timeline. */
export type Cursor = [id: string, count: number]

export interface TimelineNews {
  cursor: Cursor
  events: InspectorEvent[]
}

const KEPT_EVENTS = 1000

/** Counts every fetch, and keeps the latest events. It holds no data. */
export class Timeline {
  readonly counters: InspectorCounters = { fetches: 0, retries: 0, errors: 0, saved: 0 }
  events: InspectorEvent[] = []
  readonly #id = randomId()
  readonly #startedAt = new WeakMap<Subject, number>()
  #count = 0
  readonly #nextEvent = new NextChange()

  /** Call it after the action has changed the query's state. */
  record(query: Subject, action: Action, at: number): void {
    const { type } = action
    const { queryHash, state } = query
    if (type === 'fetch') this.#startedAt.set(query, at)
    const startedAt = this.#startedAt.get(query)
    if (startedAt === undefined) return
    const add = (type: InspectorEvent['type'], details?: { error: unknown }): void =>
      this.#add({ type, queryHash, at, elapsedMs: at - startedAt, ...details })

    if (type === 'fetch') {
      this.counters.fetches++
      add(type)
    } else if (type === 'failed' || type === 'error') {
      this.counters[type === 'error' ? 'errors' : 'retries']++
      add(type === 'error' ? type : 'retry', { error: action.error })
    } else if (type === 'pause' || type === 'continue') {
      add(type)
    } else if (state.fetchStatus === 'idle') {
      add(type === 'success' ? type : 'cancel')
    }
    if (state.fetchStatus === 'idle') this.#startedAt.delete(query)
  }

  /** For a fetch that a tab finished before it joined. */
  recordFinished(queryHash: string, at: number, elapsedMs: number): void {
    this.counters.fetches++
    this.#add({ type: 'fetch', queryHash, at: at - elapsedMs, elapsedMs: 0 })
    this.#add({ type: 'success', queryHash, at, elapsedMs })
  }

  /** Waits for events after the cursor. Without one, it gives the present cursor at once. */
  async after(
    signal: AbortSignal,
    [id, count]: Cursor = [this.#id, Infinity],
  ): Promise<TimelineNews> {
    const seen = id === this.#id ? count : 0
    if (seen === this.#count) await this.#nextEvent.wait(signal)
    const unseen = this.#count - seen
    return { cursor: [this.#id, this.#count], events: unseen > 0 ? this.events.slice(-unseen) : [] }
  }

  #add(event: InspectorEvent): void {
    this.#count++
    if (this.events.push(event) === 2 * KEPT_EVENTS) this.events.splice(0, KEPT_EVENTS)
    this.#nextEvent.announce()
  }
}
