import fc from 'fast-check'
import { expect, test } from 'vitest'
import { forAll } from '../testing/property.js'
import { reconcile } from './reconcile.js'

test('only the path to a change is new', () => {
  const before = {
    user: { name: 'Ada', seen: new Date(1), avatar: new Uint8Array([1]) },
    byId: new Map([
      [1, { tags: new Set(['a']), done: false }],
      [2, { tags: new Set(['b']), done: false }],
    ]),
  }
  const changed = structuredClone(before)
  changed.byId.get(2)!.done = true

  const after = reconcile(before, changed) as typeof before

  expect(after).toEqual(changed)
  expect(after.user).toBe(before.user)
  expect(after.byId.get(1)).toBe(before.byId.get(1))
  expect(after.byId.get(2)).not.toBe(before.byId.get(2))
  expect(after.byId.get(2)!.tags).toBe(before.byId.get(2)!.tags)
})

test('rows keep their identity through any reordering, insertion, removal and edit of others', () => {
  const ids = fc.shuffledSubarray(Array.from({ length: 20 }, (_, id) => id))
  forAll(fc.tuple(ids, ids, ids), ([oldIds, newIds, editedIds]) => {
    const row = (id: number, done: boolean) => ({ id, done, owner: { name: `User ${id}` } })
    const before = oldIds.map((id) => row(id, false))
    const changed = newIds.map((id) => row(id, editedIds.includes(id)))

    const after = reconcile(before, changed) as typeof before

    expect(after).toEqual(changed)
    for (const current of after) {
      const old = before.find(({ id }) => id === current.id)
      if (old) expect(current.owner).toBe(old.owner)
      if (old && !current.done) expect(current).toBe(old)
    }
  })
})
