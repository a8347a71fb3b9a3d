import type { Clock } from '../../../shared/clock.js'
import { noop } from '../../../shared/functions.js'
import type { MutationValue } from '../format.js'
import { StorageError } from '../storage.js'
import type { DurableJob } from './durable-job.js'
import { laneOf } from './lanes.js'

/** How long a scope waits for a mutation whose tab is still in `onMutate`. */
const RESERVATION_MS = 10_000

interface Reservation {
  isStored: Promise<void>
  end(error?: unknown): void
}

/** The mutations that have been called and are not on disk yet. Their scopes and flushes wait. */
export class Reservations {
  readonly #clock: Clock
  readonly #onEnded: (lane: string) => void
  readonly #byLane = new Map<string, Map<DurableJob, Reservation>>()

  constructor(clock: Clock, onEnded: (lane: string) => void) {
    this.#clock = clock
    this.#onEnded = onEnded
  }

  add(job: DurableJob): void {
    const lane = laneOf(job.request)
    const reservations = this.#byLane.get(lane) ?? new Map<DurableJob, Reservation>()
    if (reservations.has(job)) return
    let end!: Reservation['end']
    const isStored = new Promise<void>((resolve, reject) => {
      const cancelExpiry = this.#clock.after(RESERVATION_MS, () => {
        if (job.phase === 'reserved') end(new StorageError('slow', 'A mutation has yet to start.'))
      })
      end = (error) => {
        cancelExpiry()
        reservations.delete(job)
        if (reservations.size === 0) this.#byLane.delete(lane)
        this.#onEnded(lane)
        if (error) reject(error)
        else resolve()
      }
    })
    isStored.catch(noop)
    this.#byLane.set(lane, reservations.set(job, { isStored, end }))
  }

  end(job: DurableJob, error?: unknown): void {
    this.#byLane.get(laneOf(job.request))?.get(job)?.end(error)
  }

  /** Whether a mutation of the same scope, called before `record`, has yet to be stored. */
  precede(record: MutationValue): boolean {
    for (const job of this.#byLane.get(laneOf(record))?.keys() ?? []) {
      if (job.request.id !== record.id && job.rank < record.queuedAt) return true
    }
    return false
  }

  async allStored(): Promise<void> {
    const all = [...this.#byLane.values()].flatMap((reservations) => [...reservations.values()])
    await Promise.all(all.map(({ isStored }) => isStored))
  }
}
