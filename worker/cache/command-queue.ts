import type { Writer, WriteTurns } from './write-turns.js'

/** Returned by a step that cannot run yet. `contested` is the entry it lost a write race for. */
export interface Stall {
  contested?: object
}

export type Step = () => Stall | undefined | void

/** Runs one writer's commands in order. A command that stalls blocks those behind it. */
export class CommandQueue implements Writer {
  /** The `seq` of the last step that has run. */
  applied = 0
  readonly #turns: WriteTurns
  readonly #onProgress: () => void
  readonly #steps = new Map<number, Step>()
  #isDraining = false

  constructor(turns: WriteTurns, onProgress: () => void) {
    this.#turns = turns
    this.#onProgress = onProgress
  }

  get isEmpty(): boolean {
    return this.#steps.size === 0
  }

  /** Queues a step, or replaces the waiting one with this `seq`. Ignores a `seq` that has run. */
  put(seq: number, step: Step): void {
    if (seq > this.applied) this.#steps.set(seq, step)
  }

  drain(): void {
    if (this.#isDraining || !this.#turns.mayRun(this)) return
    this.#isDraining = true
    const appliedBefore = this.applied
    let stall: Stall | undefined | void
    try {
      for (const [seq, step] of this.#steps) {
        stall = step()
        if (stall) break
        this.#steps.delete(seq)
        this.applied = seq
      }
    } finally {
      this.#isDraining = false
    }
    if (this.applied !== appliedBefore) this.#onProgress()
    if (stall?.contested) this.#turns.claim(stall.contested, this)
    else this.#turns.release(this)
  }
}
