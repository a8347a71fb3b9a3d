import type { Random } from '../../shared/testing/random.js'
import type { Process } from '../world/process.js'
import type { Complain } from './story.js'

/** An abort takes a few messages to arrive, and a death takes a while to be noticed. */
const HANDOVER_MS = 500
const LATENCY_MS = 40

interface Run {
  key: string
  process: Process
  signal: AbortSignal
  startedAt: number
  /** A request that another replaces runs on if a tab has no data, or has lost an earlier one. */
  mayOverlap: boolean
  endedAt?: number
  hasFailed?: boolean
}

/** Answers the query and mutation functions, and watches how they are called. */
export class Backend {
  readonly #random: Random
  readonly #complain: Complain
  readonly #runs = new Set<Run>()
  readonly #lastRuns = new Map<string, Run>()
  readonly #mutations = new Set<string>()
  /** When each process was last known to be paused. */
  readonly pausedUntil = new Map<Process, number>()
  /** The queries that have waited for the network since their function was last called. */
  readonly pausedKeys = new Set<string>()
  #version = 0

  constructor(random: Random, complain: Complain) {
    this.#random = random
    this.#complain = complain
  }

  /**
   * `cacheName` tells apart the caches that know nothing of each other's fetches. `replacesUnrun`
   * tells of an attempt that was aborted before its function was called, which no signal shows.
   */
  queryFn(process: Process, cacheName: () => string, replacesUnrun = () => false) {
    return ({ queryKey, signal, client }) => {
      const key = `${queryKey} in ${cacheName()}`
      const last = this.#lastRuns.get(key)
      const wasPaused = this.pausedKeys.delete(key)
      const isRepeat =
        wasPaused ||
        replacesUnrun() ||
        (last && (last.signal.aborted || (last.mayOverlap && this.#runs.has(last))))
      const gapMs = performance.now() - (last?.endedAt ?? -Infinity)
      const isRetry = last?.hasFailed && gapMs < HANDOVER_MS
      // The last was replaced while its result was on its way.
      const isReplacement = gapMs < LATENCY_MS && !last!.hasFailed
      const mayOverlap =
        isRepeat ||
        isReplacement ||
        (isRetry && last!.mayOverlap) ||
        queryKey[2] === 'requests' ||
        client.getQueryData(queryKey) === undefined
      const run: Run = { key, process, signal, startedAt: performance.now(), mayOverlap }
      this.#runs.add(run)
      this.#lastRuns.set(run.key, run)
      return this.#answer(process, (fails) => {
        Object.assign(run, { endedAt: performance.now(), hasFailed: fails })
        this.#runs.delete(run)
        this.#checkAlone(run)
        return [`fetch ${++this.#version}`]
      })
    }
  }

  mutationFn(process: Process) {
    return (id: string) => {
      if (this.#mutations.has(id))
        this.#complain('mutation ran twice', `The mutation ${id} ran twice.`)
      if (!process.isDead) this.#mutations.add(id)
      return this.#answer(process, () => id)
    }
  }

  #answer(process: Process, produce: (fails: boolean) => unknown): Promise<unknown> {
    const fails = this.#random.chance(0.15)
    return new Promise((resolve, reject) => {
      process.clock.after(this.#random.pick([1, 30, 200, 1200]), () => {
        const value = produce(fails)
        if (fails) reject(new Error('The server failed.'))
        else resolve(value)
      })
    })
  }

  #checkAlone(run: Run): void {
    const longAgo = performance.now() - HANDOVER_MS
    const isLive = ({ process, signal, startedAt }: Run) =>
      !process.isDead &&
      !signal.aborted &&
      startedAt < longAgo &&
      (this.pausedUntil.get(process) ?? 0) < longAgo
    const clashes = (other: Run) => other.key === run.key && isLive(other) && !other.mayOverlap
    if (isLive(run) && !run.mayOverlap && [...this.#runs].some(clashes)) {
      this.#complain('two fetches', `Two fetches of ${run.key} were live at once.`)
    }
  }
}
