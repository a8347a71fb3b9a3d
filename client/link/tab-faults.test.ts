import { expect, it, vi } from 'vitest'
import { MutationObserver } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

const later = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))
const never = () => new Promise(() => {})
const mutate = ({ client }, options) => new MutationObserver(client, options).mutate()

async function twoTabsOnOneFetch(world, first) {
  const [a, b] = [world.openTab(), world.openTab()]
  const standIn = vi.fn(() => 'from b')
  const watchA = a.observe({ queryKey: ['todos'], queryFn: first })
  await world.run()
  const watchB = b.observe({ queryKey: ['todos'], queryFn: standIn })
  await world.run()
  return { a, watchA, watchB, standIn }
}

it('moves a fetch at once when its tab dies, at no cost in retries', async () => {
  const world = createWorld()
  const { a, watchB } = await twoTabsOnOneFetch(world, never)
  a.process.kill()
  await world.run(100)
  expect(watchB.now()).toMatchObject({ data: 'from b', failureCount: 0 })
})

it.each([0, 350, 650, 5000])(
  'moves a fetch within 3 s when its tab falls silent after %i ms, and ignores the late result',
  async (awakeMs) => {
    const world = createWorld()
    const { a, watchA, watchB } = await twoTabsOnOneFetch(world, () => later(9000, 'late'))
    await world.run(awakeMs)
    a.process.pause()
    await world.run(3000)
    expect(watchB.now().data).toBe('from b')

    await world.run(9000)
    a.process.resume()
    await world.run()
    expect([watchA.now().data, watchB.now().data]).toEqual(['from b', 'from b'])
  },
)

it('leaves a slow fetch with a tab that answers, for up to five seconds', async () => {
  const world = createWorld()
  const { watchB, standIn } = await twoTabsOnOneFetch(world, () => later(4900, 'from a'))
  await world.run(60_000)
  expect([watchB.now().data, standIn.mock.calls.length]).toEqual(['from a', 0])
})

it('takes nothing from a silent tab that nobody waits for', async () => {
  const world = createWorld()
  const a = world.openTab()
  const queryFn = vi.fn(() => later(1000, 'data'))
  const { now } = a.observe({ queryKey: ['todos'], queryFn })
  await world.run()
  a.process.pause()
  await world.run(60_000)
  a.process.resume()
  await world.run()
  expect([now().data, queryFn.mock.calls.length, a.ports.length]).toEqual(['data', 1, 1])
})

it('takes a machine that wakes from sleep for no fault', async () => {
  const world = createWorld()
  const { a, watchB, standIn } = await twoTabsOnOneFetch(world, () => later(5000, 'from a'))
  vi.setSystemTime(Date.now() + 3_600_000)
  await world.run(5000)
  expect([watchB.now().data, standIn.mock.calls.length, a.ports.length]).toEqual(['from a', 0, 1])
})

it('stops polling for a tab that is frozen, and goes on when it wakes', async () => {
  const queryFn = vi.fn(() => Date.now())
  const world = createWorld({ queries: [{ queryKey: ['time'], queryFn }] })
  const a = world.openTab()
  a.observe({ queryKey: ['time'], refetchInterval: 1000 })
  await world.run()
  a.process.pause()
  await world.run(60_000)
  expect(queryFn.mock.calls.length).toBeLessThanOrEqual(4)

  queryFn.mockClear()
  a.process.resume()
  await world.run(2050)
  expect(queryFn).toHaveBeenCalledTimes(2)
})

it.each([
  ['alone', false],
  ['with the worker', true],
])('refetches what a tab had guessed when it dies %s in mid-mutation', async (_, withWorker) => {
  const queryFn = vi.fn(() => 'truth')
  const world = createWorld({ defaultOptions: { queries: { queryFn, staleTime: Infinity } } })
  const [a, b] = [world.openTab(), world.openTab()]
  const [guessed, done] = ['guessed', 'done'].map((name) => b.observe({ queryKey: [name] }))
  await world.run()
  const write = (name) => () => a.client.setQueryData([name], 'edited')
  await mutate(a, { mutationFn: async () => {}, onMutate: write('done') })
  void mutate(a, { mutationFn: never, onMutate: write('guessed') })
  await world.run()
  expect(guessed.now().data).toBe('edited')

  a.process.kill()
  if (withWorker) world.killWorker()
  await world.run(200)
  expect([guessed.now().data, done.now().data]).toEqual(['truth', 'edited'])
})

it("refetches a dead tab's guess only after its mutation in the worker has ended", async () => {
  let saved = 'old'
  const world = createWorld({
    queries: [{ queryKey: ['title'], queryFn: () => saved }],
    mutations: [
      { mutationKey: ['save'], mutationFn: async () => (saved = await later(500, 'new')) },
    ],
  })
  const [a, b] = [world.openTab(), world.openTab()]
  const { results } = b.observe({ queryKey: ['title'] })
  await world.run()
  void mutate(a, {
    mutationKey: ['save'],
    onMutate: () => a.client.setQueryData(['title'], 'new?'),
  })
  await world.run()
  a.process.kill()
  await world.run(1000)
  const shown = results.map(({ data }) => data).filter((data, at, all) => data !== all[at - 1])
  expect(shown).toEqual(['old', 'new?', 'new'])
})

it.each([
  ['dies', 'kill', 100],
  ['falls silent', 'pause', 12_000],
])('lets a scope go on when the tab at its head %s', async (_, fault, waitMs) => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const [first, second] = [vi.fn(never), vi.fn(never)]
  void mutate(a, { mutationFn: first, scope: { id: 'cart' } })
  await world.run()
  void mutate(b, { mutationFn: second, scope: { id: 'cart' } })
  await world.run(30_000)
  expect(second).not.toHaveBeenCalled()

  a.process[fault]()
  await world.run(waitMs)
  expect([first, second].map(({ mock }) => mock.calls.length)).toEqual([1, 1])
})

it('sends nothing to a page in the back/forward cache, and catches it up', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const { now } = a.observe({ queryKey: ['count'], enabled: false })
  b.client.setQueryData(['count'], 1)
  await world.run()
  a.goAway()
  await world.run()
  const sent = a.workerPort.sent.length
  b.client.setQueryData(['count'], 2)
  await world.run(1000)
  expect([a.workerPort.sent.length, world.locks.names.length]).toEqual([sent, 2])

  a.comeBack()
  await world.run()
  expect(now().data).toBe(2)
})
