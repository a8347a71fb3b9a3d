import type { MutationValue } from '../format.js'
import type { DurableJob } from './durable-job.js'

const STEP_MS = 1 / 1024

/**
 * Gives each durable mutation the `queuedAt` that orders it. That is when it was called, but above
 * every record that is stored already, since clocks differ and can be set.
 */
export class Ranks {
  readonly #records: ReadonlyMap<string, MutationValue>
  #floor = 0
  #unranked: DurableJob[] = []

  constructor(records: ReadonlyMap<string, MutationValue>) {
    this.#records = records
  }

  add(job: DurableJob): void {
    this.#unranked.push(job)
  }

  advancePast(rank: number): void {
    this.#floor = Math.max(this.#floor, rank)
  }

  /** Ranks the jobs added since the last call. The stored records must be loaded first. */
  assign(): void {
    if (this.#unranked.length === 0) return
    const jobs = this.#unranked.splice(0).sort((a, b) => a.request.queuedAt - b.request.queuedAt)
    // After a worker's death, some of a tab's mutations are stored. The others keep their place.
    const neighbours = new Map<string, number>()
    for (const job of jobs) {
      const { id, tab, queuedAt } = job.request
      const stored = this.#records.get(id)?.queuedAt
      const floor = Math.max(this.#floor, neighbours.get(tab) ?? 0) + STEP_MS
      job.rank = stored ?? Math.max(queuedAt, floor)
      neighbours.set(tab, job.rank)
      if (stored !== undefined || job.rank > queuedAt) this.advancePast(job.rank)
    }
    neighbours.clear()
    for (const job of [...jobs].reverse()) {
      const { id, tab } = job.request
      const ceiling = (neighbours.get(tab) ?? Infinity) - STEP_MS / 2
      if (!this.#records.has(id)) job.rank = Math.min(job.rank, ceiling)
      neighbours.set(tab, job.rank)
    }
  }
}
