import { noop } from './functions.js'

export type CancelTimer = () => void

export interface Clock {
  now(): number
  /** Calls back once. A delay of `Infinity` means never. */
  after(delayMs: number, callback: () => void): CancelTimer
}

interface Timers<TId> {
  setTimeout(callback: () => void, delayMs: number): TId
  clearTimeout(id: TId): void
}

/** `setTimeout` fires at once when given more than this, about 25 days. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1

export function createClock<TId>(timers: Timers<TId>): Clock {
  return {
    now: () => Date.now(),
    after(delayMs, callback) {
      if (delayMs === Infinity) return noop
      let timer: TId
      const wait = (remainingMs: number): void => {
        timer =
          remainingMs > LONGEST_TIMEOUT_MS
            ? timers.setTimeout(() => wait(remainingMs - LONGEST_TIMEOUT_MS), LONGEST_TIMEOUT_MS)
            : timers.setTimeout(callback, remainingMs)
      }
      wait(delayMs)
      return () => timers.clearTimeout(timer)
    },
  }
}

export const systemClock = /* @__PURE__ */ createClock<ReturnType<typeof setTimeout>>(globalThis)
