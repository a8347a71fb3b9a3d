/** Pins both sides of each entry under "Everywhere" in docs/differences.md. */
import { describe, expect, it, vi } from 'vitest'
import { flushMicrotasks, sleep, useFakePage } from '../rig/clock.js'
import { documentedDifferences } from '../rig/documented.js'
import { tabquery, tanstack, type Library } from '../rig/libraries.js'
import { collectUncaught } from '../rig/uncaught.js'

useFakePage()

interface Pin {
  observe(library: Library, client: InstanceType<Library['QueryClient']>): unknown
  theirs: unknown
  ours: unknown
}

const queryKey = ['todos']
const scope = { id: 'todos' }
const slowly = (data: unknown) => () => sleep(10).then(() => data)
const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms)
const messageOf = (act: () => unknown) => {
  try {
    act()
    return 'no error'
  } catch (error) {
    return error.message
  }
}

const PINS: Record<string, Pin> = {
  'A missing function fails at once': {
    async observe({ QueryObserver }, client) {
      const observer = new QueryObserver(client, { queryKey })
      observer.subscribe(() => {})
      await pass(10_000)
      return observer.getCurrentResult().failureCount
    },
    theirs: 4,
    ours: 1,
  },
  'A cancelled query does not stay fetching': {
    async observe({ CancelledError }, client) {
      const queryFn = () => Promise.reject(new CancelledError({ silent: true }))
      void client.prefetchQuery({ queryKey: ['throws'], queryFn })
      void client.prefetchQuery({ queryKey, queryFn: slowly(1) })
      void client.cancelQueries({ queryKey }, { silent: true, revert: false })
      await pass(100)
      return client.isFetching()
    },
    theirs: 2,
    ours: 0,
  },
  'A cancel without revert records its error at once': {
    observe(_, client) {
      void client.prefetchQuery({ queryKey, queryFn: slowly(1) })
      void client.cancelQueries({ queryKey }, { revert: false })
      return client.getQueryState(queryKey).status
    },
    theirs: 'pending',
    ours: 'error',
  },
  'A cancelled infinite refetch loads no more pages': {
    async observe(_, client) {
      const queryFn = vi.fn(slowly('page'))
      const paging = { initialPageParam: 0, getNextPageParam: () => 1, pages: 3 }
      void client.prefetchInfiniteQuery({ queryKey, queryFn, ...paging })
      void client.cancelQueries()
      await pass(100)
      return queryFn.mock.calls.length
    },
    theirs: 3,
    ours: 1,
  },
  '`query.promise` follows the fetch that replaces it': {
    async observe(_, client) {
      client.setQueryData(queryKey, 'old')
      void client.prefetchQuery({ queryKey, queryFn: slowly('new') })
      const outcome = client.getQueryCache().find({ queryKey }).promise.catch(String)
      void client.refetchQueries()
      await pass(100)
      return outcome
    },
    theirs: 'Error: CancelledError',
    ours: 'new',
  },
  'Promises take another number of microtasks': {
    async observe(_, client) {
      let isSettled = false
      void client.fetchQuery({ queryKey, queryFn: () => 1 }).then(() => (isSettled = true))
      let microtasks = 0
      for (; !isSettled; microtasks++) await null
      return microtasks
    },
    theirs: 4,
    ours: 2,
  },
  '`__proto__` is part of a key': {
    observe: ({ hashKey }) => hashKey([JSON.parse('{"__proto__":1}')]),
    theirs: '[{}]',
    ours: '[{"__proto__":1}]',
  },
  'An invalid key throws': {
    observe: (_, client) => messageOf(() => client.setQueryData('todos', 1)),
    theirs: 'no error',
    ours: 'Invalid key "todos": it must be an array.',
  },
  'A listener that throws interrupts nothing': {
    async observe(_, client) {
      client.setQueryData(queryKey, 1)
      client.getQueryCache().subscribe(() => {
        throw new Error('broken')
      })
      let thrown
      const uncaught = await collectUncaught(() => {
        thrown = messageOf(() => client.setQueryData(queryKey, 2))
      })
      return { thrown, uncaught: uncaught.map(String) }
    },
    theirs: { thrown: 'broken', uncaught: [] },
    ours: { thrown: 'no error', uncaught: ['Error: broken'] },
  },
  "A `skipToken` observer's refetch can use another observer's function": {
    async observe({ QueryObserver, skipToken }, client) {
      new QueryObserver(client, { queryKey, queryFn: () => 1, enabled: false }).subscribe(() => {})
      const skipped = new QueryObserver(client, { queryKey, queryFn: skipToken, retry: false })
      return (await skipped.refetch()).status
    },
    theirs: 'error',
    ours: 'success',
  },
  "A `select`'s error goes with it": {
    observe({ QueryObserver }, client) {
      const options = { queryKey, initialData: 1 }
      const observer = new QueryObserver(client, { ...options, select: () => JSON.parse('') })
      observer.setOptions(options)
      return observer.getCurrentResult().status
    },
    theirs: 'error',
    ours: 'success',
  },
  'Hydrated mutations go first in their scope': {
    async observe({ MutationObserver, QueryClient, dehydrate, hydrate, onlineManager }, client) {
      const options = { mutationKey: ['save'], scope }
      const before = new QueryClient()
      onlineManager.setOnline(false)
      void new MutationObserver(before, options).mutate('stored')
      await flushMicrotasks()
      onlineManager.setOnline(true)
      const sent = []
      client.setMutationDefaults(['save'], { mutationFn: async (name) => sent.push(name) })
      hydrate(client, dehydrate(before))
      void new MutationObserver(client, options).mutate('new')
      await pass(100)
      return sent
    },
    theirs: [],
    ours: ['stored', 'new'],
  },
  'Removing a pending mutation lets the next of its scope start': {
    async observe({ MutationObserver }, client) {
      const mutationFn = vi.fn(() => new Promise(() => {}))
      for (const n of [1, 2]) void new MutationObserver(client, { mutationFn, scope }).mutate(n)
      await flushMicrotasks()
      const cache = client.getMutationCache()
      cache.remove(cache.getAll()[0])
      await pass(100)
      return mutationFn.mock.calls.length
    },
    theirs: 1,
    ours: 2,
  },
  'A list of over 100 queries notifies once per tick': {
    async observe({ QueriesObserver }, client) {
      const queries = Array.from({ length: 101 }, (_, id) => ({ queryKey: [id], enabled: false }))
      const observer = new QueriesObserver(client, queries)
      const countData = (results) => results.filter(({ data }) => data).length
      const notified = []
      observer.subscribe((results) => notified.push(countData(results)))
      for (const id of [0, 1, 2]) client.setQueryData([id], 'written')
      const readAtOnce = countData(observer.getCurrentResult())
      await flushMicrotasks()
      return { readAtOnce, notified }
    },
    theirs: { readAtOnce: 3, notified: [1, 2, 3] },
    ours: { readAtOnce: 3, notified: [3] },
  },
  'A mutation stays in the scope that it started in': {
    async observe({ MutationObserver }, client) {
      const mutationFn = vi.fn(() => new Promise(() => {}))
      const observer = new MutationObserver(client, { mutationFn })
      void observer.mutate(1)
      observer.setOptions({ mutationFn, scope })
      void observer.mutate(2)
      await pass(100)
      return mutationFn.mock.calls.map(([n]) => n)
    },
    theirs: [2],
    ours: [1, 2],
  },
}

describe.each(Object.entries(PINS))('%s', (_, { observe, theirs, ours }) => {
  it.each([
    { name: 'TanStack', library: tanstack, expected: theirs },
    { name: 'tabquery', library: tabquery, expected: ours },
  ])('$name gives $expected', async ({ library, expected }) => {
    vi.spyOn(console, 'error').mockImplementation(() => {})
    expect(await observe(library, new library.QueryClient())).toEqual(expected)
  })
})

it('the page lists just these', () => {
  expect(documentedDifferences('Everywhere')).toEqual(Object.keys(PINS))
})
