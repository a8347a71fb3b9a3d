import { noop } from './functions.js'

export type CancelTimer = () => void

export interface Clock {
  /** The date, which the user or the network may set. It is only for dates that an app sees. */
  now(): number
  /** The date, except that it runs on when the date is set back. It is for ages and for order. */
  steady(): number
  /** Time that ignores the date, and may stand still while the machine sleeps, as timers do. */
  elapsed(): number
  /** Calls back once. A delay of `Infinity` means never. */
  after(delayMs: number, callback: () => void): CancelTimer
}

interface Timers<TId> {
  setTimeout(callback: () => void, delayMs: number): TId
  clearTimeout(id: TId): void
}

/** `setTimeout` fires at once when given more than this, about 25 days. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1

/** The two sources of time may drift this far apart between readings with nobody setting either. */
const DRIFT_MS = 50

export function createClock<TId>(timers: Timers<TId>): Clock {
  let lead = 0
  let lastOrigin: number | undefined
  let lastNow: number | undefined
  return {
    now: () => Date.now(),
    steady() {
      const now = Date.now()
      // A burst of work asks many times in one millisecond, and the second source is slow to read.
      if (now === lastNow) return now + lead
      lastNow = now
      const origin = now - performance.now()
      const setBackMs = (lastOrigin ?? origin) - origin
      lastOrigin = origin
      if (setBackMs > DRIFT_MS) lead += Math.round(setBackMs)
      return now + lead
    },
    elapsed: () => performance.now(),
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
