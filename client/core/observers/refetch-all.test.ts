import { describe, expect, test } from 'vitest'
import { QueriesObserver, QueryClient, refetchAll, type RefetchOptions } from '../../index.js'
import { createWorld } from '../../../e2e/world/world.js'

const ways = {
  refetchAll: (observer: QueriesObserver, options?: RefetchOptions) =>
    refetchAll(observer.getCurrentResult(), options),
  'QueriesObserver.refetch': (observer: QueriesObserver, options?: RefetchOptions) =>
    observer.refetch(options),
}

describe.each(Object.entries(ways))('%s', (_, refetch) => {
  describe.each(['in one thread', 'across tabs'])('%s', (mode) => {
    async function setUp() {
      const world = createWorld()
      const client = mode === 'in one thread' ? new QueryClient() : world.openTab().client
      const server = { version: 1, failing: '' }
      const query = (name: string) => ({
        queryKey: [name],
        retry: false,
        staleTime: Infinity,
        queryFn: async () => {
          await new Promise((resolve) => setTimeout(resolve, 100))
          if (server.failing === name) throw new Error(name)
          return name + server.version
        },
      })
      const observer = new QueriesObserver(client, [query('a'), query('b')])
      observer.subscribe(() => {})
      void client.prefetchQuery(query('outside'))
      await world.run(150)
      server.version++
      return { world, client, server, observer }
    }

    test('it refetches the set in parallel, and nothing else', async () => {
      const { world, client, observer } = await setUp()
      const refetched = refetch(observer)
      await world.run(150)
      expect((await refetched).map(({ data }) => data)).toEqual(['a2', 'b2'])
      expect(client.getQueryData(['outside'])).toBe('outside1')
    })

    test('a failure is a result, or a rejection with throwOnError', async () => {
      const { world, server, observer } = await setUp()
      server.failing = 'a'
      const refetched = refetch(observer)
      await world.run(150)
      expect((await refetched).map(({ status }) => status)).toEqual(['error', 'success'])
      const thrown = refetch(observer, { throwOnError: true }).catch((error: unknown) => error)
      await world.run(150)
      expect(await thrown).toEqual(new Error('a'))
    })
  })
})

test('an empty set resolves', async () => {
  expect(await refetchAll([])).toEqual([])
})

test('another tab sees what was refetched', async () => {
  const world = createWorld()
  let version = 0
  const options = { queryKey: ['a'], queryFn: () => ++version }
  const [inA, inB] = [world.openTab().observe(options), world.openTab().observe(options)]
  await world.run()
  void refetchAll([inA.now()])
  await world.run()
  expect(inB.now().data).toBe(2)
})
