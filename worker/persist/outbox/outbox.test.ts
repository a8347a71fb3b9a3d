import { expect, it, onTestFinished, vi } from 'vitest'
import { CancelledError, keepPreviousData, MutationObserver } from '../../../client/index.js'
import { createWorld } from '../../../e2e/world/world.js'
import { serve } from '../../host/serve.js'

const later = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const httpError = (status) => Object.assign(new Error(`HTTP ${status}`), { status })

class Money {
  constructor(readonly cents) {}
}
const codecs = [{ name: 'Money', type: Money }]

/** To tabs in development, such a build looks like a mistake in the worker's URL. */
function deployWithoutVersion(world) {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  world.deploy()
}

function setUp(definition = {}, maxAge = 1000) {
  const server = {
    requests: [],
    active: 0,
    overlaps: 0,
    delayMs: 10,
    respond: (text) => `saved ${text}`,
  }
  const queryFn = vi.fn(({ env }) => `${env.user ?? 'anybody'}'s`)
  const world = createWorld((worker, world) => ({
    defaultOptions: { queries: { queryFn, staleTime: Infinity } },
    mutations: [
      {
        mutationKey: ['save'],
        durable: true,
        invalidates: [['list']],
        async mutationFn(text, { idempotencyKey, env }) {
          server.requests.push({ text, idempotencyKey, user: env.user })
          server.overlaps += server.active++
          await later(server.delayMs)
          server.active--
          if (worker.isDead) await new Promise(() => {})
          return server.respond(text)
        },
        ...definition,
      },
    ],
    codecs,
    persist: world.persistence(worker, { maxAge }),
  }))
  const open = ({ isOnline = true, ...options } = {}) => {
    const tab = world.openTab({ connect: { onError() {}, codecs, ...options } })
    tab.onlineManager.setOnline(isOnline)
    const save = (text, more = {}) =>
      new MutationObserver(tab.client, { mutationKey: ['save'], scope: { id: 'notes' }, ...more })
        .mutate(text)
        .catch((error) => error)
    return Object.assign(tab, { save })
  }
  const sent = () => server.requests.map(({ text }) => text)
  return { world, server, queryFn, open, sent }
}

it('stores a mutation before it sends it, and leaves nothing behind', async () => {
  const { world, server, open } = setUp()
  server.respond = () => world.disks.all('mutation').map(({ value }) => value.variables.value)
  const result = open().save('a')
  await world.run()
  expect([await result, world.disks.all('mutation')]).toEqual([['a'], []])
})

it('sends in order, once each, what was queued offline before a restart', async () => {
  const { world, server, open, sent } = setUp()
  const tabs = [open({ isOnline: false }), open({ isOnline: false })]
  for (const [at, text] of ['a', 'b', 'c', 'd'].entries()) {
    void tabs[at % 2].save(text, { onMutate: () => at === 0 && later(20) })
    await world.run(5)
  }
  await world.run(60_000)
  for (const tab of tabs) tab.process.kill()
  world.killWorker()

  open()
  await world.run(200)
  expect([sent(), server.overlaps]).toEqual([['a', 'b', 'c', 'd'], 0])
})

it.each([1, 3, 4, 6, 8, 12, 17, 18, 19, 20])(
  'gives its tab the result, under one key, if the worker dies after %i ms',
  async (ms) => {
    const { world, server, open } = setUp()
    const a = open()
    await world.run()
    const result = a.save('a')
    await world.run(ms)
    world.killWorker()
    await world.run(200)
    expect(await result).toBe('saved a')
    expect(new Set(server.requests.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(1)
  },
)

it('shows its tab that it is paused, and then that it is not', async () => {
  const { world, open } = setUp()
  const a = open({ isOnline: false })
  void a.save('a')
  await world.run()
  const [mutation] = a.client.getMutationCache().getAll()
  expect(mutation.state.isPaused).toBe(true)
  a.onlineManager.setOnline(true)
  await world.run(8)
  expect(mutation.state).toMatchObject({ status: 'pending', isPaused: false })
})

it('invalidates though the calling tab is gone', async () => {
  const { world, queryFn, open } = setUp()
  const [a, b] = [open(), open()]
  b.observe({ queryKey: ['list'] })
  await world.run()
  void a.save('a')
  await world.run(3)
  a.process.kill()
  await world.run(200)
  expect(queryFn).toHaveBeenCalledTimes(2)
})

it('lets two builds drain one outbox without sending anything twice', async () => {
  const { world, server, open, sent } = setUp()
  const old = open({ isOnline: false })
  const results = Promise.all(['a', 'b', 'c'].map((text) => old.save(text)))
  await world.run()
  deployWithoutVersion(world)
  const newer = open({ isOnline: false })
  await world.run()

  for (const tab of [newer, old]) tab.onlineManager.setOnline(true)
  await world.run(300)
  expect([sent(), server.overlaps]).toEqual([['a', 'b', 'c'], 0])
  expect(await results).toEqual(['saved a', 'saved b', 'saved c'])
})

it('retries a passing failure, and does not count those of a device that is offline', async () => {
  const { world, server, open } = setUp()
  server.respond = () => Promise.reject(new TypeError('Failed to fetch'))
  world.isDeviceOffline = true
  const result = open().save('a')
  await world.run(600_000)
  world.isDeviceOffline = false
  await world.run(20_000)
  server.respond = () => 'saved'
  await world.run(30_000)
  expect(await result).toBe('saved')
})

it('keeps a refused mutation in view without blocking, until a tab retries or discards it', async () => {
  const { world, server, open, sent } = setUp()
  server.respond = (text) => (text === 'good' ? 'saved' : Promise.reject(httpError(422)))
  const [a, b] = [open(), open()]
  let entries
  const outbox = b.client.getOutbox()
  outbox.subscribe((now) => (entries = now))
  const results = Promise.all(['bad', 'worse', 'good'].map((text) => a.save(text)))
  await world.run(200)
  expect(await results).toMatchObject([{ status: 422 }, { status: 422 }, 'saved'])
  expect(entries).toMatchObject([
    { variables: 'bad', mutationKey: ['save'], status: 'failed', error: { status: 422 } },
    { variables: 'worse', status: 'failed' },
  ])

  world.killWorker()
  server.respond = () => 'saved'
  const changes = Promise.all([outbox.retry(entries[0].id), outbox.discard(entries[1].id)])
  const unknown = outbox.retry('nothing').catch((error) => error.message)
  await world.run(200)
  await changes
  expect([sent(), entries]).toEqual([['bad', 'worse', 'good', 'bad'], []])
  expect(await unknown).toMatch(/no entry with the id "nothing"/)
})

it('gives each attempt the variables as they were, with their classes', async () => {
  const { world, server, open, sent } = setUp()
  server.respond = (variables) => {
    variables.wasSeen = true
    if (server.requests.length < 3) throw httpError(503)
    return 'saved'
  }
  void open().save({ price: new Money(5) })
  await world.run(500)
  expect(world.disks.all('mutation')[0].value.variables.value).not.toHaveProperty('wasSeen')
  await world.run(10_000)
  expect(sent().map(({ price }) => price)).toStrictEqual(Array(3).fill(new Money(5)))
})

it('does not overtake a mutation that another worker stored and never told of', async () => {
  const { world, open, sent } = setUp()
  const tab = open({ isOnline: false })
  void tab.save('second')
  await world.run()
  const [records] = world.disks.databases.values()
  const { value } = records[0]
  const first = { ...value, id: 'x', queuedAt: value.queuedAt - 1, variables: { value: 'first' } }
  records.push({ key: [1, 'mutation', 'x', value.stamp], value: first })
  tab.onlineManager.setOnline(true)
  await world.run(1000)
  expect(sent()).toEqual(['first', 'second'])
})

it('keeps an invalidation though the page reloads as soon as it has the result', async () => {
  const { world, queryFn, open } = setUp({}, 60_000)
  const tab = open()
  void tab.client.prefetchQuery({ queryKey: ['list'] })
  await world.run(1000)
  const result = tab.save('a')
  await world.run(100)
  expect(await result).toBe('saved a')
  tab.process.kill()
  world.killWorker()
  open().observe({ queryKey: ['list'] })
  await world.run()
  expect(queryFn).toHaveBeenCalledTimes(2)
})

it('evicts every query, if it has to, to store a mutation', async () => {
  const { world, open } = setUp()
  const tab = open()
  for (const key of 'abcdefgh') tab.client.setQueryData([key], key)
  await world.run(500)
  world.disks.fault = (_, change) => {
    if (change?.put?.length && world.disks.all('query').length > 0)
      throw new DOMException('No space.', 'QuotaExceededError')
  }
  const result = tab.save('a')
  await world.run(500)
  expect(await result).toBe('saved a')
})

it('sends a stored mutation by itself once a disk that failed to open is back', async () => {
  const { world, open, sent } = setUp()
  const tab = open({ isOnline: false })
  void tab.save('a')
  await world.run()
  tab.process.kill()
  world.killWorker()
  world.disks.fault = () => {
    throw null
  }
  const counts = []
  open()
    .client.getOutbox()
    .subscribe(({ length }) => counts.push(length))
  await world.run(1000)
  world.disks.fault = () => {}
  await world.run(60_000)
  expect([sent(), counts.join('')]).toEqual([['a'], expect.stringMatching(/^01+0$/)])
})

it('shows nothing of the old user again if news of a clear outruns the clear', async () => {
  const { world, open } = setUp()
  const [a, b] = [open(), open()]
  a.client.setQueryData(['profile'], 'old user')
  await world.run()
  const shown = []
  const { observer } = b.observe({ queryKey: ['profile'], enabled: false })
  await world.run()
  observer.subscribe(({ data }) => shown.push(data))
  a.port.latencyMs = a.workerPort.latencyMs = () => 500
  a.client.clear()
  await world.run(2000)
  expect(new Set(shown)).toEqual(new Set([undefined]))
})

it('waits for env, which is never stored', async () => {
  const { world, server, open } = setUp({ waitForEnv: ['user'] })
  const a = open({ isOnline: false })
  a.client.setEnv({ user: 'secret' })
  void a.save('a')
  await world.run()
  expect(JSON.stringify([...world.disks.databases])).not.toContain('secret')
  a.process.kill()
  world.killWorker()

  const b = open()
  await world.run(60_000)
  expect(server.requests).toEqual([])
  b.client.setEnv({ user: 'ann' })
  await world.run()
  expect(server.requests).toMatchObject([{ text: 'a', user: 'ann' }])
})

it.each(['fails', 'hangs'])(
  'rejects, and never sends, what a disk that %s could not store',
  async (how) => {
    const { world, open, sent } = setUp()
    const a = open()
    await world.run()
    if (how === 'hangs') world.disks.hang()
    else world.disks.fault = () => JSON.parse('broken')
    const outcomes = Promise.all([a.save('a'), a.client.flush().catch((error) => error)])
    await world.run(11_000)
    expect(await outcomes).toMatchObject([{ name: 'StorageError' }, { name: 'StorageError' }])

    world.disks.fault = () => {}
    world.disks.recover()
    await world.run()
    world.killWorker()
    await world.run(1000)
    expect(sent()).toEqual([])
  },
)

it('refuses a durable mutation without persistence, at the start', () => {
  const mutations = [{ mutationKey: ['save'], durable: true }]
  expect(() => serve({ mutations })).toThrow(/\["save"\] is durable, so serve\(\) needs persist/)
})

it('wipes every tab, the worker and the disk at a logout, and runs no rollback', async () => {
  const { world, queryFn, open, sent } = setUp()
  const [a, b] = [open(), open()]
  a.client.setEnv({ user: 'ann' })
  const watches = [a, b].map((tab) =>
    tab.observe({ queryKey: ['list'], placeholderData: keepPreviousData }),
  )
  await world.run(500)
  queryFn.mockImplementationOnce(() => later(1000).then(() => "ann's, late"))
  void b.client.prefetchQuery({ queryKey: ['slow'] })
  await world.run()
  for (const tab of [a, b]) tab.onlineManager.setOnline(false)
  const onError = () => b.client.setQueryData(['list'], "ann's, rolled back")
  const closure = vi.fn()
  const outcomes = Promise.all([
    b.save("ann's", { onError }),
    b.save('', { mutationFn: closure, onError }),
  ])
  await world.run()
  b.client.setQueryData(['unsaved'], "ann's")
  await world.run(5)

  a.client.clear()
  b.client.setQueryData(['raced'], "ann's")
  expect(watches[0].now().data).toBeUndefined()
  await world.run()
  for (const tab of [a, b]) tab.onlineManager.setOnline(true)
  await world.run(5000)

  expect(watches.map(({ now }) => now().data)).toEqual(["anybody's", "anybody's"])
  expect(await outcomes).toEqual([expect.any(CancelledError), expect.any(CancelledError)])
  expect([sent(), closure.mock.calls]).toEqual([[], []])
  const remains = [
    [...world.disks.databases],
    world.partition.cache.findAll({}).map(({ state }) => state),
    world.partition.env,
  ]
  expect(JSON.stringify([remains, b.client.getQueriesData({})])).not.toContain('ann')
})

it('lets the mutation that logs out finish, and keeps what follows the clear', async () => {
  const { world, open, sent } = setUp()
  const a = open()
  const onSuccess = vi.fn()
  void a.save('', { scope: undefined, onSuccess, mutationFn: async () => a.client.clear() })
  await world.run(0)
  a.client.setQueryData(['after'], 'kept')
  void a.save('after')
  await world.run(500)
  expect([onSuccess.mock.calls.length, sent(), world.disks.all('query').length]).toEqual([
    1,
    ['after'],
    1,
  ])
})

it('clears the tabs of another build too', async () => {
  const { world, open } = setUp()
  const old = open()
  old.client.setQueryData(['list'], "ann's")
  await world.run()
  const oldPartition = world.partition
  deployWithoutVersion(world)
  const newer = open()
  await world.run()
  newer.client.clear()
  await world.run(1000)
  const copies = [old.client, oldPartition.client].map((client) => client.getQueryData(['list']))
  expect([copies, world.disks.all('query')]).toEqual([[undefined, undefined], []])
})

it("swaps partitions under a mounted observer, with no flash of the other user's data", async () => {
  const { world, server, queryFn, open } = setUp()
  const a = open({ partition: 'ann' })
  a.client.setEnv({ user: 'ann' })
  const { results, now, observer } = a.observe({
    queryKey: ['list', 1],
    placeholderData: keepPreviousData,
  })
  await world.run()
  a.onlineManager.setOnline(false)
  observer.setOptions({
    ...observer.options,
    queryKey: ['list', 2],
    queryHash: undefined,
    _defaulted: false,
  })
  void a.save("ann's note")
  await world.run()
  expect(now().data).toBe("ann's")

  results.length = 0
  a.client.setPartition('bob')
  a.client.setEnv({ user: 'bob' })
  a.onlineManager.setOnline(true)
  await world.run(1000)
  expect([...new Set(results.map(({ data }) => data))]).toEqual([undefined, "bob's"])
  expect(server.requests).toEqual([])

  queryFn.mockClear()
  a.client.setPartition('ann')
  a.client.setEnv({ user: 'ann' })
  await world.run(1000)
  expect([now().data, server.requests]).toMatchObject([
    "ann's",
    [{ text: "ann's note", user: 'ann' }],
  ])
})
