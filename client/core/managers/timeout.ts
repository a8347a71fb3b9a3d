import { createClock } from '../../../shared/clock.js'

export type TimeoutCallback = (_: void) => void
export type ManagedTimerId = number | { [Symbol.toPrimitive]: () => number }

export interface TimeoutProvider<TTimerId extends ManagedTimerId = ManagedTimerId> {
  readonly setTimeout: (callback: TimeoutCallback, delay: number) => TTimerId
  readonly clearTimeout: (timeoutId: TTimerId | undefined) => void
  readonly setInterval: (callback: TimeoutCallback, delay: number) => TTimerId
  readonly clearInterval: (intervalId: TTimerId | undefined) => void
}

/** The source of this tab's timers. The worker's timers are its own. */
export class TimeoutManager {
  #provider = globalThis as unknown as TimeoutProvider

  /** Call it before the first query: one provider cannot cancel another's timers. */
  setTimeoutProvider<TTimerId extends ManagedTimerId>(provider: TimeoutProvider<TTimerId>): void {
    this.#provider = provider as unknown as TimeoutProvider
  }

  setTimeout(callback: TimeoutCallback, delay: number): ManagedTimerId {
    return this.#provider.setTimeout(callback, delay)
  }

  clearTimeout(timeoutId: ManagedTimerId | undefined): void {
    this.#provider.clearTimeout(timeoutId)
  }

  setInterval(callback: TimeoutCallback, delay: number): ManagedTimerId {
    return this.#provider.setInterval(callback, delay)
  }

  clearInterval(intervalId: ManagedTimerId | undefined): void {
    this.#provider.clearInterval(intervalId)
  }
}

export const timeoutManager = /* @__PURE__ */ new TimeoutManager()

export const tabClock = /* @__PURE__ */ createClock(timeoutManager)
