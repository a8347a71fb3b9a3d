import * as tanstack from '@tanstack/react-query'
import { beforeAll, expect, it } from 'vitest'
import { readDeclarations, type Declarations } from '../../e2e/differential/rig/declarations.js'
import * as tabquery from './index.js'

const missingFrom = (ours: string[], theirs: string[]) =>
  theirs.filter((name) => !ours.includes(name))

let theirs: Declarations
let ours: Declarations

beforeAll(() => {
  theirs = readDeclarations('@tanstack/react-query')
  ours = readDeclarations('./client/react/index.js')
}, 120_000)

it('has every export of @tanstack/react-query at run time, as the same kind of value', () => {
  const kinds = (library: object) =>
    Object.fromEntries(Object.entries(library).map(([name, value]) => [name, typeof value]))
  expect(kinds(tabquery)).toMatchObject(kinds(tanstack))
})

it('declares every value and type', () => {
  expect(theirs.values).toContain('useQuery')
  expect(theirs.types).toContain('UseQueryOptions')
  expect(missingFrom(ours.values, theirs.values)).toEqual([])
  expect(missingFrom(ours.types, theirs.types)).toEqual([])
})

it('declares every option, prop and result field', () => {
  const missing = theirs.types.flatMap((name) =>
    missingFrom(ours.membersOf(name), theirs.membersOf(name)).map((member) => `${name}.${member}`),
  )
  expect(theirs.membersOf('UseQueryOptions')).toContain('subscribed')
  expect(missing).toEqual([])
})

it('deprecates the same exports and members', () => {
  expect(theirs.deprecated()).toContain('QueryClient.fetchQuery')
  expect(ours.deprecated().sort()).toEqual(theirs.deprecated().sort())
})

it('accepts as few and as many type arguments for every type but those of lists', () => {
  const stricter = theirs.types.filter((name) => {
    const [their, our] = [theirs.arityOf(name), ours.arityOf(name)]
    return our.least > their.least || our.most < their.most
  })
  // These take the list alone. In TanStack they have further, optional parameters.
  expect(stricter.sort()).toEqual([
    'QueriesOptions',
    'QueriesResults',
    'SuspenseQueriesOptions',
    'SuspenseQueriesResults',
  ])
})
