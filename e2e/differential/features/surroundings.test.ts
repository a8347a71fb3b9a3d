import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { defaultScheduler, dehydrate, environmentManager, hydrate } from '../../../client/index.js'
import {
  MutationObserver,
  notifyManager,
  QueryClient,
  timeoutManager,
} from '../../../client/index.js'
import { sleep } from '../rig/clock.js'
import { bothPlaces } from '../rig/pair.js'

const queryKey = ['todos']
const counter = () => {
  let count = 0
  return vi.fn(async () => ++count)
}

function renderedAt(updatedAt: number, data: unknown) {
  const server = new QueryClient()
  server.setQueryData(queryKey, data, { updatedAt })
  return JSON.parse(JSON.stringify(dehydrate(server)))
}

describe.each(bothPlaces)('$place', ({ open }) => {
  describe('hydrate', () => {
    it('gives everybody its data, with no request', async () => {
      const { a, b, run } = open()
      hydrate(a.client, renderedAt(Date.now(), 'from the server'))
      expect(a.client.getQueryData(queryKey)).toBe('from the server')
      await run()
      const queryFn = counter()
      const reader = b.observe({ queryKey, queryFn, staleTime: 1000 })
      await run()
      expect(reader.now().data).toBe('from the server')
      expect(queryFn).not.toHaveBeenCalled()
      expect(dehydrate(b.client).queries).toMatchObject([
        { queryKey, state: { status: 'success' } },
      ])
    })

    it('wins only over older data', async () => {
      const { a, b, run } = open()
      const start = Date.now()
      b.client.setQueryData(queryKey, 'cached')
      const both = () => [a, b].map(({ client }) => client.getQueryData(queryKey))
      await run()
      hydrate(a.client, renderedAt(start - 1, 'older'))
      await run()
      expect(both()).toEqual(['cached', 'cached'])
      hydrate(a.client, renderedAt(start + 1, 'newer'))
      await run()
      expect(both()).toEqual(['newer', 'newer'])
    })

    it("has everybody wait for a server's pending promise", async () => {
      const { a, b, run } = open()
      const server = new QueryClient()
      void server.prefetchQuery({ queryKey, queryFn: () => sleep(100).then(() => 'streamed') })
      hydrate(a.client, dehydrate(server, { shouldDehydrateQuery: () => true }))
      await run()
      const queryFn = counter()
      const reader = b.observe({ queryKey, queryFn })
      await run(100)
      expect(reader.now().data).toBe('streamed')
      expect(queryFn).not.toHaveBeenCalled()
    })

    it('keeps that promise for a paused fetch, though an observer needs no fetch meanwhile', async () => {
      const { b, run } = open()
      b.client.setQueryData(queryKey, 'old')
      b.onlineManager.setOnline(false)
      await run()
      const server = new QueryClient()
      void server.prefetchQuery({ queryKey, queryFn: () => sleep(10).then(() => 'streamed') })
      hydrate(b.client, dehydrate(server, { shouldDehydrateQuery: () => true }))
      const todos = b.observe({ queryKey, queryFn: () => 'fetched', staleTime: Infinity })
      await run()
      b.onlineManager.setOnline(true)
      await run()
      expect(todos.now().data).toBe('streamed')
    })

    it('brings back a paused mutation', async () => {
      const { a, b, run } = open()
      a.onlineManager.setOnline(false)
      const options = { mutationKey: ['save'], scope: { id: 'todos' } }
      const before = new QueryClient({ onlineManager: a.onlineManager })
      void new MutationObserver(before, options).mutate('milk')
      await run()
      a.onlineManager.setOnline(true)

      const mutationFn = vi.fn(async () => 'saved')
      b.client.setMutationDefaults(['save'], { mutationFn })
      hydrate(b.client, JSON.parse(JSON.stringify(dehydrate(before))))
      void b.client.resumePausedMutations()
      await run()
      expect(mutationFn).toHaveBeenCalledExactlyOnceWith('milk', expect.anything())
      expect(b.client.getMutationCache().find({ status: 'success' }).state.data).toBe('saved')
    })
  })

  it('refetches for everybody when one user regains focus', async () => {
    const { a, b, run } = open()
    a.observe({ queryKey, queryFn: counter() })
    const reader = b.observe({ queryKey, enabled: false })
    await run()
    a.focusManager.setFocused(false)
    a.focusManager.setFocused(true)
    await run()
    expect(reader.now().data).toBe(2)
  })

  it('pauses offline, and goes on when the network is back', async () => {
    const { a, b, run } = open()
    a.onlineManager.setOnline(false)
    a.observe({ queryKey, queryFn: counter() })
    const reader = b.observe({ queryKey, enabled: false })
    await run()
    expect(reader.now().fetchStatus).toBe('paused')
    a.onlineManager.setOnline(true)
    await run()
    expect(reader.now().data).toBe(1)
  })

  it("hands notifyManager's scheduler one task for a change of many queries", async () => {
    const { a, b, run } = open()
    const render = vi.fn()
    for (const id of [1, 2, 3]) {
      const { observer } = b.observe({ queryKey: [id], initialData: 'old', enabled: false })
      observer.subscribe(notifyManager.batchCalls(({ data }) => render(id, data)))
    }
    await run()
    const scheduler = vi.fn((task) => task())
    notifyManager.setScheduler(scheduler)
    onTestFinished(() => notifyManager.setScheduler(defaultScheduler))
    render.mockClear()

    a.client.setQueriesData({}, 'new')
    await run()
    expect(render.mock.calls.join(' ')).toBe('1,new 2,new 3,new')
    expect(scheduler).toHaveBeenCalledOnce()
  })

  it("times staleness and collection with timeoutManager's provider", async () => {
    const { b, run } = open()
    const delays = []
    const recording = (callback, delay) => (delays.push(delay), setTimeout(callback, delay))
    timeoutManager.setTimeoutProvider({ setTimeout: recording, clearTimeout })
    onTestFinished(() => timeoutManager.setTimeoutProvider(globalThis))

    const todos = b.observe({ queryKey, initialData: 1, staleTime: 70, gcTime: 333 })
    await run(100)
    expect(todos.now().isStale).toBe(true)
    expect(delays).toEqual(expect.arrayContaining([71, 333]))
  })

  it('neither retries nor polls where environmentManager says it is a server', async () => {
    const { b, run } = open()
    environmentManager.setIsServer(() => true)
    const queryFn = vi.fn(() => Promise.reject(new Error('down')))
    const todos = b.observe({ queryKey, queryFn, refetchInterval: 100 })
    await run(5000)
    expect(todos.now().status).toBe('error')
    expect(queryFn).toHaveBeenCalledOnce()
  })
})
