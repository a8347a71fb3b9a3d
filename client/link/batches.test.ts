import { expect, it, vi } from 'vitest'
import { createWorld } from '../../e2e/world/world.js'

const rows = (count) => Array.from({ length: count }, (_, id) => ({ id, title: `Row ${id}` }))
const batchesOf = (port) => port.sent.flatMap((message) => message.argumentList?.[0].value ?? [])
const watchOnly = (tab, queryKey) => tab.observe({ queryKey, enabled: false })

it('sends one batch per tick, and only to tabs that hold the key', async () => {
  const world = createWorld()
  const [a, b, c] = Array.from({ length: 3 }, () => world.openTab())
  for (const id of [1, 2, 3]) watchOnly(b, ['item', id])
  watchOnly(c, ['other'])
  await world.run()
  for (const tab of [b, c]) tab.workerPort.sent.length = 0

  for (const id of [1, 2, 3]) a.client.setQueryData(['item', id], id)
  await world.run()
  expect(batchesOf(b.workerPort).map(({ updates }) => updates.length)).toEqual([3])
  expect(c.workerPort.sent).toEqual([])
})

it('sends a patch, and keeps the identity of what it leaves alone', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setQueryData(['rows'], rows(1000))
  const { now } = watchOnly(b, ['rows'])
  await world.run()
  const before = now().data
  b.workerPort.sent.length = 0

  a.client.setQueryData(['rows'], [{ id: -1, title: 'New' }, ...rows(1000)])
  await world.run()
  expect(before.every((row, at) => now().data[at + 1] === row)).toBe(true)
  expect(JSON.stringify(b.workerPort.sent)).not.toContain('Row')
})

it('answers a lost batch with a snapshot and the events that were in it', async () => {
  const world = createWorld({ queries: [{ queryKey: ['slow'], queryFn: () => 'answer' }] })
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setQueryData(['rows'], rows(3))
  const { now } = watchOnly(b, ['rows'])
  await world.run()
  const [first] = now().data

  b.workerPort.filter = (message) => {
    const isLost = message.argumentList?.[0].value.events.length > 0
    if (isLost) b.workerPort.filter = () => true
    return !isLost
  }
  const fetched = vi.fn()
  void b.client.fetchQuery({ queryKey: ['slow'] }).then(fetched)
  await world.run()
  a.client.setQueryData(['rows'], rows(4))
  await world.run()

  expect(batchesOf(b.workerPort).some(({ isSnapshot }) => isSnapshot)).toBe(true)
  expect(now().data).toEqual(rows(4))
  expect(now().data[0]).toBe(first)
  expect(fetched).toHaveBeenCalledExactlyOnceWith('answer')
})

it('holds back from a tab that does not acknowledge, and then sends the latest', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const { now } = watchOnly(b, ['count'])
  await world.run()
  b.workerPort.sent.length = 0
  b.process.pause()

  for (let count = 1; count <= 100; count++) {
    a.client.setQueryData(['count'], count)
    await world.run(5)
  }
  expect(batchesOf(b.workerPort)).toHaveLength(2)
  b.process.resume()
  await world.run()
  expect(now().data).toBe(100)
  expect(batchesOf(b.workerPort)).toHaveLength(3)
})

it('recovers when an app has changed cached data in place', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setQueryData(['rows'], rows(5))
  const { now } = watchOnly(b, ['rows'])
  await world.run()

  now().data.reverse()
  a.client.setQueryData(['rows'], rows(6))
  await world.run()
  expect(now().data).toEqual(rows(6))
})

it.each([
  ['no list', 'nonsense'],
  ['no objects', [null, 7, 'hold']],
  ['an unknown type', [{ type: 'explode', seq: 900 }]],
  ['a key that is no array', [{ type: 'hold', seq: 900, ref: 90, hash: 'x', key: { value: 1 } }]],
  ['a ref that is not held', [{ type: 'invalidate', seq: 900, ref: 90 }]],
  ['a bad state', [{ type: 'setState', seq: 900, ref: 1, state: { status: 7 } }]],
  [
    'a bad patch',
    [{ type: 'write', seq: 900, ref: 1, updatedAt: 1, delta: { version: 9, patch: { value: 3 } } }],
  ],
])('lets a message with %s harm no other tab', async (_, commands) => {
  const world = createWorld()
  const [a, b, c] = Array.from({ length: 3 }, () => world.openTab())
  vi.spyOn(console, 'warn').mockImplementation(() => {})
  for (const tab of [a, b, c]) watchOnly(tab, ['count'])
  b.client.setQueryData(['count'], 1)
  await world.run()

  const argumentList = [{ type: 'RAW', value: commands }]
  a.port.postMessage({ id: 'stray', type: 'APPLY', path: ['send'], argumentList })
  await world.run()
  b.client.setQueryData(['count'], (n) => n + 1)
  await world.run()
  expect(c.client.getQueryState(['count'])).toMatchObject({ data: 2, status: 'success' })
  vi.restoreAllMocks()
})
