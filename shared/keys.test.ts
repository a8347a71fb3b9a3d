import * as tanstack from '@tanstack/query-core'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { describeKey, hashKey, MAX_KEY_DEPTH, MAX_KEY_LENGTH, partialMatchKey } from './keys.js'
import type { Key } from './keys.js'
import { similarKey } from './testing/keys.js'
import { forAll } from './testing/property.js'
import { nested, propertyName } from './testing/values.js'

const jsonKey = fc.array(fc.jsonValue({ maxDepth: 3 }), { maxLength: 4 })

describe('hashKey', () => {
  test('ignores the order of properties, whatever their names', () => {
    const entries = fc.uniqueArray(fc.tuple(propertyName, fc.jsonValue({ maxDepth: 1 })), {
      selector: ([name]) => name,
    })
    forAll(entries, (properties) => {
      const reversed = [...properties].reverse()
      expect(hashKey(['a', [Object.fromEntries(reversed)]])).toBe(
        hashKey(['a', [Object.fromEntries(properties)]]),
      )
    })
  })

  test('loses nothing of a JSON key, so different keys never collide', () => {
    forAll(jsonKey, (key) => {
      expect(JSON.parse(hashKey(key))).toEqual(JSON.parse(JSON.stringify(key)))
    })
    expect(hashKey(JSON.parse('[{"__proto__":1}]'))).toBe('[{"__proto__":1}]')
  })

  test('is the same for a clone', () => {
    forAll(similarKey, (key) => {
      expect(hashKey(structuredClone(key))).toBe(hashKey(key))
    })
  })

  test("agrees with TanStack's on JSON-like keys", () => {
    // TanStack's hash leaves out a property of this name.
    const comparable = jsonKey.filter((key) => !JSON.stringify(key).includes('"__proto__"'))
    forAll(fc.oneof(comparable, similarKey), (key) => {
      expect(hashKey(key)).toBe(tanstack.hashKey(key))
    })
  })

  class Range {
    to = 2
    from = 1
  }
  const repeated = { b: 1, a: 2 }

  test.each([
    ['a Date', new Date(0)],
    ['a URL', new URL('https://example.com/a')],
    ['a class instance', new Range()],
    ['an object without a prototype', Object.assign(Object.create(null), repeated)],
    ['a function', () => 1],
    ['NaN', NaN],
    ['a Map', new Map([[1, 2]])],
    ['one object twice', [repeated, repeated]],
  ])("agrees with TanStack's on %s", (_, part) => {
    expect(hashKey(['a', part, { part }])).toBe(tanstack.hashKey(['a', part, { part }]))
  })

  test('takes keys right at the limits', () => {
    expect(hashKey(nested(MAX_KEY_DEPTH))).toHaveLength(2 * MAX_KEY_DEPTH + 1)
    expect(hashKey(['x'.repeat(MAX_KEY_LENGTH - 4)])).toHaveLength(MAX_KEY_LENGTH)
  })

  const cyclic: Record<string, unknown> = {}
  cyclic.self = cyclic
  const long = 'x'.repeat(MAX_KEY_LENGTH / 2)
  const doubled = (levels: number): unknown => (levels ? Array(2).fill(doubled(levels - 1)) : 0)

  // The huge ones would exhaust time or memory if they were measured only after `JSON.stringify`.
  test.each<[string, unknown, string]>([
    ['a string', 'todos', 'must be an array'],
    ['an object', { queryKey: ['todos'] }, 'must be an array'],
    ['a cycle', ['todos', cyclic], 'cyclic'],
    ['a BigInt', ['todos', { id: 1n }], 'BigInt'],
    ['one level too many', ['todos', nested(MAX_KEY_DEPTH)], 'deeper than'],
    ['a huge depth', ['todos', nested(100_000)], 'deeper than'],
    ['long strings', ['todos', long, long], 'longer than'],
    ['a part that doubles at each level', ['todos', doubled(60)], 'longer than'],
    ['a long string many times', ['todos', ...Array(5_000).fill(long)], 'longer than'],
    ['a long name many times', ['todos', Array(5_000).fill({ [long]: 1 })], 'longer than'],
    ['a huge sparse array', Object.assign(['todos'], { length: 2 ** 30 }), 'longer than'],
  ])('refuses %s with a short error that names the key', (_, key, cause) => {
    const hash = () => hashKey(key as Key)
    expect(hash).toThrow(TypeError)
    expect(hash).toThrow(new RegExp(`^Invalid key .{0,20}"todos".{0,1000}${cause}`))
  })
})

describe('partialMatchKey', () => {
  test("agrees with TanStack's", () => {
    forAll(fc.tuple(fc.array(similarKey), fc.array(similarKey)), ([keys, filters]) => {
      for (const key of keys) {
        for (const filter of filters) {
          expect(partialMatchKey(key, filter)).toBe(tanstack.partialMatchKey(key, filter))
        }
      }
    })
  })

  test('a key matches a clone of each of its prefixes', () => {
    forAll(fc.tuple(jsonKey, fc.nat(4)), ([key, length]) => {
      expect(partialMatchKey(key, structuredClone(key.slice(0, length)))).toBe(true)
    })
  })

  test('an array matches only an array that is at least as long', () => {
    expect(partialMatchKey(['todos'], ['todos', undefined])).toBe(false)
    expect(partialMatchKey([{ 0: 'a' }], [['a']])).toBe(false)
    expect(partialMatchKey([['a']], [{}])).toBe(false)
  })

  test('objects match by the properties of the filter', () => {
    const key = ['todos', { page: 1, done: true }]
    expect(partialMatchKey(key, ['todos', { done: true }])).toBe(true)
    expect(partialMatchKey(key, ['todos', { done: true, owner: 1 }])).toBe(false)
  })
})

describe('describeKey', () => {
  test('shows a small key in full', () => {
    expect(describeKey(['todos', { page: 1 }, undefined])).toBe('["todos",{"page":1},undefined]')
  })

  test('shortens what is long or deep', () => {
    expect(describeKey([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])).toBe('[1,2,3,4,5,6,7,8,…]')
    expect(describeKey(nested(10))).toBe('[[[…]]]')
    expect(describeKey('x'.repeat(100))).toBe(`"${'x'.repeat(60)}…"`)
  })
})
