import type { Writer, WriteTurns } from './write-turns.js'

/** Why a step cannot run yet. With `contested`, it lost a race for that entry. */
export interface Stall {
  contested?: object
}

export type Step = () => Stall | undefined | void

/** Runs one writer's commands in the order given. One that stalls holds up those behind it. */
export class CommandQueue implements Writer {
  /** The last step that has run. */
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

  /** A step with the number of a waiting one takes its place. One that has run is not run again. */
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
