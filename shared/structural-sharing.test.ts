import * as tanstack from '@tanstack/query-core'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { replaceEqualDeep } from './structural-sharing.js'
import { similarKey } from './testing/keys.js'
import { outline } from './testing/outline.js'
import { forAll } from './testing/property.js'
import { editedPair } from './testing/values.js'

/** The paths at which `result` holds the very object that `previous` has there. */
function reusedPaths(previous: unknown, result: unknown, path = '$'): string[] {
  if (typeof result !== 'object' || !result || typeof previous !== 'object' || !previous) return []
  if (result === previous) return [path]
  return Object.entries(result).flatMap(([name, part]) =>
    reusedPaths(Reflect.get(previous, name), part, `${path}.${name}`),
  )
}

test("gives the same value and reuses the same parts as TanStack's", () => {
  const usesInheritedName = (pair: unknown) =>
    /"(__proto__|constructor|toString|hasOwnProperty)"/.test(
      JSON.stringify(outline(pair), (_, part) => (typeof part === 'bigint' ? 0 : part)),
    )
  const pairs = fc.oneof(
    fc.tuple(similarKey, similarKey),
    editedPair.filter((pair) => !usesInheritedName(pair)),
  )
  forAll(pairs, ([previous, next]) => {
    const actual = replaceEqualDeep(previous, next)
    const expected = tanstack.replaceEqualDeep(previous, next)
    expect(outline(actual)).toEqual(outline(expected))
    expect(reusedPaths(previous, actual)).toEqual(reusedPaths(previous, expected))
  })
})

test('equal JSON gives the previous value', () => {
  forAll(fc.jsonValue(), (value) => {
    expect(replaceEqualDeep(value, structuredClone(value))).toBe(value)
  })
})

test('a renamed property that holds undefined is a change', () => {
  expect(Object.keys(replaceEqualDeep({ a: undefined }, { b: undefined }))).toEqual(['b'])
})

test('a property named __proto__ stays data', () => {
  const result = replaceEqualDeep({}, JSON.parse('{"__proto__":{}}'))
  expect(Object.keys(result)).toEqual(['__proto__'])
  expect(Object.getPrototypeOf(result)).toBe(Object.prototype)
})

test('a cyclic value is taken whole', () => {
  const previous: Record<string, unknown> = {}
  previous.left = previous.right = previous
  const next = structuredClone(previous)
  expect(replaceEqualDeep(previous, next)).toBe(next)
})
