import { expect, it } from 'vitest'
import { formatDuration, formatValue, summarize } from './format.js'

it('writes what JSON cannot', () => {
  const cycle: Record<string, unknown> = {}
  cycle.self = cycle
  const value = [new Map([['k', 1n]]), new Set([undefined]), new Date(0), Uint8Array.of(7), cycle]
  expect(summarize(value)).toBe(
    '[ Map { "k" => 1n }, Set { undefined }, Date 1970-01-01T00:00:00.000Z, Uint8Array { 7 }, { self: (cycle) } ]',
  )
  expect(formatValue(Object.assign(new TypeError('No'), { status: 404 }))).toBe(
    'TypeError {\n  message: "No",\n  status: 404\n}',
  )
})

it('reads no more of a large value than it shows', () => {
  let reads = 0
  const row = {
    get id() {
      return ++reads
    },
  }
  expect(formatValue(Array(100_000).fill(row), 100)).toMatch(/^[^]{100}…$/)
  expect(reads).toBeLessThan(10)
})

it('survives a value that throws, or has no prototype', () => {
  const broken = {
    get id() {
      throw new Error('No')
    },
  }
  expect(summarize([Object.create(null), broken])).toBe('[ {}, {(could not be read)')
})

it('gives durations in a fitting unit', () => {
  expect([12, 1500, 45_000, 600_000, 10_800_000].map(formatDuration).join()).toBe(
    '12 ms,1.5 s,45 s,10 min,3 h',
  )
})
