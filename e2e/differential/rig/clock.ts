import { afterEach, beforeEach, vi } from 'vitest'
import { tabquery, tanstack } from './libraries.js'

export const START_TIME = 1_000_000

/** Lets every promise chain run out, and no time pass. */
export function flushMicrotasks(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve))
}

/** Puts the clock, and the managers of both libraries, back to a fresh, visible, online page. */
export function resetPage(): void {
  vi.clearAllTimers()
  vi.setSystemTime(START_TIME)
  for (const library of [tanstack, tabquery]) {
    library.environmentManager.setIsServer(() => false)
    library.focusManager.setFocused(undefined)
    library.onlineManager.setOnline(true)
  }
}

/** Runs each test of the file in a fresh page, under a fake clock. */
export function useFakePage(): void {
  beforeEach(() => {
    vi.useFakeTimers({
      toFake: ['Date', 'setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'],
    })
    resetPage()
  })
  afterEach(() => {
    vi.useRealTimers()
    vi.restoreAllMocks()
  })
}

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms))
}
