import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { CollectionTimer } from './collection-timer.js'

function collectAfter(delayMs, collect) {
  const item = { collect }
  const timer = CollectionTimer.add(item, delayMs)
  return () => timer.delete(item)
}

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

it('sets one timer for calls that are due together, and calls back in order', () => {
  const called: number[] = []
  const cancels = [0, 1, 2].map((id) => collectAfter(100, () => called.push(id)))
  expect(vi.getTimerCount()).toBe(1)
  cancels[1]!()
  vi.advanceTimersByTime(99)
  expect(called).toEqual([])
  vi.advanceTimersByTime(1)
  expect(called).toEqual([0, 2])
})

it('clears the timer with its last callback, and sets another for the next', () => {
  for (const cancel of [collectAfter(100, vi.fn()), collectAfter(100, vi.fn())]) cancel()
  expect(vi.getTimerCount()).toBe(0)
  const callback = vi.fn()
  collectAfter(100, callback)
  vi.advanceTimersByTime(100)
  expect(callback).toHaveBeenCalledOnce()
})

it('makes each call wait its own time', () => {
  const callback = vi.fn()
  collectAfter(100, callback)
  vi.advanceTimersByTime(50)
  collectAfter(100, callback)
  vi.advanceTimersByTime(99)
  expect(callback).toHaveBeenCalledTimes(1)
  vi.advanceTimersByTime(1)
  expect(callback).toHaveBeenCalledTimes(2)
})

it('does not join a timer of an earlier tick, which a test may have wiped', async () => {
  collectAfter(100, vi.fn())
  await Promise.resolve()
  vi.clearAllTimers()
  const callback = vi.fn()
  collectAfter(100, callback)
  vi.advanceTimersByTime(100)
  expect(callback).toHaveBeenCalledOnce()
})
