/** What a tab does before it has joined reaches the other tabs, once and in order. */
import { describe, expect, it, vi } from 'vitest'
import { later } from '../sharing/rig/backend.js'
import { setups } from '../sharing/rig/setups.js'
import { createSite, FILTER, KEY } from '../sharing/rig/site.js'
import { LinkCode } from './rig/link-code.js'

const [[, LIVE]] = setups({ share: 'everything', functions: 'closures', isStored: false })
const append =
  (item) =>
  (list = []) => [...list, item]
const IDLE = { enabled: false }

/** A has joined, and B's link code has yet to arrive. */
async function start(setup = LIVE, serve?, options?) {
  const site = createSite(setup, serve)
  const a = site.open()
  await site.run()
  const code = new LinkCode()
  const join = () => (code.arrive(), site.run())
  return { ...site, a, b: site.open({ linkCode: code.load, ...options }), join }
}

describe('a write', () => {
  it('runs its updater once if the shared cache has nothing else', async () => {
    const { a, b, join } = await start()
    const updaters = [1, 2].map((item) => vi.fn(append(item)))
    for (const updater of updaters) b.client.setQueryData(KEY, updater)
    const inA = a.show(IDLE)
    await join()
    expect([inA.data, ...updaters.map(({ mock }) => mock.calls.length)]).toEqual([[1, 2], 1, 1])
  })

  it("is added once to another tab's data", async () => {
    const { a, b, join } = await start()
    a.client.setQueryData(KEY, ['a'])
    const inB = b.show(IDLE)
    b.client.setQueryData(KEY, append('b'))
    await join()
    expect([a.client.getQueryData(KEY), inB.shown]).toEqual([
      ['a', 'b'],
      [['b'], ['a', 'b']],
    ])
  })

  it('by filter reaches its own matches and the others once each', async () => {
    const { a, b, join } = await start()
    for (const id of [1, 2]) a.client.setQueryData([...KEY, id], ['a'])
    b.show({ ...IDLE, queryKey: [...KEY, 1] })
    b.client.setQueriesData(FILTER, append('b'))
    await join()
    expect(a.client.getQueriesData(FILTER).map(([, data]) => data)).toEqual([
      ['a', 'b'],
      ['a', 'b'],
    ])
  })

  it('does not call off the fetch that began before it', async () => {
    const { b, server, join } = await start()
    const inB = b.show({ staleTime: Infinity })
    b.client.setQueryData(KEY, 'guess')
    await join()
    expect([inB.shown, server.count]).toEqual([['guess', 0], 1])
  })

  it('arrives although its query has been collected, or its client disposed', async () => {
    const { a, b, run, join } = await start()
    const screens = [1, 2].map((id) => a.show({ ...IDLE, queryKey: [id] }))
    b.client.setQueryDefaults([1], { gcTime: 10 })
    for (const id of [1, 2]) b.client.setQueryData([id], append(id))
    await run(50)
    b.client.dispose()
    await join()
    expect(screens.map(({ data }) => data)).toEqual([[1], [2]])
  })

  it('stays in the partition that it was made in', async () => {
    const { b, world, join } = await start()
    b.client.setQueryData(KEY, 'before')
    b.client.setPartition('ann')
    b.client.setQueryData(KEY, append('after'))
    await join()
    const { client } = world.partition
    expect([client, client.partition('ann')].map((one) => one.getQueryData(KEY))).toEqual([
      'before',
      ['after'],
    ])
  })

  it('is not brought back after a removal, and one after the removal stays', async () => {
    const { a, b, world, join } = await start()
    for (const id of [1, 2]) a.client.setQueryData([...KEY, id], ['a'])
    b.client.setQueryData([...KEY, 1], ['removed'])
    b.client.removeQueries(FILTER)
    b.client.setQueryData([...KEY, 2], append('b'))
    await join()
    expect([1, 2].map((id) => world.partition.client.getQueryData([...KEY, id]))).toEqual([
      undefined,
      ['b'],
    ])
  })

  it('that was rolled back blind leaves no trace', async () => {
    const { a, b, run, join } = await start()
    const inA = a.show({ staleTime: Infinity })
    await run()
    b.edit('guess', () => Promise.reject(new Error('refused')), { invalidates: false })
    await run()
    await join()
    expect(inA.data).toBe(0)
  })

  it('keeps no more than the result of very many', async () => {
    const { a, b, join } = await start()
    for (let count = 0; count < 2500; count++) b.client.setQueryData(KEY, (sum = 0) => sum + 1)
    const inA = a.show(IDLE)
    await join()
    expect([
      inA.data,
      b.port.sent.flatMap((one) => one.argumentList?.[0].value ?? []).length < 1500,
    ]).toEqual([2500, true])
  })
})

it('an invalidation resolves once another tab has refetched', async () => {
  const { a, b, server, run, join } = await start()
  const inA = a.show()
  await run()
  server.value = 1
  const seen = b.client.invalidateQueries(FILTER).then(() => inA.data)
  await join()
  expect(await seen).toBe(1)
})

describe.each(setups({ functions: 'closures', isStored: false }))('%s', (_, setup) => {
  it('an invalidation is not answered from the shared cache', async () => {
    const { a, b, server, run, join } = await start(setup)
    a.show({ staleTime: Infinity })
    await run()
    server.value = 1
    b.invalidate()
    const inB = b.show({ staleTime: Infinity })
    await join()
    expect(inB.data).toBe(1)
  })

  it('a fetch after a mutation is not answered from before it', async () => {
    const { a, b, server, run, join } = await start(setup)
    a.show({ staleTime: Infinity })
    await run()
    void b.mutate({ mutationFn: () => server.save(1) })
    await run()
    const inB = b.show({ staleTime: Infinity })
    await join()
    expect(inB.data).toBe(1)
  })

  it('its env gives way only to the values that another tab has set since', async () => {
    const { a, b, world, run, join } = await start(setup)
    a.client.setEnv({ locale: 'de' })
    await run(10)
    b.client.setEnv({ token: 'old', locale: 'fr', theme: 'dark' })
    await run(10)
    a.client.setEnv({ token: 'new' })
    await run(10)
    await join()
    const env = { token: 'new', locale: 'fr', theme: 'dark' }
    expect([world.partition.env, b.client.runtime.env]).toEqual([env, env])
  })

  it('mutations get their env, and keep their order', async () => {
    const sent: unknown[] = []
    const mutationFn = (name, { env }) =>
      later(name === 'first' ? 100 : 1).then(() => sent.push([name, env.token]))
    const { b, join } = await start(setup, { mutations: [{ mutationKey: ['save'], mutationFn }] })
    const scope = { id: 'all' }
    b.client.setEnv({ token: 'abc' })
    const results = [
      b.mutate({ mutationKey: ['save'], scope }, 'first'),
      b.mutate({ mutationFn, scope }, 'second'),
    ]
    await join()
    expect([await Promise.all(results), sent]).toEqual([
      [1, 2],
      [
        ['first', 'abc'],
        ['second', 'abc'],
      ],
    ])
  })

  it('a clear reaches the other tabs at once, and what follows it stays', async () => {
    const { a, b, world, run, join } = await start(setup)
    const onClear = vi.fn()
    a.client.subscribeToClear(onClear)
    a.show()
    await run()
    b.client.setEnv({ token: 'ann' })
    b.client.clear()
    b.client.setEnv({ user: 'bob' })
    await run(20)
    expect(onClear).toHaveBeenCalledOnce()
    await join()
    expect([onClear.mock.calls.length, world.partition.env]).toEqual([1, { user: 'bob' }])
  })

  it("another tab's clear is heard once", async () => {
    const { a, b, run, join } = await start(setup)
    const onClear = vi.fn()
    b.client.subscribeToClear(onClear)
    b.client.setQueryData(KEY, 'ann')
    a.client.clear()
    await run(20)
    expect(b.client.getQueryData(KEY)).toBe(setup.share === 'everything' ? undefined : 'ann')
    await join()
    const inA = a.show(IDLE)
    await run()
    expect([onClear.mock.calls.length, inA.data]).toEqual([1, undefined])
  })
})

it('a clear wipes the disk although its page is gone before it has joined', async () => {
  const [[, stored]] = setups({ share: 'everything', functions: 'closures', isStored: true })
  const { a, b, world, open, run } = await start(stored)
  a.client.setQueryData(KEY, 'ann')
  await run(2000)
  a.close()
  world.killWorker()
  await run()
  b.client.clear()
  b.close()
  await run()
  const inC = open().show(IDLE)
  await run(2000)
  expect([inC.shown, world.disks.all('query')]).toEqual([[], []])
})

it('a client that is disposed with nothing to send lets go of its worker and its lock', async () => {
  const { b, world, run, join } = await start()
  await run()
  b.client.dispose()
  await join()
  expect([b.port.isClosed, world.partition.tabs.size, world.lockManager.requests.length]).toEqual([
    true,
    1,
    1,
  ])
})

describe('a bad env', () => {
  class Session {}

  it.each([
    [{ auth: { refresh() {} } }, 'env.auth.refresh is a function'],
    [{ list: [Symbol()] }, 'env.list.0 is a symbol'],
    [{ session: new Session() }, 'env.session is an instance of Session and has no codec'],
  ])('throws at once: %#', async (values, problem) => {
    const { b } = await start()
    expect(() => b.client.setEnv(values)).toThrow(`setEnv() takes plain values, but ${problem}.`)
  })

  it('is not one with a date, a cycle or a class that has a codec', async () => {
    const { b, world, join } = await start(
      LIVE,
      {},
      { codecs: [{ name: 'Session', type: Session }] },
    )
    const cycle = { self: {} }
    cycle.self = cycle
    b.client.setEnv({ since: new Date(5), cycle, session: new Session() })
    await join()
    expect(Object.keys(world.partition.env)).toEqual(['since', 'cycle', 'session'])
  })

  it('goes to onError if only the full check finds it', async () => {
    const onError = vi.fn()
    const { b, join } = await start(LIVE, {}, { connect: { onError } })
    b.client.setEnv({ pending: Promise.resolve() })
    await join()
    expect(onError.mock.calls).toMatchObject([
      [{ message: expect.stringContaining('env.pending') }],
    ])
  })
})
