import type { Clock } from '../../shared/clock.js'
import type { DurableJob } from './durable-job.js'
import type { MutationValue } from './format.js'

const STEP_MS = 1 / 1024

/**
 * Gives each durable mutation the `queuedAt` that orders it. That is when it was called, unless a
 * record has a later one than is possible, because the clock has been set back since.
 */
export class Ranks {
  readonly #clock: Clock
  readonly #records: ReadonlyMap<string, MutationValue>
  #highest = 0
  #unranked: DurableJob[] = []

  constructor(clock: Clock, records: ReadonlyMap<string, MutationValue>) {
    this.#clock = clock
    this.#records = records
  }

  add(job: DurableJob): void {
    this.#unranked.push(job)
  }

  witness(rank: number): void {
    this.#highest = Math.max(this.#highest, rank)
  }

  /** Call it once the records are loaded. Gives the jobs that it has ranked. */
  assign(): DurableJob[] {
    const jobs = this.#unranked.splice(0)
    const isAhead = this.#highest > this.#clock.steady() + 1
    // After a worker's death, some of a tab's mutations are stored. The others keep their place.
    const neighbours = new Map<string, number>()
    for (const job of jobs) {
      const { id, tab, queuedAt } = job.request
      const floor = Math.max(isAhead ? this.#highest : 0, neighbours.get(tab) ?? 0) + STEP_MS
      job.rank = this.#records.get(id)?.queuedAt ?? Math.max(queuedAt, floor)
      neighbours.set(tab, job.rank)
      this.witness(job.rank)
    }
    neighbours.clear()
    for (const job of [...jobs].reverse()) {
      const { id, tab } = job.request
      const ceiling = (neighbours.get(tab) ?? Infinity) - STEP_MS / 2
      if (!this.#records.has(id)) job.rank = Math.min(job.rank, ceiling)
      neighbours.set(tab, job.rank)
    }
    return jobs
  }
}
