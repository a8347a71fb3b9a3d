import { createClock, systemClock, type Clock } from '../../shared/clock.js'

/** A tab or a worker, as something that can be paused and killed. All its tasks pass through it. */
export class Process {
  /** For traces. */
  name = ''
  isDead = false
  isPaused = false
  readonly #held: (() => void)[] = []
  readonly #death = new AbortController()

  readonly clock: Clock = {
    ...createClock(globalThis),
    after: (delayMs, callback) => {
      let isCancelled = false
      const cancel = systemClock.after(delayMs, () => {
        this.#timers.delete(cancel)
        this.run(() => isCancelled || callback())
      })
      this.#timers.add(cancel)
      return () => {
        isCancelled = true
        this.#timers.delete(cancel)
        cancel()
      }
    },
  }
  readonly #timers = new Set<() => void>()

  get death(): AbortSignal {
    return this.#death.signal
  }

  run(task: () => unknown): void {
    if (this.isDead) return
    if (this.isPaused || this.#held.length > 0) this.#held.push(task)
    else task()
  }

  pause(): void {
    this.isPaused = true
  }

  /** What piled up runs one task at a time. */
  resume(): void {
    this.isPaused = false
    this.#catchUp()
  }

  kill(): void {
    this.isDead = true
    for (const cancel of this.#timers) cancel()
    this.#death.abort()
  }

  #catchUp(): void {
    setTimeout(() => {
      if (this.isPaused || this.isDead) return
      this.#held.shift()?.()
      if (this.#held.length > 0) this.#catchUp()
    })
  }
}
