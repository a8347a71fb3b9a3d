interface Timer {
  at: number
  callback(): void
}

/** Node runs out the microtasks between immediates, and turns its event loop once for all of them. */
const TASKS_PER_TURN = 64
const tasks: (() => void)[] = []
let immediates = 0

function inNextTask(task: () => void): void {
  tasks.push(task)
  if (immediates >= tasks.length) return
  for (let count = 0; count < TASKS_PER_TURN; count++) setImmediate(runTask)
  immediates += TASKS_PER_TURN
}

function runTask(): void {
  immediates--
  tasks.shift()?.()
}

/**
 * Replaces the clock and the timers. Microtasks run out after each timer, as in a browser. It is
 * several times quicker at that than Vitest's fake timers, which a long run needs.
 */
export class Timeline {
  /** What `performance.now` gives, and timers go by. */
  now = 1_700_000_000_000
  /** How far `Date.now` is ahead of that. */
  dateLeadMs = 0
  /** Past this many timers, `advance` rejects. */
  timersLeft = Infinity
  /** Latest first. */
  readonly #timers: Timer[] = []
  readonly #real = { setTimeout, clearTimeout, now: Date.now }

  constructor() {
    performance.now = () => this.now
    Date.now = () => Math.floor(this.now) + this.dateLeadMs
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

  advance(ms: number): Promise<void> {
    const end = this.now + ms
    return new Promise((resolve, reject) => {
      const step = (): void => {
        const timer = this.#timers.at(-1)
        if (!timer || timer.at > end) {
          this.now = end
          return resolve()
        }
        if (--this.timersLeft < 0) return reject(new Error('The run never comes to rest.'))
        this.#timers.pop()
        this.now = timer.at
        try {
          timer.callback()
          inNextTask(step)
        } catch (error) {
          reject(error)
        }
      }
      inNextTask(step)
    })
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
