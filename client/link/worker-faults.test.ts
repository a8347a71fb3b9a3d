import { expect, it, vi } from 'vitest'
import { MutationObserver, OutcomeUnknownError } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

const later = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value))
const mutate = ({ client }, options) =>
  new MutationObserver(client, options).mutate().catch((error) => error)
const count = { queryKey: ['count'], enabled: false }

it('keeps showing fresh data through a restart, and needs no request for it', async () => {
  const queryFn = vi.fn(() => ({ rows: [1] }))
  const world = createWorld({ queries: [{ queryKey: ['todos'], queryFn, staleTime: 60_000 }] })
  const a = world.openTab()
  const { results } = a.observe({ queryKey: ['todos'] })
  await world.run()
  const statuses = []
  a.client.subscribeToConnection(({ status }) => statuses.push(status))
  results.length = 0

  world.killWorker()
  await world.run()
  const { now } = world.openTab().observe({ queryKey: ['todos'] })
  await world.run()
  expect(statuses).toEqual(['reconnecting', 'connected'])
  expect([results, now().data, queryFn.mock.calls.length]).toEqual([[], { rows: [1] }, 1])
})

it('applies once a write that another tab heard of and its own tab did not', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  const [watchA] = [a, b].map((tab) => tab.observe(count))
  await world.run()
  a.workerPort.filter = () => false
  a.client.setQueryData(['count'], (n = 0) => n + 1)
  await world.run()
  expect(b.client.getQueryData(['count'])).toBe(1)

  world.killWorker()
  await world.run()
  expect(world.partition.client.getQueryData(['count'])).toBe(1)
  expect(watchA.results.map(({ data }) => data)).not.toContain(2)
})

it('waits for the slow tab that has the only current copy', async () => {
  const world = createWorld()
  const [slow, behind] = [world.openTab({ latencyMs: 100 }), world.openTab()]
  behind.observe(count)
  await world.run(500)
  behind.workerPort.filter = () => false
  slow.client.setQueryData(['count'], 10)
  await world.run(500)

  world.killWorker()
  behind.client.setQueryData(['count'], (n = 0) => n + 1)
  await world.run(1000)
  expect([slow, behind].map(({ client }) => client.getQueryData(['count']))).toEqual([11, 11])
})

it('does not wait long for a frozen tab, whose older copy then loses', async () => {
  const world = createWorld()
  const [frozen, b] = [world.openTab(), world.openTab()]
  frozen.client.setQueryData(['count'], 1)
  b.observe(count)
  await world.run()
  frozen.process.pause()
  world.killWorker()
  b.client.setQueryData(['count'], (n) => n + 1)
  await world.run(2100)
  expect(world.partition.client.getQueryData(['count'])).toBe(2)

  frozen.process.resume()
  await world.run()
  expect(frozen.client.getQueryData(['count'])).toBe(2)
})

it('keeps cleared data cleared, though only a sleeping tab is left to ask', async () => {
  const world = createWorld()
  const [asleep, b] = [world.openTab(), world.openTab()]
  asleep.client.setQueryData(['secret'], 'of user 1')
  asleep.client.setEnv({ token: 'of user 1' })
  await world.run()
  asleep.goAway()
  await world.run()
  b.client.clear()
  await world.run()
  b.process.kill()
  world.killWorker()

  asleep.comeBack()
  await world.run()
  expect(asleep.client.getQueryData(['secret'])).toBeUndefined()
  expect([world.partition.client.getQueryData(['secret']), world.partition.env]).toEqual([
    undefined,
    {},
  ])
})

it('hands on the latest env, also that of a tab which has closed', async () => {
  const world = createWorld()
  const [a, b] = [world.openTab(), world.openTab()]
  a.client.setEnv({ token: 'old', region: 'eu' })
  await world.run()
  b.client.setEnv({ token: 'new' })
  await world.run()
  b.process.kill()
  world.killWorker()
  await world.run()
  expect(world.partition.env).toEqual({ token: 'new', region: 'eu' })
})

it('carries on with pending fetches, invalidations and polls', async () => {
  const queryFn = vi.fn(() => later(100, 'data'))
  const world = createWorld({ defaultOptions: { queries: { queryFn } } })
  const a = world.openTab()
  a.observe({ queryKey: ['polled'], refetchInterval: 1000 })
  await world.run(200)
  const pending = [a.client.invalidateQueries(), a.client.fetchQuery({ queryKey: ['other'] })]
  await world.run()
  world.killWorker()
  await world.run(200)
  expect(await Promise.all(pending)).toEqual([undefined, 'data'])

  queryFn.mockClear()
  await world.run(1000)
  expect(queryFn).toHaveBeenCalledOnce()
})

it('says that the outcome of a mutation in the worker is unknown, and runs none twice', async () => {
  const [inWorker, inTab] = [vi.fn(() => later(500, 1)), vi.fn(() => later(500, 'closure'))]
  const world = createWorld({ mutations: [{ mutationKey: ['save'], mutationFn: inWorker }] })
  const a = world.openTab()
  const outcomes = Promise.all([
    mutate(a, { mutationKey: ['save'] }),
    mutate(a, { mutationFn: inTab, scope: { id: 'cart' } }),
    mutate(a, { mutationFn: async () => 'waited', scope: { id: 'cart' } }),
  ])
  await world.run()
  world.killWorker()
  await world.run(1000)

  expect(await outcomes).toEqual([expect.any(OutcomeUnknownError), 'closure', 'waited'])
  expect([inWorker, inTab].map(({ mock }) => mock.calls.length)).toEqual([1, 1])
})

it('rejects a flush that is under way when a mutation ends as unknown, and no later one', async () => {
  const world = createWorld({
    mutations: [{ mutationKey: ['save'], mutationFn: () => later(500) }],
  })
  const a = world.openTab()
  void mutate(a, { mutationKey: ['save'] })
  await world.run()
  world.killWorker()
  const during = a.client.flush().catch((error) => error)
  await world.run(1000)
  const after = a.client.flush()
  await world.run()
  expect([await during, await after]).toEqual([expect.any(OutcomeUnknownError), undefined])
})

it('keeps a mutation that was waiting for the network', async () => {
  const mutationFn = vi.fn(async () => 'saved')
  const world = createWorld({ mutations: [{ mutationKey: ['save'], mutationFn }] })
  const a = world.openTab()
  a.onlineManager.setOnline(false)
  const outcome = mutate(a, { mutationKey: ['save'] })
  await world.run()
  world.killWorker()
  await world.run()
  a.onlineManager.setOnline(true)
  await world.run()
  expect([await outcome, mutationFn.mock.calls.length]).toEqual(['saved', 1])
})

it('backs off from a worker that keeps dying, and then goes on alone', async () => {
  const world = createWorld((worker) => (worker.clock.after(20, () => worker.kill()), {}))
  const a = world.openTab()
  const { now } = a.observe({ queryKey: ['todos'], queryFn: () => later(100, 'data') })
  await world.run(1000)
  expect(world.workersStarted).toBe(5)
  await world.run(1000)
  expect(a.client.getConnection()).toMatchObject({ mode: 'in-thread', reason: 'worker-lost' })
  expect([world.workersStarted, now().data]).toEqual([6, 'data'])
})

it('dials again soon if the first dial after a death is lost', async () => {
  const world = createWorld()
  const a = world.openTab()
  await world.run()
  a.client.subscribeToConnection(() => queueMicrotask(() => a.ports.length === 2 && a.port.close()))

  world.killWorker()
  await world.run(100)
  expect(a.client.getConnection().status).toBe('reconnecting')
  await world.run(200)
  expect(a.client.getConnection()).toEqual({ mode: 'shared-worker', status: 'connected' })
})

it('gives up on a worker that hangs', async () => {
  const world = createWorld()
  const a = world.openTab()
  await world.run()
  world.worker.process.pause()
  const fetched = a.client.fetchQuery({ queryKey: ['todos'], queryFn: () => 'data' })
  await world.run(20_000)
  expect(a.client.getConnection()).toMatchObject({ mode: 'in-thread', reason: 'timeout' })
  expect(await fetched).toBe('data')
})

it('notices a blank worker behind its port', async () => {
  const world = createWorld()
  const a = world.openTab()
  a.client.setQueryData(['count'], 1)
  await world.run()
  // The new worker gets the old port, and no lock tells of it.
  world.locks.forgetWaiters()
  world.killWorker()
  world.worker.server.accept(a.workerPort.movedTo(world.worker.process))

  a.client.setQueryData(['count'], (n) => n + 1)
  await world.run()
  expect(world.partition.client.getQueryData(['count'])).toBe(2)
})

it('turns away another build, and tells the older tab', async () => {
  const world = createWorld({ version: '1' })
  const old = world.openTab({ connect: { version: '1' } })
  old.client.setQueryData(['count'], 'old shape')
  await world.run()
  vi.stubGlobal('navigator', { locks: { request: () => Promise.reject(new Error('No leader.')) } })
  const newer = world.openTab({ connect: { version: '2' } })
  const reasons = []
  newer.client.subscribeToConnection(({ reason }) => reasons.push(reason))
  const { results } = newer.observe(count)
  await world.run()
  vi.unstubAllGlobals()

  expect(reasons).toContain('version-mismatch')
  expect(results.map(({ data }) => data)).not.toContain('old shape')
  const outdated = [old, newer].map(({ client }) => client.getConnection().isOutdated)
  expect(outdated).toEqual([true, undefined])
})

it('ignores fields that it does not know, in both directions', async () => {
  const world = createWorld()
  const a = world.openTab()
  await world.run(1)
  const embellish = (value) => {
    for (const part of [value, ...(value.updates ?? []), ...(Array.isArray(value) ? value : [])]) {
      part.fromTheFuture = 1
    }
  }
  for (const port of [a.port, a.workerPort]) {
    port.filter = (message) => (
      message.argumentList && embellish(message.argumentList[0].value),
      true
    )
  }
  const { now } = a.observe({ queryKey: ['todos'], queryFn: () => 'data' })
  await world.run()
  expect([now().data, world.partition.client.getQueryData(['todos'])]).toEqual(['data', 'data'])
})

it('passes what the worker did not catch to every tab', async () => {
  const world = createWorld()
  const onError = vi.fn()
  world.openTab({ connect: { onError } })
  world.openTab({ connect: { onError } })
  await world.run()
  world.partition.partitions.reportUncaught(
    Object.assign(new Error('socket closed'), { code: 1006 }),
  )
  await world.run()
  expect(onError.mock.calls).toEqual(Array(2).fill([expect.objectContaining({ code: 1006 })]))
})
