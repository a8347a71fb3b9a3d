import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { forAll } from '../../shared/testing/property.js'
import { PendingEdits } from './pending-edits.js'

/** Tab A has a mutation pending, and has written `after` over `before`. */
function editedByA(before: unknown = 0, after: unknown = 1) {
  const edits = new PendingEdits()
  edits.written('a', before, after, true)
  return edits
}

/** An ended edit's mutation ended at stamp 10. */
function editThatIs(state: string) {
  const edits = editedByA()
  if (state !== 'shared') edits.written('b', 1, 0, false)
  if (state === 'ended') edits.mutationEnded('a', 10)
  return edits
}

const stateOf = (edits: PendingEdits, tab = 'a') => edits.get(tab)?.state ?? 'gone'

/** What becomes of A's edit when B writes `written` over it. */
function stateAfter(before: unknown, after: unknown, written: unknown) {
  const edits = editedByA(before, after)
  edits.written('b', after, written, false)
  return stateOf(edits)
}

describe('the state of an edit', () => {
  const STATES = ['shared', 'overruled', 'ended']
  const [A, B] = [new Set(['a']), new Set(['b'])]

  /** Each with what it makes of an edit in each of `STATES`. */
  const EVENTS: [string, (edits: PendingEdits) => unknown, string][] = [
    ['its own further edit', (e) => e.written('a', 1, 2, true), 'shared overruled overruled'],
    ['its own plain write', (e) => e.written('a', 1, 2, false), 'shared overruled ended'],
    ["another tab's write", (e) => e.written('b', 1, 2, false), 'overruled overruled ended'],
    ["another tab's equal write", (e) => e.written('b', 1, 1, false), 'shared overruled ended'],
    ["the worker's write", (e) => e.written(undefined, 1, 2, false), 'overruled overruled ended'],
    ['a replacement that spares it', (e) => e.overruleAllBut(A), 'shared overruled ended'],
    ['any other replacement', (e) => e.overruleAllBut(B), 'overruled overruled ended'],
    ['its own early fetch', (e) => e.fetched(A, 9), 'gone gone ended'],
    ['its own late fetch', (e) => e.fetched(A, 11), 'gone gone gone'],
    ["another tab's early fetch", (e) => e.fetched(B, 9), 'overruled overruled ended'],
    ['a fetch with the stamp of its end', (e) => e.fetched(B, 10), 'overruled overruled ended'],
    ["another tab's late fetch", (e) => e.fetched(B, 11), 'overruled overruled gone'],
    ["another tab's fetch of a page", (e) => e.fetched(B), 'overruled overruled ended'],
    ["its mutation's end", (e) => e.mutationEnded('a', 20), 'gone ended ended'],
    ["another mutation's end", (e) => e.mutationEnded('b', 20), 'shared overruled ended'],
    ['a drop of the ended ones', (e) => e.dropEnded(), 'shared overruled gone'],
  ]

  it.each(EVENTS)('follows %s', (_, happen, expected) => {
    const all = STATES.map(editThatIs)
    for (const edits of all) happen(edits)
    expect(all.map((edits) => stateOf(edits)).join(' ')).toBe(expected)
  })

  it.each([
    ['shared', { isAnyShared: true, isPending: true, showsOwnData: false }],
    ['overruled', { isAnyShared: false, isPending: true, showsOwnData: true }],
    ['ended', { isAnyShared: false, isPending: false, showsOwnData: true }],
  ])('answers for its own tab only when %s', (state, expected) => {
    const edits = editThatIs(state)
    expect({
      isAnyShared: edits.isAnyShared,
      isPending: edits.isPending('a'),
      showsOwnData: edits.showsOwnData('a'),
    }).toEqual(expected)
    const others = [edits.isPending('b'), edits.isPending(undefined), edits.showsOwnData('b')]
    expect(others).toEqual([false, false, false])
  })

  it('begins only with a write by a tab that has a mutation pending', () => {
    const edits = new PendingEdits()
    edits.written('a', 0, 1, false)
    edits.written(undefined, 1, 2, true)
    expect([edits.size, edits.isAnyShared]).toEqual([0, false])
  })

  it("says at its mutation's end whether the shared data lacks it", () => {
    const lacks = STATES.map((state) => editThatIs(state).mutationEnded('a', 20))
    expect(lacks).toEqual([false, true, false])
  })

  it('says whether there was an ended one to drop', () => {
    expect(STATES.map((state) => editThatIs(state).dropEnded())).toEqual([false, false, true])
  })

  it('is kept apart for each tab', () => {
    const edits = editedByA({ x: 0, y: 0 }, { x: 1, y: 0 })
    edits.written('b', { x: 1, y: 0 }, { x: 1, y: 1 }, true)
    expect([stateOf(edits), stateOf(edits, 'b')]).toEqual(['shared', 'shared'])
    edits.written('c', { x: 1, y: 1 }, { x: 0, y: 1 }, false)
    expect([stateOf(edits), stateOf(edits, 'b')]).toEqual(['overruled', 'shared'])
  })
})

describe("another tab's write", () => {
  const [ann, bob, eve] = [{ name: 'ann' }, { name: 'bob' }, { name: 'eve' }]

  it.each([
    ['drops an added field', {}, { x: 1 }, {}],
    ['puts back a deleted field', { x: 1 }, {}, { x: 1 }],
    ['puts back a copy of a removed row', [ann, bob], [ann], [ann, { ...bob }]],
    ['puts back the order of the rows', [ann, bob], [bob, ann], [ann, bob]],
    ['adds a row, but puts back the order', [ann, bob], [bob, ann, eve], [ann, bob, eve]],
    ['leaves a row out, but puts back the order', [ann, bob, eve], [bob, ann], [ann, bob]],
    ['drops the second of two equal rows', [1], [1, 1, 2], [1, 2]],
    ['puts back one of two equal rows', [1, 1, 2], [1], [1, 1]],
    ['has no data', { x: 0 }, { x: 1 }, undefined],
  ])('overrules an edit if it %s', (_, before, after, written) => {
    expect(stateAfter(before, after, written)).toBe('overruled')
  })

  it('overrules a removal if it changes the list at all', () => {
    expect(stateAfter([ann, bob], [ann], [ann, eve])).toBe('overruled')
    expect(stateAfter([ann, bob, eve], [ann, eve], [ann])).toBe('overruled')
  })

  it("overrules an edit if it undoes the first of the tab's writes", () => {
    const edits = editedByA({ x: 0, y: 0 }, { x: 1, y: 0 })
    edits.written('a', { x: 1, y: 0 }, { x: 1, y: 1 }, true)
    edits.written('b', { x: 1, y: 1 }, { x: 0, y: 1 }, false)
    expect(stateOf(edits)).toBe('overruled')
  })

  it('overrules an edit whose change only an earlier worker knew', () => {
    const edits = new PendingEdits([['a', { state: 'shared' }]])
    edits.written('b', 1, 1, false)
    expect(stateOf(edits)).toBe('overruled')
  })

  /** One field or one row: what the edit does to it, and whether the other tab's write joins in. */
  const part = fc.record({
    kind: fc.constantFrom('field', 'row'),
    edit: fc.constantFrom('keeps', 'adds', 'changes', 'removes'),
    isTouched: fc.boolean(),
  })
  const scene = fc.record({
    parts: fc.array(part, { minLength: 1, maxLength: 8 }),
    appended: fc.nat(3),
    depth: fc.nat(4),
    pick: fc.nat(),
  })
  type Scene = typeof scene extends fc.Arbitrary<infer T> ? T : never

  /** The write undoes the part at `undone`, changes fields that the edit kept, and appends rows. */
  function play({ parts, appended, depth }: Scene, undone?: number) {
    const versions = [0, 1, 2].map(() => ({
      fields: {} as Record<number, unknown>,
      rows: [] as unknown[],
    }))
    parts.forEach(({ kind, edit, isTouched }, id) => {
      const before = edit === 'adds' ? undefined : { id, text: 'old' }
      const edited = edit === 'removes' ? undefined : { id, text: 'edited' }
      const after = edit === 'keeps' ? before : edited
      const isOthers = isTouched && kind === 'field' && edit === 'keeps'
      const kept = isOthers ? { id, text: 'other' } : after
      const values = [before, after, id === undone ? structuredClone(before) : kept]
      versions.forEach(({ fields, rows }, index) => {
        if (values[index] === undefined) return
        if (kind === 'row') rows.push(values[index])
        else fields[id] = values[index]
      })
    })
    for (let id = 0; id < appended; id++) versions[2].rows.push({ id: `new ${id}` })
    // As in the cache, a list that the edit left alone is the same object.
    const editsRows = parts.some(({ kind, edit }) => kind === 'row' && edit !== 'keeps')
    if (!editsRows) versions[1].rows = versions[0].rows
    const nest = (data: unknown, levels: number): unknown =>
      levels === 0 ? data : { inner: nest(data, levels - 1) }
    const [before, after, written] = versions.map((data) => nest(data, depth))
    return stateAfter(before, after, written)
  }

  it('overrules an edit if it undoes any one field or row of it', () => {
    forAll(scene, (value) => {
      const edited = value.parts.flatMap(({ edit }, id) => (edit === 'keeps' ? [] : [id]))
      fc.pre(edited.length > 0)
      expect(play(value, edited[value.pick % edited.length])).toBe('overruled')
    })
  })

  it('leaves any edit shared if it only changes other fields', () => {
    forAll(scene, (value) => {
      expect(play({ ...value, appended: 0 })).toBe('shared')
    })
  })

  it('leaves an edit that takes no row away shared if it also appends rows', () => {
    forAll(scene, (value) => {
      const parts = value.parts.filter(
        ({ kind, edit }) => kind === 'field' || edit === 'keeps' || edit === 'adds',
      )
      expect(play({ ...value, parts })).toBe('shared')
    })
  })
})
