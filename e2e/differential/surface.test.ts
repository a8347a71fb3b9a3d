import { beforeAll, describe, expect, it } from 'vitest'
import { readDeclarations, type Declarations } from './rig/declarations.js'
import { tabquery, tanstack, type Library } from './rig/libraries.js'

const missingFrom = (ours: string[], theirs: string[]) =>
  theirs.filter((name) => !ours.includes(name))

/** One live object of each class, and each manager. */
function specimens(library: Library) {
  const client = new library.QueryClient({ defaultOptions: { queries: { gcTime: Infinity } } })
  const paging = { initialPageParam: 0, getNextPageParam: () => 1 }
  const mutationObserver = new library.MutationObserver(client, {})
  return {
    QueryClient: client,
    QueryCache: client.getQueryCache(),
    MutationCache: client.getMutationCache(),
    Query: client.getQueryCache().build(client, { queryKey: ['query'] }),
    Mutation: client.getMutationCache().build(client, { gcTime: Infinity }),
    QueryObserver: new library.QueryObserver(client, { queryKey: ['query'] }),
    InfiniteQueryObserver: new library.InfiniteQueryObserver(client, { queryKey: [], ...paging }),
    QueriesObserver: new library.QueriesObserver(client, []),
    MutationObserver: mutationObserver,
    CancelledError: new library.CancelledError(),
    environmentManager: library.environmentManager,
    focusManager: library.focusManager,
    notifyManager: library.notifyManager,
    onlineManager: library.onlineManager,
    timeoutManager: library.timeoutManager,
  }
}

let theirs: Declarations
let ours: Declarations

beforeAll(() => {
  theirs = readDeclarations('@tanstack/query-core')
  ours = readDeclarations('./client/index.js')
}, 120_000)

describe('at run time', () => {
  it('has every export, as the same kind of value', () => {
    const kinds = (library: Library) =>
      Object.fromEntries(Object.entries(library).map(([name, value]) => [name, typeof value]))
    expect(kinds(tabquery)).toMatchObject(kinds(tanstack))
  })

  it.each(Object.keys(specimens(tanstack)))('has every public member of %s', (name) => {
    const theirObject = Reflect.get(specimens(tanstack), name)
    const ourObject = Reflect.get(specimens(tabquery), name)
    const members = theirs.membersOf(name).filter((member) => member in theirObject)
    const kinds = (object: object) =>
      members.map((member) => [member, member in object && typeof Reflect.get(object, member)])

    expect(members).not.toEqual([])
    expect(kinds(ourObject)).toEqual(kinds(theirObject))
  })
})

describe('in the declarations', () => {
  it('keeps to itself the types of inner workings that TanStack does not export either', () => {
    const inner = ['FetchContext', 'FetchOptions', 'QueryBehavior', 'RetryValue', 'Whatever']
    expect([...theirs.types, ...ours.types].filter((name) => inner.includes(name))).toEqual([])
  })

  it('has every value and type', () => {
    expect(theirs.values).toEqual(expect.arrayContaining(Object.keys(tanstack)))
    expect(theirs.types).toContain('QueryObserverOptions')
    expect(missingFrom(ours.values, theirs.values)).toEqual([])
    expect(missingFrom(ours.types, theirs.types)).toEqual([])
  })

  it('has every public member of every class, manager, option type and result type', () => {
    const missing = [...new Set([...theirs.types, ...theirs.values])].flatMap((name) =>
      missingFrom(ours.membersOf(name), theirs.membersOf(name)).map(
        (member) => `${name}.${member}`,
      ),
    )
    expect(theirs.membersOf('QueryObserverOptions')).toContain('staleTime')
    expect(missing).toEqual([])
  })

  it('accepts as few and as many type arguments for every type', () => {
    const stricter = theirs.types.filter((name) => {
      const [their, our] = [theirs.arityOf(name), ours.arityOf(name)]
      return our.least > their.least || our.most < their.most
    })
    expect(theirs.arityOf('DataTag')).toEqual({ least: 2, most: 3 })
    expect(stricter).toEqual([])
  })
})
