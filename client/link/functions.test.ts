import { expect, it, vi } from 'vitest'
import { dehydrate, hydrate, QueryCache, QueryClient } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

const later = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))

it("ranks the query's own function, the worker's by prefix, the tab's and the worker's default", async () => {
  const world = createWorld({
    queries: [
      { queryKey: ['todos'], queryFn: () => 'prefix' },
      { queryKey: ['todos', 'done'], queryFn: () => 'longer prefix' },
    ],
    defaultOptions: { queries: { queryFn: () => 'worker default' } },
  })
  const a = world.openTab({ defaultOptions: { queries: { queryFn: () => 'tab default' } } })
  const results = Promise.all([
    a.client.fetchQuery({ queryKey: ['todos', 1], queryFn: () => 'own' }),
    a.client.fetchQuery({ queryKey: ['todos', 2] }),
    a.client.fetchQuery({ queryKey: ['todos', 'done', 3] }),
    a.client.fetchQuery({ queryKey: ['users', 1] }),
    world.openTab().client.fetchQuery({ queryKey: ['users', 2] }),
  ])
  await world.run()
  expect(await results).toEqual(['own', 'prefix', 'longer prefix', 'tab default', 'worker default'])
})

it("judges staleness by the worker's staleTime for the key", async () => {
  const queryFn = vi.fn(() => 'data')
  const world = createWorld({ queries: [{ queryKey: ['todos'], queryFn, staleTime: 5000 }] })
  const first = world.openTab().observe({ queryKey: ['todos'] })
  await world.run()
  const second = world.openTab().observe({ queryKey: ['todos'] })
  await world.run()
  expect(queryFn).toHaveBeenCalledOnce()
  expect(first.now()).toMatchObject({ isStale: false, isFetchedAfterMount: true })
  expect(second.now()).toMatchObject({ isStale: false, isFetchedAfterMount: false })
  await world.run(5000)
  expect(second.now().isStale).toBe(true)
})

it('asks options that read the query only once its shared state is known', async () => {
  const world = createWorld()
  const queryFn = vi.fn(() => ({ isFinal: true }))
  const staleTime = (query) => (query.state.data?.isFinal ? Infinity : 0)
  world.openTab().observe({ queryKey: ['job'], queryFn, staleTime })
  await world.run()
  world.openTab().observe({ queryKey: ['job'], queryFn, staleTime })
  await world.run()
  expect(queryFn).toHaveBeenCalledOnce()

  world.openTab().observe({ queryKey: ['job'], queryFn, staleTime: () => 0 })
  await world.run()
  expect(queryFn).toHaveBeenCalledTimes(2)
})

it('retries after 1, 2 and 4 seconds, and gives the thrower its own instance', async () => {
  const world = createWorld()
  const thrown = Object.assign(new Error('down'), { status: 503 })
  const times = []
  const queryFn = () => {
    times.push(Date.now())
    throw thrown
  }
  const [a, b] = [0, 0].map((latencyMs) =>
    world.openTab({ latencyMs }).observe({ queryKey: ['down'], queryFn }),
  )
  await world.run(10_000)

  expect(times.slice(1).map((time, at) => Math.round((time - times[at]) / 100))).toEqual([
    10, 20, 40,
  ])
  expect(a.now().error).toBe(thrown)
  expect(b.now().error).toMatchObject({ message: 'down', status: 503 })
  expect(b.now().failureReason).toBe(b.now().error)
})

it.each(['worker', 'closure'])('aborts a %s function only when no tab wants it', async (kind) => {
  let signal
  const queryFn = (context) => later(1000, (signal = context.signal) && 'data')
  const world = createWorld({ queries: kind === 'worker' ? [{ queryKey: ['slow'], queryFn }] : [] })
  const options = { queryKey: ['slow'], ...(kind === 'closure' && { queryFn }) }
  const [a, b] = [world.openTab(), world.openTab()].map((tab) => tab.observe(options))
  await world.run()

  a.stop()
  await world.run()
  expect(signal.aborted).toBe(false)
  b.stop()
  await world.run()
  expect(signal.aborted).toBe(true)
})

it('follows each network mode while offline', async () => {
  const world = createWorld()
  const a = world.openTab()
  a.onlineManager.setOnline(false)
  const watches = ['online', 'offlineFirst', 'always'].map((networkMode) => {
    const queryFn = vi.fn(() => Promise.reject(new Error('offline')))
    return { queryFn, ...a.observe({ queryKey: [networkMode], queryFn, networkMode, retry: 1 }) }
  })
  const summary = () =>
    watches.map(({ queryFn, now }) => [queryFn.mock.calls.length, now().fetchStatus])
  await world.run(2000)
  expect(summary()).toEqual([
    [0, 'paused'],
    [1, 'paused'],
    [2, 'idle'],
  ])

  a.onlineManager.setOnline(true)
  await world.run(2000)
  expect(summary()).toEqual([
    [2, 'idle'],
    [2, 'idle'],
    [2, 'idle'],
  ])
})

it('calls cache callbacks once in each tab that observes or awaits', async () => {
  const world = createWorld({ queries: [{ queryKey: ['todos'], queryFn: () => later(10, 1) }] })
  const callbacks = [vi.fn(), vi.fn(), vi.fn()]
  const [a, b, c] = callbacks.map((onSuccess) =>
    world.openTab({ queryCache: new QueryCache({ onSuccess }) }),
  )
  a.observe({ queryKey: ['todos'] })
  a.observe({ queryKey: ['todos'] })
  void b.client.prefetchQuery({ queryKey: ['todos'] })
  c.client.getQueryCache().build(c.client, { queryKey: ['todos'] })
  await world.run()
  expect(callbacks.map(({ mock }) => mock.calls.length)).toEqual([1, 1, 0])
})

it('collects a query five minutes after its last tab has let go of it', async () => {
  const world = createWorld()
  const { client, observe } = world.openTab()
  const { stop } = observe({ queryKey: ['todos'], queryFn: () => 1 })
  await world.run()
  stop()
  await world.run(299_900)
  expect(world.partition.client.getQueryData(['todos'])).toBe(1)
  await world.run(200)
  expect(world.partition.client.getQueryState(['todos'])).toBeUndefined()
  expect(client.getQueryCache().getAll()).toEqual([])
})

it('removes a query for every tab, and refetches it where it is observed', async () => {
  const world = createWorld()
  const [a, b, c] = Array.from({ length: 3 }, () => world.openTab())
  let count = 0
  const { now } = b.observe({ queryKey: ['todos', 1], queryFn: () => ++count })
  c.client.setQueryData(['todos', 2], 'unobserved')
  await world.run()

  a.client.removeQueries({ queryKey: ['todos'] })
  await world.run()
  expect(now().data).toBe(2)
  expect(c.client.getQueryCache().getAll()).toEqual([])
})

it('stops polling at dispose, also for a query that was removed', async () => {
  const world = createWorld()
  const { client, observe } = world.openTab()
  const queryFn = vi.fn(() => 1)
  for (const name of ['kept', 'removed'])
    observe({ queryKey: [name], queryFn, refetchInterval: 1000 })
  await world.run()
  client.removeQueries({ queryKey: ['removed'] })
  client.dispose()
  await world.run(5000)
  expect(queryFn).toHaveBeenCalledTimes(2)
})

it("goes back to the worker's function once a server's promise has failed", async () => {
  const world = createWorld({ queries: [{ queryKey: ['k'], queryFn: () => 'worker' }] })
  const tab = world.openTab({ defaultOptions: { queries: { queryFn: () => 'tab', retry: false } } })
  await world.run()
  const server = new QueryClient()
  void server.prefetchQuery({ queryKey: ['k'], queryFn: () => new Promise(() => {}) })
  const [query] = dehydrate(server, { shouldDehydrateQuery: () => true }).queries
  const promise = new Promise((_, reject) => setTimeout(reject, 20, new Error('redacted')))
  hydrate(tab.client, { mutations: [], queries: [{ ...query, promise }] })
  const { now } = tab.observe({ queryKey: ['k'] })
  await world.run()
  expect(now().status).toBe('error')

  void tab.client.invalidateQueries({ queryKey: ['k'] })
  await world.run()
  expect(now().data).toBe('worker')
})

it('shares a query whose meta is a function', async () => {
  const world = createWorld()
  const { now } = world.openTab().observe({ queryKey: ['k'], enabled: false })
  world.openTab().observe({ queryKey: ['k'], queryFn: () => 1, meta: () => {} })
  await world.run()
  expect(now().data).toBe(1)
})
