import fc from 'fast-check'
import { expect, test } from 'vitest'
import { KeyIndex } from './key-index.js'
import { partialMatchKey, type Key } from './keys.js'
import { similarKey } from './testing/keys.js'
import { forAll } from './testing/property.js'

function indexOf(...keys: Key[]) {
  const index = new KeyIndex()
  const items = keys.map((queryKey) => ({ queryKey }))
  for (const item of items) index.add(item)
  return { index, items }
}

test('finds what a linear scan finds, in the same order, through any adds and deletes', () => {
  const step = fc.record({
    kind: fc.constantFrom('add', 'add', 'delete', 'find'),
    key: similarKey,
    choice: fc.nat(),
  })
  forAll(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const index = new KeyIndex<{ queryKey: Key; id: number }>()
    const items: { queryKey: Key; id: number }[] = []
    for (const [id, { kind, key, choice }] of steps.entries()) {
      const chosen = items[choice % items.length]
      if (kind === 'add') {
        items.push({ queryKey: key, id })
        index.add(items.at(-1)!)
      } else if (kind === 'delete' && chosen) {
        items.splice(items.indexOf(chosen), 1)
        index.delete(chosen)
      } else {
        for (const prefix of [key, chosen?.queryKey.slice(0, key.length) ?? []]) {
          const matches = (item: { queryKey: Key }) => partialMatchKey(item.queryKey, prefix)
          expect(index.candidates(prefix).filter(matches)).toEqual(items.filter(matches))
        }
      }
    }
    expect(index.candidates()).toEqual(items)
  })
})

test('leaves out the keys of other prefixes', () => {
  const { index, items } = indexOf(['todos', 1], ['users', 1], ['todos', 2], ['todos', 1, 'tags'])
  expect(index.candidates(['todos', 1])).toEqual([items[0], items[3]])
  expect(index.candidates(['posts'])).toEqual([])
})

test('deletes an item whose key was changed in place', () => {
  const key = ['todos', 1]
  const { index, items } = indexOf(key)
  expect(index.candidates(['todos', 1])).toEqual(items)
  key[0] = 'users'
  index.delete(items[0]!)
  expect(index.candidates(['todos', 1])).toEqual([])
})

test('a hole in the prefix stands for undefined, as in a scan', () => {
  const { index, items } = indexOf([undefined, 1], ['todos', 1])
  const prefix = Object.assign([], { 1: 1 })
  expect(items.filter(({ queryKey }) => partialMatchKey(queryKey, prefix))).toEqual([items[0]])
  expect(index.candidates(prefix)).toEqual([items[0]])
})

test('finds a key of very many parts by its whole length', () => {
  const key = Array.from({ length: 50_000 }, (_, id) => id)
  expect(indexOf(key).index.candidates(key)).toHaveLength(1)
})
