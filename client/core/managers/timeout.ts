import { createClock } from '../../../shared/clock.js'

/** What a timer calls. */
export type TimeoutCallback = (_: void) => void
/** A timer's id: a number, or an object that converts to one, as in Node. */
export type ManagedTimerId = number | { [Symbol.toPrimitive]: () => number }

/** Timers to use in place of the global ones. */
export interface TimeoutProvider<TTimerId extends ManagedTimerId = ManagedTimerId> {
  /** Calls `callback` once, after `delay` ms. */
  readonly setTimeout: (callback: TimeoutCallback, delay: number) => TTimerId
  /** Cancels a timer from `setTimeout`. */
  readonly clearTimeout: (timeoutId: TTimerId | undefined) => void
  /** Calls `callback` every `delay` ms. */
  readonly setInterval: (callback: TimeoutCallback, delay: number) => TTimerId
  /** Cancels a timer from `setInterval`. */
  readonly clearInterval: (intervalId: TTimerId | undefined) => void
}

/** The source of this tab's timers. The worker's timers are its own. */
export class TimeoutManager {
  #provider = globalThis as unknown as TimeoutProvider

  /** Call it before the first query: one provider cannot cancel another's timers. */
  setTimeoutProvider<TTimerId extends ManagedTimerId>(provider: TimeoutProvider<TTimerId>): void {
    this.#provider = provider as unknown as TimeoutProvider
  }

  /** Calls `callback` once, after `delay` ms. */
  setTimeout(callback: TimeoutCallback, delay: number): ManagedTimerId {
    return this.#provider.setTimeout(callback, delay)
  }

  /** Cancels a timer from `setTimeout`. */
  clearTimeout(timeoutId: ManagedTimerId | undefined): void {
    this.#provider.clearTimeout(timeoutId)
  }

  /** Calls `callback` every `delay` ms. */
  setInterval(callback: TimeoutCallback, delay: number): ManagedTimerId {
    return this.#provider.setInterval(callback, delay)
  }

  /** Cancels a timer from `setInterval`. */
  clearInterval(intervalId: ManagedTimerId | undefined): void {
    this.#provider.clearInterval(intervalId)
  }
}

/** The `TimeoutManager` that every client in this tab uses. */
export const timeoutManager = /* @__PURE__ */ new TimeoutManager()

export const tabClock = /* @__PURE__ */ createClock(timeoutManager)
