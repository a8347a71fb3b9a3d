import { expect, it } from 'vitest'
import { SLICE_LENGTH } from '../../shared/wire/long-lists.js'
import { createWorld } from '../../e2e/world/world.js'

const rows = (count = SLICE_LENGTH * 2.5) => Array.from({ length: count }, (_, id) => ({ id }))

async function share(...values) {
  const world = createWorld()
  const tab = world.openTab()
  const watches = values.map((_, at) => tab.observe({ queryKey: [at], enabled: false }))
  await world.run()
  values.forEach((value, at) => world.partition.client.setQueryData([at], value))
  await world.run()
  const slices = tab.workerPort.sent.filter(({ path }) => path?.[0] === 'slice')
  return { received: watches.map(({ now }) => now().data), sliceCount: slices.length }
}

it('sends long lists in slices, wherever they stand', async () => {
  const values = [rows(), { total: 2, pages: [{ items: rows() }, { items: rows() }] }, rows(10)]
  expect(await share(...values)).toEqual({ received: values, sliceCount: 9 })
})

it('also slices a list that holds dates, or that stands under any name', async () => {
  const dated = rows().map((row) => ({ ...row, at: new Date(row.id), note: undefined }))
  const oddlyNamed = Object.fromEntries([['__proto__', rows()]])
  const { received, sliceCount } = await share({ dated }, oddlyNamed)
  expect(received[0]).toStrictEqual({ dated })
  expect([Object.entries(received[1]), sliceCount]).toEqual([[['__proto__', rows()]], 6])
})

it("brings one tab's long list to another", async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const { now } = b.observe({ queryKey: ['rows'], enabled: false })
  a.observe({ queryKey: ['rows'], queryFn: () => ({ items: rows() }) })
  await world.run()
  expect(now().data).toEqual({ items: rows() })
})

it('sends whole what slicing would change', async () => {
  const cyclic = { items: rows() }
  cyclic.items[0].owner = cyclic
  const withError = [...rows(), new Error('kept')]
  const { received, sliceCount } = await share(cyclic, withError)
  expect(received[0].items[0].owner).toBe(received[0])
  expect([received[1].at(-1), sliceCount]).toEqual([expect.any(Error), 0])
})

function deepFreeze(value) {
  if (typeof value === 'object' && value) Object.values(Object.freeze(value)).forEach(deepFreeze)
  return value
}

it.each([
  ['a long list', rows()],
  ['an instance', [{ problem: new RangeError('kept') }]],
])('leaves %s alone once the app has it, though the batch has it twice', async (_, data) => {
  const queryFn = () => new Promise((resolve) => setTimeout(resolve, 200, data))
  const world = createWorld({ queries: [{ queryKey: ['rows'], queryFn }] })
  const tab = world.openTab()
  tab.client.getQueryCache().config.onSuccess = deepFreeze
  tab.observe({ queryKey: ['other'], enabled: false })
  const fetched = tab.client.fetchQuery({ queryKey: ['rows'] }).catch((error) => error)
  await world.run()

  // The tab falls two batches behind, so the result is overwritten before it leaves. It then
  // crosses whole, for both the callback and the promise.
  tab.process.pause()
  for (const value of [1, 2]) {
    world.partition.client.setQueryData(['other'], value)
    await world.run(10)
  }
  await world.run(200)
  world.partition.client.setQueryData(['rows'], null)
  tab.process.resume()
  await world.run()
  expect(await fetched).toEqual(data)
})

it('gives one long list to two queries', async () => {
  const list = rows()
  expect((await share(list, list)).received).toEqual([list, list])
})
