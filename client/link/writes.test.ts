import { expect, it, vi } from 'vitest'
import { createWorld } from '../../e2e/world/world.js'

const key = ['count']
const increment = (n = 0) => n + 1

it('loses no update when tabs of different speeds race', async () => {
  const world = createWorld()
  const tabs = [1, 3, 7, 40].map((latencyMs) => world.openTab({ latencyMs }))
  for (let round = 0; round < 50; round++) {
    for (const { client } of tabs) client.setQueryData(key, increment)
    await world.run(2)
  }
  await world.run(5000)
  expect(tabs.map(({ client }) => client.getQueryData(key))).toEqual([200, 200, 200, 200])
})

it('lets a slow tab through while a quick one never stops writing', async () => {
  const world = createWorld()
  const [quick, slow] = [1, 100].map((latencyMs) => world.openTab({ latencyMs }))
  await world.run(500)
  const timer = setInterval(() => quick.client.setQueryData(key, increment), 5)
  await world.run(20)
  const flushed = vi.fn()
  slow.client.setQueryData(key, increment)
  void slow.client.flush().then(flushed)
  await world.run(500)
  clearInterval(timer)
  expect(flushed).toHaveBeenCalled()
})

it('gives a plain value to the last writer', async () => {
  const world = createWorld()
  const [a, b] = [1, 5].map((latencyMs) => world.openTab({ latencyMs }))
  a.client.setQueryData(key, { from: 'nobody', a: 1 })
  b.observe({ queryKey: key, enabled: false })
  await world.run()

  a.client.setQueryData(key, { from: 'a', a: 2 })
  b.client.setQueryData(key, { from: 'b', a: 1 })
  await world.run()
  for (const { client } of [a, b]) expect(client.getQueryData(key)).toEqual({ from: 'b', a: 1 })
})

it('applies an updater that has nothing to work on in its own tab', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setQueryData(['list'], ['one'])
  await world.run()

  expect(b.client.setQueryData(['list'], (list) => list && [...list, 'two'])).toBeUndefined()
  await world.run()
  expect(a.client.getQueryData(['list'])).toEqual(['one', 'two'])
  expect(b.client.getQueryCache().getAll()).toEqual([])
})

it('reports an updater that throws on newer data, and goes on', async () => {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setQueryData(key, 5)
  await world.run()

  b.client.setQueryData(key, (n) => {
    if (n) throw new Error('not now')
    return 1
  })
  b.client.setQueryData(key, increment)
  const flushed = b.client.flush().catch((error) => error.message)
  await world.run()

  expect(await flushed).toMatch(/\["count"\].*not now/)
  expect([a, b].map(({ client }) => client.getQueryData(key))).toEqual([6, 6])
  expect(logged).toHaveBeenCalledOnce()
  logged.mockRestore()
})

it('rebases a write on a fetch result that was on its way', async () => {
  const world = createWorld({ queries: [{ queryKey: key, queryFn: () => 100 }] })
  const a = world.openTab({ latencyMs: 10 })
  a.observe({ queryKey: key })
  await world.run(35)
  a.client.setQueryData(key, increment)
  expect(a.client.getQueryData(key)).toBe(1)
  await world.run()
  expect(a.client.getQueryData(key)).toBe(101)
})

it('lets initial and hydrated data win only over older data', async () => {
  const world = createWorld()
  const [a, b, c, d] = Array.from({ length: 4 }, () => world.openTab())
  a.client.setQueryData(key, 'written', { updatedAt: 1000 })
  await world.run()

  b.observe({ queryKey: key, enabled: false, initialData: 'undated' })
  c.observe({ queryKey: key, enabled: false, initialData: 'older', initialDataUpdatedAt: 999 })
  await world.run()
  expect([b, c].map(({ client }) => client.getQueryData(key))).toEqual(['written', 'written'])

  d.observe({ queryKey: key, enabled: false, initialData: 'newer', initialDataUpdatedAt: 1001 })
  await world.run()
  expect(a.client.getQueryData(key)).toBe('newer')
})

it('never shows a query with initialData as empty, whoever resets it', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const { results } = b.observe({ queryKey: key, enabled: false, initialData: 0 })
  a.client.setQueryData(key, 7)
  await world.run()
  void a.client.resetQueries()
  await world.run()
  expect([...new Set(results.map(({ data }) => data))]).toEqual([0, 7])
  expect(results.at(-1).data).toBe(0)
})

it('sends what is unsent before it disconnects', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setQueryData(key, 1)
  await world.run()
  b.client.setQueryData(key, increment)
  b.client.dispose()
  await world.run()

  expect(a.client.getQueryData(key)).toBe(2)
  expect(b.client.getConnection().status).toBe('closed')
  expect([b.port.isClosed, world.partition.tabs.size]).toEqual([true, 1])
})
