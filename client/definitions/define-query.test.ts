import { describe, expect, test, vi } from 'vitest'
import { defineInfiniteQuery, defineQuery, InfiniteQueryObserver, QueryClient } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

/** Each thread evaluates the module of definitions for itself. This one says where it ran. */
function todoIn(place: string) {
  const calls: number[] = []
  const todo = defineQuery({
    queryKey: ['todo'],
    queryFn: ({ env }, id: number) => {
      calls.push(id)
      return { id, place, token: env.token }
    },
    staleTime: 60_000,
  })
  return { todo, calls }
}

describe('in one thread', () => {
  test('arguments follow the prefix in the key, and reach the function', async () => {
    const { todo } = todoIn('tab')
    const client = new QueryClient()
    client.setEnv({ token: 't' })
    expect(todo(7).queryKey).toEqual(['todo', 7])
    expect(await client.fetchQuery(todo(7))).toEqual({ id: 7, place: 'tab', token: 't' })
  })

  test('an optional argument that is undefined makes no new key', () => {
    const list = defineQuery({ queryKey: ['list'], queryFn: (_, a?: 1, b?: 2) => [a, b] })
    expect(list(undefined, undefined).queryKey).toEqual(['list'])
    expect(list(undefined, 2).queryKey).toEqual(['list', undefined, 2])
  })

  test('the definition is a filter for all of its calls', async () => {
    const { todo } = todoIn('tab')
    const client = new QueryClient()
    client.setQueryData(['other'], 1)
    await Promise.all([client.fetchQuery(todo(1)), client.fetchQuery(todo(2))])
    await client.invalidateQueries(todo)
    const queries = client.getQueryCache().getAll()
    expect(queries.map(({ state }) => state.isInvalidated)).toEqual([false, true, true])
  })

  test('an extension inherits options, and shares the entries of its base', async () => {
    const { todo, calls } = todoIn('tab')
    const idOf = todo.extend({ select: ({ id }) => id, gcTime: 1 })
    const client = new QueryClient()
    await client.fetchQuery(todo(1))
    expect(await client.query(idOf(1))).toBe(1)
    expect(calls).toEqual([1])
    expect(todo(1).select).toBeUndefined()
  })

  test('an extension with another function needs another key', async () => {
    const { todo } = todoIn('tab')
    const queryFn = (_: unknown, id: number) => ({ id, place: 'archive', token: null })
    expect(() => todo.extend({ queryFn })).toThrow(
      'An extension of ["todo"] that changes queryFn needs its own queryKey.',
    )
    const archived = todo.extend({ queryKey: ['archive', 'todo'], queryFn })
    expect(archived(1).staleTime).toBe(60_000)
    expect(await new QueryClient().fetchQuery(archived(1))).toMatchObject({ id: 1, token: null })
  })

  test('a bad definition is refused where it is written', () => {
    expect(() => defineQuery({ queryKey: ['a'] } as never)).toThrow('["a"] needs a queryFn')
    expect(() => defineQuery({ queryKey: 'a', queryFn: () => 1 } as never)).toThrow(
      'Invalid key "a": it must be an array.',
    )
  })
})

describe('across tabs', () => {
  test('a registered definition runs once, in the worker, also through an extension', async () => {
    const [inWorker, inTab] = [todoIn('worker'), todoIn('tab')]
    const world = createWorld({ queries: [inWorker.todo] })
    const [a, b] = [world.openTab(), world.openTab()]
    a.client.setEnv({ token: 't' })
    const whole = a.client.query(inTab.todo(1))
    const place = b.client.query(inTab.todo.extend({ select: (todo) => todo.place })(1))
    await world.run()
    expect(await whole).toEqual({ id: 1, place: 'worker', token: 't' })
    expect(await place).toBe('worker')
    expect([inWorker.calls, inTab.calls]).toEqual([[1], []])
  })

  test('one that is not registered runs in a tab, even under a registered prefix', async () => {
    const world = createWorld({ queries: [todoIn('worker').todo] })
    const count = defineQuery({ queryKey: ['todo', 'count'], queryFn: () => 3 })
    const fetched = world.openTab().client.fetchQuery(count())
    await world.run()
    expect(await fetched).toBe(3)
  })

  test("a query's own function beats the registered one", async () => {
    const world = createWorld({ queries: [todoIn('worker').todo] })
    const own = { id: 1, place: 'own', token: null }
    const options = { ...todoIn('tab').todo(1), queryFn: () => own }
    const fetched = world.openTab().client.fetchQuery(options)
    await world.run()
    expect(await fetched).toEqual(own)
  })

  test('options that only tabs have act there, and leave the worker alone', async () => {
    const queryFn = vi.fn(() => 2)
    const counter = defineQuery({
      queryKey: ['counter'],
      queryFn,
      select: (count) => `#${count}`,
      placeholderData: () => 0,
      staleTime: (query) => (query.state.data ?? 0) * 1000,
      enabled: () => true,
    })
    const world = createWorld({ queries: [counter] })
    const view = world.openTab().observe(counter() as never)
    expect(view.now().data).toBe('#0')
    await world.run()
    expect(view.now()).toMatchObject({ data: '#2', isStale: false })
    expect(world.partition.client.getQueryData(['counter'])).toBe(2)
    await world.run(2000)
    expect(view.now().isStale).toBe(true)

    const bare = world.openTab().observe({ queryKey: ['counter'] })
    await world.run()
    expect(bare.now().data).toBe(2)
    expect(queryFn).toHaveBeenCalledTimes(2)
  })

  test("the worker's client can fetch a call", async () => {
    const { todo } = todoIn('worker')
    const world = createWorld({ queries: [todo] })
    const fetched = world.partition.client.fetchQuery({ queryKey: todo(3).queryKey })
    await world.run()
    expect(await fetched).toMatchObject({ id: 3 })
  })

  test.each(['worker', 'tab'])(
    'an infinite definition loads its pages in the %s',
    async (place) => {
      const feedIn = (here: string) =>
        defineInfiniteQuery({
          queryKey: ['feed'],
          queryFn: ({ pageParam }, topic: string) => `${here} ${topic} ${pageParam}`,
          initialPageParam: 1,
          getNextPageParam: (_page, _pages, last) => last + 1,
        })
      const world = createWorld({ queries: place === 'worker' ? [feedIn('worker')] : [] })
      const observer = new InfiniteQueryObserver(world.openTab().client, feedIn('tab')('cats'))
      observer.subscribe(() => {})
      await world.run()
      void observer.fetchNextPage()
      await world.run()
      expect(observer.getCurrentResult().data?.pages).toEqual([
        `${place} cats 1`,
        `${place} cats 2`,
      ])
      expect(() => feedIn('tab').extend({ maxPages: 1 })).toThrow('changes maxPages')
    },
  )
})
