import { expect, it, vi } from 'vitest'
import { createWorld } from '../../../e2e/world/world.js'

const HOUR_MS = 3_600_000
const quota = () => new DOMException('No space.', 'QuotaExceededError')

function setUp(options = {}, definitions = []) {
  const queryFn = vi.fn(({ queryKey }) => `fetched ${queryKey}`)
  const onError = vi.fn()
  const world = createWorld((worker, world) => ({
    queries: definitions,
    defaultOptions: { queries: { queryFn, staleTime: Infinity } },
    persist: world.persistence(worker, options),
  }))
  let tab
  /** Ends every tab and the worker, as closing the browser does, and opens a tab. */
  const restart = () => {
    tab?.process.kill()
    world.killWorker()
    return (tab = world.openTab({ connect: { onError } }))
  }
  const settle = async (promise, ms?) => {
    const outcome = promise.catch((error) => error)
    await world.run(ms)
    return outcome
  }
  const save = async (values) => {
    for (const [key, data] of Object.entries(values)) {
      tab.client.setQueryData(key.split('/'), data)
      await world.run(5)
    }
    return settle(tab.client.flush())
  }
  const stored = () =>
    world.disks
      .all('query')
      .map(({ key }) => JSON.parse(key[2]).join('/'))
      .sort()
  const show = async (key, more = {}) => {
    const { now } = tab.observe({ queryKey: key.split('/'), ...more })
    await world.run()
    return now()
  }
  return { world, queryFn, onError, restart, settle, save, stored, show, first: restart() }
}

it('brings back fetched and written data with its timestamp, and makes no request', async () => {
  const { world, queryFn, restart, save, show } = setUp()
  const { dataUpdatedAt } = await show('fetched')
  await save({ written: new Map([[1n, new Date(5)]]) })
  await world.run(HOUR_MS)

  restart()
  expect(await show('fetched')).toMatchObject({ data: 'fetched fetched', dataUpdatedAt })
  expect((await show('written')).data).toEqual(new Map([[1n, new Date(5)]]))
  expect(queryFn).toHaveBeenCalledOnce()
})

it('writes only what changed, in one batch, and reads only what is asked for', async () => {
  const { world, first, restart, settle } = setUp()
  for (let id = 0; id < 100; id++) first.client.setQueryData(['item', id], 0)
  await settle(first.client.flush())
  const { client, observe } = restart()
  world.disks.log.length = 0

  for (let id = 0; id < 20; id++) observe({ queryKey: ['item', id] })
  for (let round = 0; round < 10; round++) client.setQueryData(['item', 3], (n) => (n ?? 0) + 1)
  await world.run(1000)
  const writes = world.disks.log.flatMap(({ change }) => change ?? [])
  expect(writes.map(({ put }) => put.map(({ value }) => value.data.value))).toEqual([[10]])
  expect(world.partition.cache.findAll({})).toHaveLength(20)
  // The time of the last clear, the outbox and the twenty queries.
  expect(world.disks.log.filter(({ operation }) => operation !== 'write')).toHaveLength(3)
})

it('runs an updater on the stored value, from a tab or from the worker', async () => {
  const { world, restart, save, show } = setUp()
  await save({ a: [1], b: [1], c: [1] })
  const { client } = restart()
  client.setQueryData(['a'], (list = []) => [...list, 2])
  client.setQueryData(['b'], (list) => list && [...list, 2])
  world.partition.client.setQueryData(['c'], (list) => list && [...list, 2])
  await world.run(1000)
  for (const key of 'abc') expect((await show(key)).data).toEqual([1, 2])
})

it('keeps a query that is collected before it is saved', async () => {
  const { first, world, show } = setUp({}, [{ queryKey: ['brief'], gcTime: 0 }])
  first.client.setQueryData(['brief'], 'written')
  await world.run()
  expect(world.partition.cache.findAll({})).toEqual([])
  expect((await show('brief')).data).toBe('written')
})

it.each([
  ['in the same worker', false],
  ['after a restart', true],
])('invalidates and removes what has not been read, %s', async (_, restartsAgain) => {
  const { queryFn, restart, settle, save, show } = setUp()
  await save({ 'todos/1': 'old', 'users/1': 'old', 'drafts/1': 'old' })
  const { client } = restart()
  void client.invalidateQueries({ queryKey: ['todos'] })
  client.removeQueries({ queryKey: ['drafts', '1'], exact: true })
  if (restartsAgain) await settle(client.flush()).then(restart)

  expect((await show('drafts/1', { enabled: false })).data).toBeUndefined()
  expect((await show('todos/1', { enabled: false })).data).toBe('old')
  expect((await show('todos/1')).data).toBe('fetched todos,1')
  expect((await show('users/1')).data).toBe('old')
  expect(queryFn).toHaveBeenCalledOnce()
})

it('spares on disk what a predicate spared in memory', async () => {
  const { first, settle, save, stored } = setUp()
  await save({ keep: 1, drop: 2 })
  first.client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] === 'drop' })
  await settle(first.client.flush())
  expect(stored()).toEqual(['keep'])
})

it('keeps off the disk a query that opts out, in a tab or in the worker', async () => {
  const { save, stored, show } = setUp({}, [{ queryKey: ['token'], persist: false }])
  await save({ secret: 'stored before it opted out', plain: 1 })
  await show('secret', { persist: false })
  await show('token')
  await save({})
  expect(stored()).toEqual(['plain'])
})

it('drops what is older than maxAge, or has another buster', async () => {
  const options = { maxAge: HOUR_MS, buster: 'a' }
  const { world, restart, save, stored, show } = setUp(options)
  await save({ old: 1, unread: 1 })
  await world.run(HOUR_MS)
  await save({ recent: 2 })
  restart()
  expect((await show('old', { enabled: false })).data).toBeUndefined()
  await world.run(6000)
  expect(stored()).toEqual(['recent'])

  options.buster = 'b'
  restart()
  expect((await show('recent', { enabled: false })).data).toBeUndefined()
})

it('evicts the oldest queries at the size cap', async () => {
  const { save, stored } = setUp({ maxBytes: 2500 })
  for (const key of 'abcd') await save({ [key]: 'x'.repeat(1000) })
  expect(stored()).toEqual(['c', 'd'])
})

it('rejects a flush while a query is larger than the cap, and stores the others', async () => {
  const { onError, save, stored } = setUp({ maxBytes: 2500 })
  await save({ huge: 'still small' })
  const refusal = { problem: 'full', message: expect.stringContaining('["huge"]') }
  expect(await save({ huge: 'x'.repeat(3000), a: 1 })).toMatchObject(refusal)
  expect(await save({ b: 2 })).toMatchObject(refusal)
  expect([stored(), onError.mock.calls.length]).toEqual([['a', 'b'], 1])
  expect(await save({ huge: 'small again' })).toBeUndefined()
})

it.each(['QuotaExceededError', 'DataCloneError'])(
  'goes on storing other queries after one has met a %s',
  async (name) => {
    const { world, save, stored } = setUp()
    world.disks.fault = (_, change) => {
      if (change?.put?.some(({ key }) => key[2] === '["bad"]')) throw new DOMException('', name)
    }
    expect(await save({ bad: 1 })).toMatchObject({ name: 'StorageError' })
    expect(await save({ a: 1, b: 2 })).toMatchObject({ name: 'StorageError' })
    expect(stored()).toContain('b')
    world.disks.fault = () => {}
    expect([await save({}), stored()]).toEqual([undefined, expect.arrayContaining(['bad'])])
  },
)

it('applies a filter to a query that has left memory and is not yet saved', async () => {
  const { world, first, save, stored } = setUp()
  void first.client.prefetchQuery({ queryKey: ['drafts', 1], gcTime: 0 })
  await world.run(50)
  first.client.removeQueries({ queryKey: ['drafts'] })
  await save({})
  expect(stored()).toEqual([])
})

it('sweeps what expires while the worker lives', async () => {
  const { world, save, stored } = setUp({ maxAge: HOUR_MS })
  await save({ old: 1 })
  await world.run(2 * HOUR_MS)
  await save({ recent: 2 })
  expect(stored()).toEqual(['recent'])
})

it('waits for a long read that makes progress', async () => {
  const { world, first, queryFn, restart, save } = setUp()
  const keys = Array.from({ length: 300 }, (_, at) => [at])
  for (const key of keys) first.client.setQueryData(key, 'stored')
  await save({})
  world.disks.latencyMs = () => 300
  const { observe } = restart()
  const watches = keys.map((queryKey) => observe({ queryKey }))
  await world.run(3000)
  expect([watches.at(-1).now().data, queryFn.mock.calls]).toEqual(['stored', []])
})

it('keeps an invalidation that comes before a late read', async () => {
  const { world, restart, save, show } = setUp()
  await save({ a: 'stored' })
  world.disks.hang()
  const { client } = restart()
  await show('a', { enabled: false })
  await world.run(600)
  void client.invalidateQueries({ queryKey: ['a'] })
  await world.run()
  world.disks.recover()
  await save({})
  restart()
  expect((await show('a')).data).toBe('fetched a')
})

it('clears what was stored, also after a clear, before the clock was set back', async () => {
  const { first, restart, save, show, stored } = setUp()
  first.client.clear()
  await save({ read: 'secret', unread: 'secret' })
  vi.setSystemTime(Date.now() - HOUR_MS)
  restart().client.clear()
  expect((await show('read', { enabled: false })).data).toBeUndefined()
  await save({})
  expect(stored()).toEqual([])
})

it('finishes a clear that the disk failed at first', async () => {
  const { world, restart, save, stored } = setUp()
  await save({ secret: 1 })
  const { client } = restart()
  await world.run(10_000)
  world.disks.fault = () => {
    throw null
  }
  client.clear()
  expect(await save({})).toMatchObject({ problem: 'unavailable' })
  world.disks.fault = () => {}
  await world.run(60_000)
  expect(stored()).toEqual([])
})

it('makes room when the disk is full, and says so if that is not enough', async () => {
  const { world, onError, save, stored } = setUp()
  await save({ a: 1, b: 2, c: 3, d: 4 })
  world.disks.fault = (_, change) => {
    if (change?.put?.length && stored().length >= 4) throw quota()
  }
  expect(await save({ e: 5 })).toBeUndefined()
  expect([stored(), onError.mock.calls]).toEqual([['c', 'd', 'e'], []])

  world.disks.fault = (_, change) => {
    if (change?.put?.length) throw quota()
  }
  for (const key of 'fg') expect(await save({ [key]: 6 })).toMatchObject({ problem: 'full' })
  expect(onError).toHaveBeenCalledOnce()
})

it('tries a failed write once more, and keeps it for the next flush', async () => {
  const { world, save, stored } = setUp()
  const failWrites = (times) => {
    world.disks.fault = (operation) => {
      if (operation === 'write' && times-- > 0) throw null
    }
  }
  failWrites(1)
  expect(await save({ a: 1 })).toBeUndefined()
  failWrites(2)
  expect(await save({ b: 2 })).toEqual(expect.any(Error))
  await save({})
  expect(stored()).toEqual(['a', 'b'])
})

it('fetches without a disk that is missing, with one report', async () => {
  const { world, onError, show } = setUp()
  world.disks.fault = () => {
    throw new ReferenceError('indexedDB is not defined')
  }
  for (const key of 'ab') expect((await show(key)).data).toBe(`fetched ${key}`)
  await world.run(120_000)
  expect(onError).toHaveBeenCalledExactlyOnceWith(
    expect.objectContaining({
      name: 'StorageError',
      message: expect.stringMatching(/not defined/),
    }),
  )
})

it('waits only once for a disk that hangs, and lets its late answer overwrite nothing', async () => {
  const { world, onError, restart, save, show } = setUp()
  await save({ a: 'stored', b: 'stored', c: 'stored' })
  world.disks.hang()
  const { observe } = restart()
  const a = observe({ queryKey: ['a'] })
  await world.run(600)
  expect([a.now().data, (await show('b')).data]).toEqual(['fetched a', 'fetched b'])
  const c = observe({ queryKey: ['c'], enabled: false })
  await world.run(2000)

  world.disks.recover()
  await world.run()
  expect([a.now().data, c.now().data]).toEqual(['fetched a', 'stored'])
  expect(onError).toHaveBeenCalledOnce()
})

it('skips and reports a damaged record, and leaves one of a newer format alone', async () => {
  const { world, onError, restart, save, show } = setUp()
  await save({ damaged: 1, newer: 2, sound: 3 })
  const [damaged, newer] = world.disks.all('query')
  damaged.value = 'garbage'
  Object.assign(newer, { key: [2, ...newer.key.slice(1)], value: { shape: 'unknown' } })
  const { client } = restart()

  expect((await show('damaged')).data).toBe('fetched damaged')
  expect((await show('newer')).data).toBe('fetched newer')
  expect((await show('sound')).data).toBe(3)
  client.removeQueries()
  await world.run(10_000)
  expect(world.disks.all('query')).toEqual([newer])
  expect(onError.mock.calls).toEqual([[expect.objectContaining({ problem: 'corrupt' })]])
})
