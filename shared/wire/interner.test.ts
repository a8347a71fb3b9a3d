import { expect, test } from 'vitest'
import { createInterner } from './interner.js'

test('gives the first of the values that are alike', () => {
  const intern = createInterner()
  const first = intern({ a: 1, b: intern({}) })
  intern({ a: 2 })
  expect(intern({ b: intern({}), a: 1 })).toBe(first)
})

test('tells an absent property from one that is undefined', () => {
  const values = [{}, { a: undefined }, { b: undefined }, { a: 1, b: 2 }, { a: 1 }]
  expect(values.map(createInterner())).toStrictEqual(values)
})

test('forgets old values', () => {
  const intern = createInterner()
  const first = intern({ id: 0 })
  for (let id = 1; id < 100; id++) intern({ id })
  expect(intern({ id: 0 })).not.toBe(first)
})
