import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { bothLibraries, tabquery, tanstack } from './rig/libraries.js'
import { Trace } from './rig/trace.js'

// Few names and leaves, so that two random values often have parts in common.
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, '1', true, null, undefined),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('b', 'a', '10', '9'), tie('value'), { maxKeys: 2 }),
  ),
}))
const key = fc.array(value, { maxLength: 2 })

function expectAgreement(first, second, call) {
  const agree = (a, b) => void expect(call(tabquery, a, b)).toBe(call(tanstack, a, b))
  fc.assert(fc.property(first, second, agree), { numRuns: 3000, seed: 1 })
}

describe('on random values, both libraries agree about', () => {
  it('hashKey', () => {
    expectAgreement(key, key, (library, a, b) => library.hashKey([...a, ...b]))
  })

  it('partialMatchKey', () => {
    expectAgreement(key, key, (library, a, b) => library.partialMatchKey(a, b))
  })

  it('which parts replaceEqualDeep takes from the old value', () => {
    expectAgreement(value, value, (library, before, after) =>
      new Trace(library).showIdentities([before, library.replaceEqualDeep(before, after)]),
    )
  })
})

describe.each(bothLibraries)('$name', ({ library }) => {
  it('matches one query or mutation against filters', () => {
    const client = new library.QueryClient()
    const query = client.getQueryCache().build(client, { queryKey: ['todos', 1] })
    const mutation = client.getMutationCache().build(client, { mutationKey: ['save', 1] })

    expect(library.matchQuery({ queryKey: ['todos'], type: 'inactive' }, query)).toBe(true)
    expect(library.matchQuery({ queryKey: ['todos'], exact: true }, query)).toBe(false)
    expect(library.matchMutation({ mutationKey: ['save'], status: 'idle' }, mutation)).toBe(true)
    expect(library.matchMutation({ mutationKey: ['save'], exact: true }, mutation)).toBe(false)
  })

  it('resolves throwOnError with shouldThrowError', () => {
    const isServerError = (status) => status >= 500
    expect(library.shouldThrowError(isServerError, [503])).toBe(true)
    expect(library.shouldThrowError(isServerError, [404])).toBe(false)
    expect(library.shouldThrowError(true, [404])).toBe(true)
    expect(library.shouldThrowError(undefined, [503])).toBe(false)
  })

  it('recognises a CancelledError', () => {
    const error = new library.CancelledError({ revert: true })
    expect(error).toBeInstanceOf(Error)
    expect(error).toMatchObject({ message: 'CancelledError', revert: true, silent: undefined })
    expect([error, new Error('CancelledError')].map(library.isCancelledError)).toEqual([
      true,
      false,
    ])
  })
})
