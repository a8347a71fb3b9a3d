import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { fromColumns, toColumns } from './columns.js'

const cross = (items: unknown[]): unknown[] => fromColumns(structuredClone(toColumns(items)))

describe('columns', () => {
  it('names each property once, also in nested rows', () => {
    const rows = [1, 2, 3].map((id) => ({ id, author: { email: `${id}@example.com` } }))
    expect(JSON.stringify(toColumns(rows)).match(/"(id|author|email)"/g)).toHaveLength(3)
    expect(cross(rows)).toEqual(rows)
  })

  it('keeps values that JSON would lose', () => {
    const rows = [0, 1].map((at) => ({ a: undefined, b: new Date(at), c: new Set([-0n]), d: -0 }))
    expect(cross(rows)).toStrictEqual(rows)
  })

  it('gives back any rows, alike or not, with any names in their order', () => {
    const name = fc.constantFrom('a', 'b', '0', '__proto__', 'length')
    const rowOf = (value: fc.Arbitrary<unknown>): fc.Arbitrary<unknown> =>
      fc.array(fc.tuple(name, value), { maxLength: 2 }).map(Object.fromEntries)
    const leaf = fc.constantFrom<unknown>(null, 1, 'text', [])
    const item = fc.oneof(leaf, rowOf(leaf), rowOf(rowOf(leaf)))
    const property = fc.property(fc.array(item, { maxLength: 3 }), (items) => {
      expect(JSON.stringify(cross(items))).toBe(JSON.stringify(items))
    })
    fc.assert(property, { seed: 1, numRuns: 2000 })
  })
})
