import { expect, test } from 'vitest'
import { applyPatch, PatchMismatch } from './apply.js'
import { diff } from './diff.js'

const rows = (...ids: number[]) => ids.map((id) => ({ id }))

test('no patch gives the very same value', () => {
  const value = rows(1)
  expect(applyPatch(value, undefined)).toBe(value)
})

test.each([
  ['sorted in place', rows(3, 2, 1)],
  ['shortened', rows(1, 2)],
  ['replaced by an object', { 0: { id: 1 } }],
  ['missing', undefined],
])('refuses a list that was %s', (_, actual) => {
  const patch = diff(rows(1, 2, 3), rows(1, 3))
  expect(() => applyPatch(actual, patch)).toThrow(PatchMismatch)
})

test.each([
  ['an object', { a: 1 }, { a: 2 }],
  ['a Set', new Set([1]), new Set([1, 2])],
])('refuses to apply the patch of %s to a list', (_, before, after) => {
  expect(() => applyPatch([1], diff(before, after))).toThrow(PatchMismatch)
})

test.each([
  { from: -1, count: 1 },
  { from: 1, count: 2 ** 40 },
  { from: NaN, count: 1 },
])('refuses a range outside the list: %o', (segment) => {
  const patch = { ...diff(rows(1, 2), rows(1)), items: [segment] }
  expect(() => applyPatch(rows(1, 2), patch)).toThrow(PatchMismatch)
})
