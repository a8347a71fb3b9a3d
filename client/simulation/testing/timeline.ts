interface Timer {
  at: number
  callback(): void
}

/**
 * Replaces the clock and the timers. Microtasks run out after each timer, as in a browser. It is
 * several times quicker at that than Vitest's fake timers, which 50,000 seeds need.
 */
export class Timeline {
  now = 1_700_000_000_000
  /** Latest first. */
  readonly #timers: Timer[] = []
  readonly #real = { setTimeout, clearTimeout, now: Date.now }

  constructor() {
    Date.now = performance.now = () => this.now
    Object.assign(globalThis, {
      setTimeout: (callback: () => void, delayMs = 0) => this.#add(callback, delayMs),
      clearTimeout: (timer: Timer) => {
        const at = this.#timers.lastIndexOf(timer)
        if (at >= 0) this.#timers.splice(at, 1)
      },
    })
  }

  get timerCount(): number {
    return this.#timers.length
  }

  async advance(ms: number): Promise<void> {
    const end = this.now + ms
    for (;;) {
      await new Promise(setImmediate)
      const timer = this.#timers.at(-1)
      if (!timer || timer.at > end) break
      this.#timers.pop()
      this.now = timer.at
      timer.callback()
    }
    this.now = end
  }

  restore(): void {
    const { now, ...timers } = this.#real
    Date.now = now
    Reflect.deleteProperty(performance, 'now')
    Object.assign(globalThis, timers)
  }

  #add(callback: () => void, delayMs: number): Timer {
    const timer = { at: this.now + delayMs, callback }
    const later = this.#timers.findLastIndex(({ at }) => at > timer.at)
    this.#timers.splice(later + 1, 0, timer)
    return timer
  }
}
