import { describe, expect, it, vi } from 'vitest'
import { OnlineManager, QueryClient, MutationObserver } from '../index.js'
import { createWorld, type Tab, type World } from '../../e2e/world/world.js'
import { inspect, type InspectorEvent, type QuerySelection } from './index.js'

async function answered<T>(world: World, question: Promise<T>): Promise<T> {
  await world.run()
  return question
}

const look = (world: World, { client }: Pick<Tab, 'client'>, selection?: QuerySelection) =>
  answered(world, inspect(client).snapshot(selection))

function log({ client }: Pick<Tab, 'client'>) {
  const events: InspectorEvent[] = []
  const stop = inspect(client).subscribe((event) => events.push(event))
  return { events, stop, lines: () => events.map((event) => `${event.type} ${event.queryHash}`) }
}

const slowly = () => new Promise((resolve) => setTimeout(resolve, 20, 'data'))

describe('a snapshot', () => {
  it("shows every tab's queries, who holds them and where their functions run", async () => {
    const world = createWorld({ queries: [{ queryKey: ['worker'], queryFn: () => 1 }] })
    const [a, b] = [world.openTab(), world.openTab()]
    a.observe({ queryKey: ['worker'] })
    b.observe({ queryKey: ['worker'] })
    b.observe({ queryKey: ['closure'], queryFn: () => 2, staleTime: Infinity })
    b.client.setQueryData(['written'], 3)
    void b.client.prefetchInfiniteQuery({
      queryKey: ['worker', 'pages'],
      initialPageParam: 0,
    })
    a.observe({ queryKey: ['own'], queryFn: () => 4, shared: false })
    await world.run()

    const { tabs, queries, total } = await look(world, a)
    const [idA, idB] = tabs.map((tab) => tab.id) as [string, string]
    expect(tabs.map((tab) => tab.isThisTab)).toEqual([true, false])
    expect(total).toBe(5)
    expect(
      Object.fromEntries(queries.map((query) => [query.queryKey.join(), query])),
    ).toMatchObject({
      worker: { runsIn: 'worker', isStale: true, observers: { [idA]: 1, [idB]: 1 } },
      'worker,pages': { runsIn: 'worker', state: { status: 'success' } },
      closure: { runsIn: 'tab', isStale: false, isShared: true, observers: { [idB]: 1 } },
      written: { runsIn: undefined, observers: { [idB]: 0 } },
      own: { runsIn: 'tab', isShared: false, observers: { [idA]: 1 } },
    })
    expect(queries.filter((query) => 'data' in query.state)).toEqual([])
    expect(await answered(world, inspect(a.client).getData('["written"]'))).toBe(3)
    expect(await inspect(a.client).getData('["own"]')).toBe(4)
    expect(a.client.getQueryCache().getAll()).toHaveLength(2)
  })

  it("counts each tab's observers", async () => {
    const world = createWorld()
    const [a, b] = [world.openTab(), world.openTab()]
    const observers = [a, b, b, b].map((tab) => tab.observe({ queryKey: ['k'], queryFn: () => 1 }))
    await world.run()
    observers[1]!.stop()
    await world.run()
    expect(Object.values((await look(world, a)).queries[0]!.observers)).toEqual([1, 2])
  })

  it('is searched and paged across shared and own queries', async () => {
    const world = createWorld()
    const a = world.openTab()
    for (const id of [0, 1, 2]) {
      a.client.setQueryData(['Row', id], id)
      a.observe({ queryKey: ['Row', id + 3], queryFn: () => id, shared: false })
    }
    a.observe({ queryKey: ['bad'], queryFn: () => Promise.reject(new Error('No')), retry: false })
    await world.run()
    const page = async (selection: QuerySelection) => {
      const { queries, total } = await look(world, a, selection)
      return [queries.map((query) => query.queryKey.at(-1)), total]
    }

    expect(await page({ search: 'row', offset: 2, limit: 2 })).toEqual([[2, 3], 6])
    expect(await page({ search: 'row', offset: 4 })).toEqual([[4, 5], 6])
    expect(await page({ status: 'error' })).toEqual([['bad'], 1])
    expect(await page({ type: 'inactive' })).toEqual([[0, 1, 2], 3])
    await expect(inspect(a.client).snapshot({ limit: -1 })).rejects.toThrow(/limit.*-1/)
  })

  it('keeps no key from before a clear', async () => {
    const world = createWorld()
    const a = world.openTab()
    inspect(a.client)
    void a.client.prefetchQuery({ queryKey: ['secret'], queryFn: () => 1 })
    void a.client.prefetchQuery({ queryKey: ['own secret'], queryFn: () => 1, shared: false })
    await world.run()
    expect((await look(world, a)).events).toHaveLength(4)

    a.client.clear()
    await world.run()
    expect(await look(world, a)).toMatchObject({ events: [], queries: [] })
  })
})

describe('requests saved', () => {
  it.each(['by key', 'by default'])(
    'are tabs that share a fetch or find data fresh %s',
    async (how) => {
      const queryFn = vi.fn(slowly)
      const options = { queryFn, staleTime: 10_000 }
      const world = createWorld(
        how === 'by key'
          ? { queries: [{ queryKey: ['k'], ...options }] }
          : { defaultOptions: { queries: options } },
      )
      const a = world.openTab()
      for (const tab of [a, a, world.openTab(), world.openTab()]) tab.observe({ queryKey: ['k'] })
      await world.run()
      expect((await look(world, a)).counters).toMatchObject({ fetches: 1, saved: 2 })

      world.openTab().observe({ queryKey: ['k'] })
      void world.openTab().client.prefetchQuery({ queryKey: ['k'] })
      await world.run()
      expect((await look(world, a)).counters).toMatchObject({ fetches: 1, saved: 4 })
      expect(queryFn).toHaveBeenCalledTimes(1)
    },
  )

  it('are none for one tab, nor for a tab that finds stale data and fetches', async () => {
    const world = createWorld({ queries: [{ queryKey: ['k'], queryFn: slowly }] })
    const a = world.openTab()
    const first = a.observe({ queryKey: ['k'], staleTime: 10_000 })
    await world.run()
    first.stop()
    a.observe({ queryKey: ['k'], staleTime: 10_000 }).stop()
    world.openTab().observe({ queryKey: ['k'] })
    await world.run()
    expect((await look(world, a)).counters).toMatchObject({ fetches: 2, saved: 0 })
  })
})

describe('events', () => {
  it("tell of another tab's fetch, retries and error, until unsubscribed", async () => {
    const failure = Object.assign(new Error('Down'), { status: 503 })
    const queryFn = () => Promise.reject(failure)
    const world = createWorld({ queries: [{ queryKey: ['k'], queryFn, retry: 2 }] })
    const [a, b] = [world.openTab(), world.openTab()]
    const { events, stop } = log(a)
    await world.run()
    const { observer } = b.observe({ queryKey: ['k'] })
    await world.run(4000)

    expect(events).toMatchObject([
      { type: 'fetch', queryHash: '["k"]', elapsedMs: 0 },
      { type: 'retry', elapsedMs: 0, error: { status: 503 } },
      { type: 'retry', elapsedMs: 1000 },
      { type: 'error', elapsedMs: 3000, error: { message: 'Down' } },
    ])
    expect((await look(world, a)).counters).toEqual({ fetches: 1, retries: 2, errors: 1, saved: 0 })
    stop()
    void observer.refetch()
    await world.run()
    expect(events).toHaveLength(4)
  })

  it('tell of a cancel, and not of a write', async () => {
    const world = createWorld()
    const a = world.openTab()
    const { lines } = log(a)
    a.observe({ queryKey: ['k'], queryFn: () => new Promise(() => {}) })
    await world.run()
    a.client.setQueryData(['k'], 1)
    void a.client.cancelQueries()
    a.client.setQueryData(['k'], 2)
    await world.run()
    expect(lines()).toEqual(['fetch ["k"]', 'cancel ["k"]'])
  })

  it('go on after the worker dies, and after a change of partition', async () => {
    const world = createWorld({ defaultOptions: { queries: { queryFn: () => 1 } } })
    const a = world.openTab()
    const { lines } = log(a)
    const fetch = async (name: string) => {
      void a.client.prefetchQuery({ queryKey: [name] })
      await world.run(1000)
    }
    await fetch('first')
    world.killWorker()
    await fetch('restarted')
    a.client.setPartition('other')
    await fetch('moved')
    expect(lines()).toEqual(
      ['first', 'restarted', 'moved'].flatMap((name) => [
        `fetch ["${name}"]`,
        `success ["${name}"]`,
      ]),
    )
  })

  it('are bounded, while the counters stay exact', async () => {
    const options = { queryFn: () => 1, gcTime: Infinity }
    const world = createWorld({ defaultOptions: { queries: options } })
    const a = world.openTab()
    for (let id = 0; id < 1500; id++) void world.partition.client.fetchQuery({ queryKey: [id] })
    await world.run()
    const { events, counters, queries, total } = await look(world, a)
    expect([events.length, queries.length, total, counters.fetches]).toEqual([100, 100, 1500, 1500])
    expect(world.partition.timeline.events.length).toBeLessThan(2000)
  })
})

describe('simulated offline', () => {
  it("pauses every tab's fetches and mutations, and any tab can end it", async () => {
    const [queryFn, mutationFn] = [vi.fn(() => 1), vi.fn(async () => 2)]
    const world = createWorld({ queries: [{ queryKey: ['k'], queryFn }] })
    const [a, b] = [world.openTab(), world.openTab()]
    const { lines } = log(a)
    inspect(b.client)
    await answered(world, inspect(a.client).simulateOffline(true))
    const query = world.openTab().observe({ queryKey: ['k'] })
    const mutation = new MutationObserver(b.client, { mutationFn })
    void mutation.mutate()
    await world.run(5000)
    expect(query.now().fetchStatus).toBe('paused')
    expect(mutation.getCurrentResult().isPaused).toBe(true)
    expect([queryFn.mock.calls, mutationFn.mock.calls]).toEqual([[], []])
    expect((await look(world, b)).isOfflineSimulated).toBe(true)

    await answered(world, inspect(b.client).simulateOffline(false))
    expect([query.now().data, mutation.getCurrentResult().data]).toEqual([1, 2])
    expect(lines()).toEqual(['fetch', 'pause', 'continue', 'success'].map((t) => `${t} ["k"]`))
  })

  it('ends with its worker, and stays behind in its partition', async () => {
    const world = createWorld()
    const { client, onlineManager } = world.openTab()
    for (const end of [() => world.killWorker(), () => client.setPartition('other')]) {
      await answered(world, inspect(client).simulateOffline(true))
      expect(onlineManager.isOnline()).toBe(false)
      end()
      await world.run(1000)
      expect(onlineManager.isOnline()).toBe(true)
    }
  })
})

it('inspects a client that has no connection', async () => {
  const world = createWorld()
  const client = new QueryClient({ onlineManager: new OnlineManager() })
  client.mount()
  const { lines } = log({ client })
  await inspect(client).simulateOffline(true)
  void client.prefetchQuery({ queryKey: ['k'], queryFn: () => null })
  expect(await look(world, { client })).toMatchObject({
    tabs: [{ isThisTab: true, isOnline: false }],
    queries: [{ queryKey: ['k'], isShared: false, state: { fetchStatus: 'paused' } }],
    isOfflineSimulated: true,
  })

  await answered(world, inspect(client).simulateOffline(false))
  expect(lines()).toEqual(['fetch', 'pause', 'continue', 'success'].map((t) => `${t} ["k"]`))
  expect(await inspect(client).getData('["k"]')).toBe(null)
})

it('refuses what is no client', () => {
  expect(() => inspect({} as QueryClient)).toThrow(/needs a QueryClient/)
})
