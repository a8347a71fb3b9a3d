import type { Random } from '../../../shared/testing/random.js'
import type { Process } from '../../testing/process.js'

/** An abort takes a few messages to arrive, and a death takes a while to be noticed. */
const HANDOVER_MS = 500

interface Run {
  key: string
  process: Process
  signal: AbortSignal
  startedAt: number
  /** A request that another replaces runs on if a tab has no data, or has lost an earlier one. */
  mayOverlap: boolean
}

/** Answers the query and mutation functions, and watches how they are called. */
export class Backend {
  readonly #random: Random
  readonly #complain: (problem: string) => void
  readonly #runs = new Set<Run>()
  readonly #lastRuns = new Map<string, Run>()
  readonly #mutations = new Set<string>()
  /** When each process was last known to be paused. */
  readonly pausedUntil = new Map<Process, number>()
  /** The queries that have waited for the network since their function was last called. */
  readonly pausedKeys = new Set<string>()
  #version = 0

  constructor(random: Random, complain: (problem: string) => void) {
    this.#random = random
    this.#complain = complain
  }

  queryFn(process: Process) {
    return ({ queryKey, signal, client }) => {
      const last = this.#lastRuns.get(queryKey.join())
      const wasPaused = this.pausedKeys.delete(queryKey.join())
      const isRepeat =
        wasPaused || (last && (last.signal.aborted || (last.mayOverlap && this.#runs.has(last))))
      const mayOverlap =
        isRepeat || queryKey[2] === 'requests' || client.getQueryData(queryKey) === undefined
      const run = { key: queryKey.join(), process, signal, startedAt: Date.now(), mayOverlap }
      this.#runs.add(run)
      this.#lastRuns.set(run.key, run)
      return this.#answer(process, () => {
        this.#runs.delete(run)
        this.#checkAlone(run)
        return [`fetch ${++this.#version}`]
      })
    }
  }

  mutationFn(process: Process) {
    return (id: string) => {
      if (this.#mutations.has(id)) this.#complain(`The mutation ${id} ran twice.`)
      if (!process.isDead) this.#mutations.add(id)
      return this.#answer(process, () => id)
    }
  }

  #answer(process: Process, produce: () => unknown): Promise<unknown> {
    const fails = this.#random.chance(0.15)
    return new Promise((resolve, reject) => {
      process.clock.after(this.#random.pick([1, 30, 200, 1200]), () => {
        const value = produce()
        if (fails) reject(new Error('The server failed.'))
        else resolve(value)
      })
    })
  }

  #checkAlone(run: Run): void {
    const longAgo = Date.now() - HANDOVER_MS
    const isLive = ({ process, signal, startedAt }: Run) =>
      !process.isDead &&
      !signal.aborted &&
      startedAt < longAgo &&
      (this.pausedUntil.get(process) ?? 0) < longAgo
    const clashes = (other: Run) => other.key === run.key && isLive(other) && !other.mayOverlap
    if (isLive(run) && !run.mayOverlap && [...this.#runs].some(clashes)) {
      this.#complain(`Two fetches of ${run.key} were live at once.`)
    }
  }
}
