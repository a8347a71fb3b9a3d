import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { outline } from '../testing/outline.js'
import { forAll } from '../testing/property.js'
import { cloneable, editedGraphPair, editedPair, nested } from '../testing/values.js'
import { Serializer } from '../wire/serializer.js'
import { applyPatch } from './apply.js'
import { diff } from './diff.js'

const serializer = new Serializer()
const smallList = fc.array(fc.oneof(fc.nat(3), fc.record({ id: fc.nat(3), n: fc.nat(1) })))

describe.each([
  ['unrelated values', fc.tuple(cloneable, cloneable)],
  ['edited values', editedPair],
  ['values with cycles and shared parts', editedGraphPair],
  ['lists with repeated rows and ids', fc.tuple(smallList, smallList)],
])('for %s', (_, pairs) => {
  test('the patch turns the old value into the new one, and changes neither', () => {
    forAll(pairs, ([before, after]) => {
      const [expectedBefore, expectedAfter] = [outline(before), outline(after)]
      expect(outline(applyPatch(before, diff(before, after)))).toEqual(expectedAfter)
      expect(outline(before)).toEqual(expectedBefore)
      expect(outline(after)).toEqual(expectedAfter)
    })
  })

  test('the patch fits a copy of the old value across a port', () => {
    forAll(pairs, ([before, after]) => {
      const replica = serializer.unpack(structuredClone(serializer.pack(before)))
      const patch = serializer.unpackChange(structuredClone(serializer.packChange(before, after)))
      expect(outline(applyPatch(replica, patch))).toEqual(outline(after))
    })
  })
})

describe('equality', () => {
  test('equal JSON needs no patch', () => {
    forAll(fc.jsonValue(), (value) => {
      expect(diff(value, structuredClone(value))).toBeUndefined()
    })
  })

  test.each([
    ['Date', new Date(5)],
    ['invalid Date', new Date(NaN)],
    ['Map', new Map([[{ id: 1 }, [1n]]])],
    ['Set', new Set([1, NaN])],
    ['typed array', new Float32Array([1, 2])],
  ])('an equal %s needs no patch', (_, value) => {
    expect(diff({ value }, structuredClone({ value }))).toBeUndefined()
  })

  test.each([
    ['0 and -0', [0], [-0]],
    ['a missing and an undefined property', {}, { a: undefined }],
    ['the order of properties', { a: 1, b: 2 }, { b: 2, a: 1 }],
    ['a hole and undefined', [undefined], new Array(1)],
    ['an array with a named property', [1], Object.assign([1], { total: 9 })],
    ['a Map and a Set', new Map(), new Set()],
    ['two types of the same bytes', new Uint8Array([1]), new Int8Array([1])],
    ['two views of one buffer', ...[0, 1].map((at) => Uint8Array.of(1, 2).subarray(at, at + 1))],
  ])('tells apart %s', (_, before, after) => {
    expect(outline(applyPatch(before, diff(before, after)))).toEqual(outline(after))
  })
})

test('a property named __proto__ stays data', () => {
  const before = JSON.parse('{"__proto__":{"admin":false}}')
  const after = applyPatch(before, diff(before, JSON.parse('{"__proto__":{"admin":true}}')))
  expect(JSON.stringify(after)).toBe('{"__proto__":{"admin":true}}')
  expect(Object.getPrototypeOf(after)).toBe(Object.prototype)
  expect({}).not.toHaveProperty('admin')
})

test('a value too deep to compare is replaced whole', () => {
  const after = nested(50_000, 2)
  expect(applyPatch(undefined, diff(nested(50_000, 1), after)) === after).toBe(true)
})

describe('the size of a patch follows the change, not the list', () => {
  const LENGTH = 2_000
  const changes: Record<string, (list: unknown[], fresh: unknown, at: number) => void> = {
    'replacing a row': (list, fresh, at) => list.splice(at, 1, fresh),
    'inserting at the head': (list, fresh) => list.unshift(fresh),
    'inserting in the middle': (list, fresh, at) => list.splice(at, 0, fresh),
    appending: (list, fresh) => list.push(fresh),
    'removing the head': (list) => list.shift(),
    'removing a range': (list, _, at) => list.splice(at, 100),
    'moving a row to the head': (list, _, at) => list.unshift(...list.splice(at, 1)),
    'moving a row to the end': (list, _, at) => list.push(...list.splice(at, 1)),
  }

  describe.each([
    ['rows with ids', (n: number) => ({ id: n, title: `Row ${n}`, tags: ['a'] })],
    ['rows without ids', (n: number) => ({ kind: 'row', title: `Row ${n}` })],
    ['tuples', (n: number) => ['row', n]],
    ['numbers', (n: number) => n],
  ])('%s', (_, row) => {
    test.each(Object.entries(changes))('%s', (_, change) => {
      const before = Array.from({ length: LENGTH }, (_, n) => row(n))
      const after = structuredClone(before)
      change(after, row(LENGTH), 700)
      const patch = diff(before, after)
      expect(JSON.stringify(patch).length).toBeLessThan(300)
      expect(applyPatch(before, patch)).toEqual(after)
    })
  })

  test.each([
    ['an object', Object.fromEntries],
    ['a Map', (entries: [string, unknown][]) => new Map(entries)],
  ])('editing, adding and removing entries of %s', (_, build) => {
    const entries = Array.from({ length: LENGTH }, (_, n): [string, unknown] => [`k${n}`, { n }])
    const changed = structuredClone(entries)
    changed[900]![1] = { n: -1 }
    changed.splice(5, 1)
    changed.unshift(['new', { n: -2 }])
    const patch = diff(build(entries), build(changed))
    expect(patch).not.toHaveProperty('set')
    expect(JSON.stringify(patch).length).toBeLessThan(600)
  })

  test('an edited row that the value also holds in a second place', () => {
    const rows = Array.from({ length: LENGTH }, (_, id) => ({ id, done: false }))
    const edited = { id: 7, done: true }
    const after = { rows: rows.map((row) => (row.id === 7 ? edited : row)), selected: edited }
    expect(JSON.stringify(diff({ rows, selected: null }, after)).length).toBeLessThan(300)
  })
})
