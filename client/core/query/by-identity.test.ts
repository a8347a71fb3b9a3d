import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { reactive } from 'vue'
import { byIdentity, dehydrate, hashKey, MutationObserver, QueryClient } from '../../index.js'
import { createWorld } from '../../../e2e/world/world.js'

describe('byIdentity', () => {
  test('equal-looking values are different queries, and one value is one query', () => {
    const values = [{}, {}, () => 1, () => 1]
    const client = new QueryClient()
    values.forEach((value, at) => client.setQueryData(['k', byIdentity(value)], at))
    const read = values.map((value) => client.getQueryData(['k', byIdentity(value)]))
    expect(read).toEqual([0, 1, 2, 3])
  })

  test('the value may be cyclic and may change, and the function can reach it', async () => {
    const service = { self: {}, calls: 0n, load: () => 'loaded' }
    service.self = service
    const client = new QueryClient()
    await client.fetchQuery({
      queryKey: ['k', byIdentity(service)] as const,
      queryFn: ({ queryKey }) => queryKey[1].value.load(),
    })
    service.calls++
    expect(client.getQueryData(['k', byIdentity(service)])).toBe('loaded')
  })

  test('filters match by identity, also inside an object', () => {
    const [one, other] = [byIdentity({}), byIdentity({})]
    const client = new QueryClient()
    client.setQueryData([one, 1], 'a')
    client.setQueryData([other, 1], 'b')
    client.setQueryData([{ service: one, id: 1 }], 'c')
    client.setQueryData([{ service: other, id: 1 }], 'd')
    const found = (queryKey: unknown[]) => client.getQueriesData({ queryKey }).map(([, x]) => x)
    expect(found([one])).toEqual(['a'])
    expect(found([{ service: other }])).toEqual(['d'])
  })

  test('it is never dehydrated, nor given to a persister', async () => {
    const persister = vi.fn(() => 'stored')
    const client = new QueryClient({ defaultOptions: { queries: { persister } } })
    const key = ['k', { deep: [byIdentity({})] }]
    expect(await client.fetchQuery({ queryKey: key, queryFn: () => 'fetched' })).toBe('fetched')
    expect(await client.fetchQuery({ queryKey: ['plain'], queryFn: () => '' })).toBe('stored')
    await new MutationObserver(client, { mutationKey: key, mutationFn: async () => 1 }).mutate()
    const all = { shouldDehydrateQuery: () => true, shouldDehydrateMutation: () => true }
    expect(dehydrate(client, all)).toMatchObject({
      queries: [{ queryKey: ['plain'] }],
      mutations: [],
    })
  })

  test("it works inside Vue's reactive state", () => {
    const service = {}
    expect(reactive([byIdentity(service)])[0]!.value).toBe(service)
  })

  test('a primitive is refused', () => {
    expect(() => byIdentity('a' as never)).toThrow('takes an object or a function, not "a"')
  })

  test.each([undefined, hashKey, (key: readonly unknown[]) => String(key[0])])(
    'the query stays in its tab without a warning, under hash function %#',
    async (queryKeyHashFn) => {
      const warn = vi.spyOn(console, 'warn')
      onTestFinished(() => warn.mockRestore())
      const world = createWorld()
      const config = { defaultOptions: { queries: { queryKeyHashFn } } }
      const [a, b] = [world.openTab(config), world.openTab(config)]
      const queryKey = ['private', byIdentity({})]
      const queryFn = vi.fn(() => 'a')
      const inA = a.observe({ queryKey, queryFn })
      const inB = b.observe({ queryKey, queryFn: () => 'b' })
      await world.run()
      expect([inA.now().data, inB.now().data]).toEqual(['a', 'b'])

      void a.client.invalidateQueries({ queryKey })
      await world.run()
      expect(queryFn).toHaveBeenCalledTimes(2)
      expect(JSON.stringify(a.port.sent)).not.toContain('private')
      expect(warn).not.toHaveBeenCalled()

      void a.client.invalidateQueries({ queryKey: ['private'] })
      await world.run()
      expect(queryFn).toHaveBeenCalledTimes(3)
    },
  )
})

describe('queryKeyHashFn', () => {
  const queryKeyHashFn = (key: readonly unknown[]): string => key.join('/').toLowerCase()
  const config = { defaultOptions: { queries: { queryKeyHashFn } } }

  test('it decides which keys are one query', () => {
    const client = new QueryClient(config)
    client.setQueryData(['User', 1n], 'a')
    expect(client.getQueryData(['user', 1])).toBe('a')
  })

  test('it does so across tabs, also for exact filters from a tab without the query', async () => {
    const world = createWorld()
    const [a, b, c] = [world.openTab(config), world.openTab(config), world.openTab(config)]
    let calls = 0
    const queryFn = (): number => ++calls
    const views = [
      a.observe({ queryKey: ['User', 1n], queryFn }),
      b.observe({ queryKey: ['user', 1], queryFn }),
    ]
    await world.run()
    expect(views.map((view) => view.now().data)).toEqual([1, 1])

    void c.client.invalidateQueries({ queryKey: ['USER', '1'], exact: true })
    await world.run()
    expect(views.map((view) => view.now().data)).toEqual([2, 2])
  })
})
