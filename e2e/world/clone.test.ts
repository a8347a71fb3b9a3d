import fc from 'fast-check'
import { expect, it } from 'vitest'
import { clone } from './clone.js'

it('gives what structuredClone gives', () => {
  const kinds = { withDate: true, withMap: true, withSparseArray: true, withNullPrototype: true }
  fc.assert(
    fc.property(fc.anything(kinds), (value) => {
      expect(clone(value)).toEqual(structuredClone(value))
    }),
  )
})

it('keeps shared references and cycles, and shares nothing with the original', () => {
  const item = { list: [] }
  item.list.push(item, item)
  const copy = clone(item)
  expect(copy).not.toBe(item)
  expect(copy.list.map((one) => one === copy)).toEqual([true, true])
})

it.each([() => {}, Symbol(), new Proxy({}, {})])('refuses what cannot be cloned (%#)', (value) => {
  expect(() => clone({ list: [value] })).toThrow(/could not be cloned/)
})
