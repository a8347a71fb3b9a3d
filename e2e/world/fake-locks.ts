import type { Locks } from '../../shared/wire/locks.js'
import type { Process } from './process.js'

/** Exclusive Web Locks. A paused process keeps its locks, and a dead one loses them. */
export class FakeLocks {
  readonly #holders = new Map<string, Process>()
  readonly #waiting = new Set<{ name: string; process: Process; wake(): void }>()

  /** `noticeMs` is how long the news of a free lock takes to travel. */
  constructor(private readonly noticeMs: () => number) {}

  get names(): string[] {
    return [...this.#holders.keys()]
  }

  get waiterCount(): number {
    return this.#waiting.size
  }

  forgetWaiters(): void {
    this.#waiting.clear()
  }

  seenBy(process: Process): Locks {
    process.death.addEventListener('abort', () => {
      for (const waiter of this.#waiting)
        if (waiter.process === process) this.#waiting.delete(waiter)
      for (const [name, holder] of this.#holders) if (holder === process) this.#release(name)
    })
    return {
      held: async () => this.names,
      hold: async (name, signal) => {
        while (this.#holders.has(name) || process.isDead) {
          await new Promise<void>((resolve) => {
            if (!process.isDead)
              this.#waiting.add({ name, process, wake: () => process.run(resolve) })
          })
        }
        if (signal?.aborted) return
        this.#holders.set(name, process)
        signal?.addEventListener('abort', () => process.isDead || this.#release(name))
      },
      whenFree: (name, signal, callback) => {
        const wake = () => process.clock.after(this.noticeMs(), () => signal.aborted || callback())
        if (!this.#holders.has(name)) return void wake()
        const waiter = { name, process, wake }
        this.#waiting.add(waiter)
        signal.addEventListener('abort', () => this.#waiting.delete(waiter))
      },
    }
  }

  #release(name: string): void {
    this.#holders.delete(name)
    for (const waiter of this.#waiting) {
      if (waiter.name === name && this.#waiting.delete(waiter)) waiter.wake()
    }
  }
}
