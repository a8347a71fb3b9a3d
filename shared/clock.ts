import { noop } from './functions.js'

export type CancelTimer = () => void

export interface Clock {
  now(): number
  /** Calls back once. A delay of `Infinity` means never. */
  after(delayMs: number, callback: () => void): CancelTimer
}

/** `setTimeout` fires at once when given more than this, about 25 days. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1

export const systemClock: Clock = {
  now: () => Date.now(),
  after(delayMs, callback) {
    if (delayMs === Infinity) return noop
    let timer: ReturnType<typeof setTimeout>
    const wait = (remainingMs: number): void => {
      timer =
        remainingMs > LONGEST_TIMEOUT_MS
          ? setTimeout(() => wait(remainingMs - LONGEST_TIMEOUT_MS), LONGEST_TIMEOUT_MS)
          : setTimeout(callback, remainingMs)
    }
    wait(delayMs)
    return () => clearTimeout(timer)
  },
}
