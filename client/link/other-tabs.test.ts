/** What one tab does by habit must not hurt another. */
import { expect, it, vi } from 'vitest'
import { dehydrate, hydrate, InfiniteQueryObserver, MutationObserver } from '../index.js'
import { QueryCache, QueryClient } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

const later = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))
const fail = () => later(100).then(() => Promise.reject(new Error('refused')))
const mutate = ({ client }, options) =>
  new MutationObserver(client, options).mutate().catch((error) => error)

it('does not wait long for a refetch that only a frozen tab can make', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  b.observe({ queryKey: ['todos'], queryFn: () => 1 })
  await world.run()
  b.process.pause()
  const done = vi.fn()
  void a.client.invalidateQueries().then(done)
  await world.run(2100)
  expect(done).toHaveBeenCalled()
})

it("resumes a hidden tab's retry when the user comes back to another tab", async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const queryFn = vi.fn(() => 'data').mockRejectedValueOnce(new Error('down'))
  const { now } = b.observe({ queryKey: ['todos'], queryFn })
  for (const tab of [a, b]) tab.focusManager.setFocused(false)
  await world.run(2000)
  expect(now().fetchStatus).toBe('paused')
  a.focusManager.setFocused(true)
  await world.run()
  expect(now().data).toBe('data')
})

it.each(['cancelQueries', 'removeQueries', 'resetQueries'])(
  "lets another tab's first loads finish despite %s",
  async (method) => {
    const world = createWorld({
      defaultOptions: { queries: { queryFn: () => later(200, 'data') } },
    })
    const [a, b] = [world.openTab(), world.openTab()]
    const { now } = b.observe({ queryKey: ['todos', 1] })
    const loaded = b.client.ensureQueryData({ queryKey: ['todos', 2] })
    await world.run()
    void a.client[method]({ queryKey: ['todos'] })
    await world.run(500)
    expect([now().data, await loaded]).toEqual(['data', 'data'])
  },
)

it.each(['observes', 'has left'])(
  'refetches after a rollback that had no snapshot of what another tab %s',
  async (other) => {
    const list = { queryKey: ['list'], queryFn: () => ['a'], staleTime: Infinity }
    const world = createWorld({ queries: [list] })
    const [a, b] = [world.openTab(), world.openTab()]
    b.observe({ queryKey: ['list'] })
    await world.run()
    if (other === 'has left') b.client.dispose()
    void mutate(a, {
      mutationFn: fail,
      onMutate() {
        const previous = a.client.getQueryData(['list'])
        a.client.setQueryData(['list'], (old = []) => [...old, 'guess'])
        return { previous }
      },
      onError: (_error, _variables, { previous }) => a.client.setQueryData(['list'], previous),
    })
    await world.run(500)
    const { now } = world.openTab().observe({ queryKey: ['list'] })
    await world.run()
    expect(now().data).toEqual(['a'])
  },
)

it('makes no storm of an app that clears at every 401', async () => {
  const world = createWorld()
  const queryFn = vi.fn(fail)
  const tabs = [0, 1].map(() => {
    const tab = world.openTab({ queryCache: new QueryCache({ onError: () => tab.client.clear() }) })
    tab.observe({ queryKey: ['public'], queryFn: () => 'fine' })
    return tab.observe({ queryKey: ['me'], queryFn, retry: false })
  })
  await world.run(10_000)
  expect(queryFn.mock.calls.length).toBeLessThanOrEqual(2)
  expect(tabs.map(({ now }) => now().status)).toEqual(['error', 'error'])
})

it('drops the rollback of a mutation that was running at the logout', async () => {
  const world = createWorld()
  const a = world.openTab()
  const onError = vi.fn(() => a.client.setQueryData(['list'], "ann's"))
  void mutate(a, { mutationFn: fail, onError })
  await world.run()
  a.client.clear()
  await world.run(500)
  expect([onError.mock.calls.length, world.partition.client.getQueryData(['list'])]).toEqual([
    1,
    undefined,
  ])
})

it("does not take the last user's initialData for fresh", async () => {
  const world = createWorld()
  const a = world.openTab()
  const options = { queryKey: ['me'], initialData: 'ann', staleTime: Infinity }
  const { now } = a.observe({ ...options, queryFn: () => 'bob' })
  await world.run()
  a.client.setPartition('bob')
  await world.run()
  expect(now().data).toBe('bob')
})

it('has a flush wait for the partition that was just left', async () => {
  const world = createWorld()
  const a = world.openTab()
  a.client.setQueryData(['list'], "ann's")
  await world.run()
  a.port.latencyMs = () => 500
  a.client.clear()
  a.client.setPartition('bob')
  const seen = a.client.flush().then(() => world.partition.client.getQueryData(['list']))
  await world.run(2000)
  expect(await seen).toBeUndefined()
})

it('starts afresh after a reload, though the last request hangs', async () => {
  const queryFn = vi.fn(() => 'data').mockReturnValueOnce(new Promise(() => {}))
  const world = createWorld({ queries: [{ queryKey: ['todos'], queryFn }] })
  const a = world.openTab()
  a.observe({ queryKey: ['todos'] })
  await world.run()
  a.process.kill()
  await world.run(100)
  const { now } = world.openTab().observe({ queryKey: ['todos'] })
  await world.run()
  expect(now().data).toBe('data')
})

it("does not cut short another tab's pages by hydrating or prefetching the first", async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const first = { queryKey: ['feed'], queryFn: ({ pageParam }) => pageParam, initialPageParam: 0 }
  const feed = new InfiniteQueryObserver(a.client, { ...first, getNextPageParam: (n) => n + 1 })
  feed.subscribe(() => {})
  for (let more = 0; more < 2; more++) await world.run().then(() => void feed.fetchNextPage())
  await world.run()

  const server = new QueryClient()
  await server.prefetchInfiniteQuery(first)
  hydrate(b.client, dehydrate(server))
  await world.run()
  void b.client.prefetchInfiniteQuery(first)
  await world.run()
  expect(feed.getCurrentResult().data.pages).toEqual([0, 1, 2])
})

it('stops sharing a query when an observer says shared: false', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const { now } = b.observe({ queryKey: ['draft'], enabled: false })
  await world.run()
  a.client.setQueryData(['draft'], '')
  a.observe({ queryKey: ['draft'], enabled: false, shared: false })
  a.client.setQueryData(['draft'], 'private')
  await world.run()
  expect([a.client.getQueryData(['draft']), now().data]).toEqual(['private', ''])
})
