import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { createWorld } from '../../e2e/world/world.js'

class Model {
  constructor(readonly name) {}
}

let warned
beforeEach(() => void (warned = vi.spyOn(console, 'warn').mockImplementation(() => {})))
afterEach(() => warned.mockRestore())

it('keeps a result that cannot cross in its tab, without fetching it again', async () => {
  const world = createWorld()
  const a = world.openTab()
  const queryFn = vi.fn(() => ({ items: [new Model('one')] }))
  const { now, observer } = a.observe({ queryKey: ['models'], queryFn })
  await world.run()
  expect(now().data.items[0]).toBeInstanceOf(Model)
  expect(queryFn).toHaveBeenCalledOnce()

  await observer.refetch()
  expect(queryFn).toHaveBeenCalledTimes(2)
  expect(warned).toHaveBeenCalledExactlyOnceWith(
    expect.stringMatching(/\["models"\].*data\.items\.0/),
  )
})

it('has each tab fetch for itself what cannot cross', async () => {
  const world = createWorld()
  const watches = [world.openTab(), world.openTab()].map((tab) =>
    tab.observe({ queryKey: ['model'], queryFn: () => new Model('one') }),
  )
  await world.run()
  for (const { now } of watches) expect(now().data).toBeInstanceOf(Model)
})

it('keeps a write or initial data that cannot cross, and goes on polling', async () => {
  const world = createWorld()
  const a = world.openTab()
  const queryFn = vi.fn(() => 'plain')
  a.observe({ queryKey: ['polled'], queryFn, refetchInterval: 1000 })
  const seeded = a.observe({ queryKey: ['seeded'], initialData: new Model('x'), enabled: false })
  await world.run()

  const model = new Model('one')
  a.client.setQueryData(['polled'], model)
  expect(a.client.getQueryData(['polled'])).toBe(model)
  await world.run(1100)
  expect(queryFn).toHaveBeenCalledTimes(2)
  expect(seeded.now().data).toBeInstanceOf(Model)
  expect(warned).toHaveBeenCalledTimes(2)
})

it('keeps a query with shared: false to itself, in silence, and still matches it', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const queryFn = vi.fn(() => 'mine')
  a.observe({ queryKey: ['private'], queryFn, shared: false })
  const other = b.observe({ queryKey: ['private'], enabled: false })
  await world.run()
  void a.client.invalidateQueries()
  await world.run()

  expect([queryFn.mock.calls.length, other.now().data]).toEqual([2, undefined])
  expect(warned).not.toHaveBeenCalled()
})

it('fetches for itself in a tab that lacks the codec', async () => {
  const world = createWorld()
  const a = world.openTab({ codecs: [{ name: 'Model', type: Model }] })
  a.client.setQueryData(['model'], new Model('from a'))
  await world.run()

  const options = { queryKey: ['model'], queryFn: () => new Model('from b'), staleTime: Infinity }
  const { now } = world.openTab().observe(options)
  await world.run()
  expect(now().data).toEqual(new Model('from b'))
  expect(a.client.getQueryData(['model'])).toEqual(new Model('from a'))
})

it('refuses an env that cannot cross, naming the path', () => {
  const { client } = createWorld().openTab()
  expect(() => client.setEnv({ auth: { refresh() {} } })).toThrow(/env\.auth\.refresh/)
})
