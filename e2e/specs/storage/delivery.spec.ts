import type { Reply } from '../../harness/endpoint.js'
import {
  eventually,
  expect,
  headersAt,
  savesAt,
  STORAGE,
  test,
  type TabConfig,
} from '../../harness/index.js'
import {
  addNote,
  enqueue,
  outboxDrains,
  outboxOf,
  workerAttempts,
} from '../../harness/storage/outbox.js'

test.use({ setup: STORAGE })

/** Well past the ten retries that other errors get. */
const ATTEMPTS = 25

const OUTAGES: Record<string, () => Reply | Promise<Reply>> = {
  'a connection that is reset': () => ({ cutOff: 'before the response' }),
  'a response that breaks off': () => ({ cutOff: 'within the body' }),
  'a request that times out': () => new Promise(() => {}),
  'a 503': () => ({ status: 503 }),
}

for (const [outage, reply] of Object.entries(OUTAGES)) {
  test(`${outage} uses up no retries`, async ({ server, openTab }) => {
    const save = server.endpoint('save').replyWith(reply)
    const tab = await openTab({ attemptMs: outage.includes('times out') ? 100 : undefined })
    await enqueue(tab, 'm1')

    await workerAttempts(tab, ATTEMPTS)
    expect(await outboxOf(tab)).toMatchObject([{ failureCount: 0 }])

    save.returns('saved')
    await eventually(() => tab.saves()).toMatchObject([{ status: 'success' }])
    expect(new Set(headersAt(server, 'save', 'idempotency-key')).size).toBe(1)
  })
}

test('a server that is not listening uses up no retries, and its scope keeps its order', async ({
  server,
  openTab,
}) => {
  const tab = await openTab()
  await server.close()
  for (const text of ['m1', 'm2']) await enqueue(tab, text)

  await workerAttempts(tab, ATTEMPTS)
  expect(await outboxOf(tab)).toMatchObject([{ failureCount: 0 }, { failureCount: 0 }])

  await server.listen()
  await outboxDrains(tab)
  expect(savesAt(server)).toEqual(['m1', 'm2'])
})

test('a rest that the server asks for holds across a reload', async ({ server, openTab }) => {
  const save = server.endpoint('save')
  save.replyWith(() =>
    save.count > 1 ? { json: 'saved' } : { status: 429, headers: { 'retry-after': '8' } },
  )
  const tab = await openTab()
  await enqueue(tab, 'm1')
  await eventually(() => outboxOf(tab)).toMatchObject([
    { status: 'waiting', error: { status: 429 } },
  ])
  await tab.flush()

  await tab.restart()
  await tab.report('offline')
  await tab.report('online')

  await outboxDrains(tab)
  expect(save.count).toBe(2)
  // Browsers round their clocks.
  expect(save.gapsMs[0]).toBeGreaterThan(7990)
})

test('with pauseOn, what an expired token held up is sent in order with the next', async ({
  server,
  openTab,
}) => {
  server
    .endpoint('save')
    .replyWith(({ headers }) => ({ status: headers['x-user'] === 'new' ? 200 : 401, json: null }))
  const [a, b] = [await openTab({ isOffline: true }), await openTab({ isOffline: true })]
  await a.run(({ client }) => client.setEnv({ user: 'expired' }))
  for (const text of ['m1', 'm2', 'm3']) await enqueue(a, text, { kind: 'pausing' })

  await a.report('online')
  await eventually(() => outboxOf(b)).toMatchObject([
    { status: 'waiting', isPaused: true, failureCount: 0, error: { status: 401 } },
    { status: 'waiting' },
    { status: 'waiting' },
  ])
  await b.run(({ client }) => (client.setEnv({ user: 'expired' }), client.flush()))
  await b.run(({ client }) => client.setEnv({ user: 'new' }))

  await eventually(() => a.saves()).toMatchObject(Array(3).fill({ status: 'success' }))
  expect(savesAt(server)).toEqual(['m1', 'm1', 'm2', 'm3'])
  expect(headersAt(server, 'save', 'x-user')).toEqual(['expired', 'new', 'new', 'new'])
})

const CALLERS: [string, TabConfig][] = [
  ['only its key', {}],
  ['its definition', { hasDefinition: true }],
  ['a load that fails too', { gives: ['worker', 'load'] }],
]

for (const [caller, config] of CALLERS) {
  test(`with no worker to be had, flush rejects for a mutation given ${caller}`, async ({
    server,
    openTab,
    worker,
  }) => {
    const notes = server.endpoint('addNote')
    const tab = await openTab({ ...config, isOffline: true })
    await server.close()
    await worker.kill()
    await eventually(() => tab.connection()).not.toMatchObject({
      mode: 'shared-worker',
      status: 'connected',
    })

    expect(await addNote(tab, 'at once')).toMatchObject({ isError: true })
    await eventually(() => tab.connection()).toMatchObject({ mode: 'in-thread' })
    expect(await addNote(tab, 'after the fallback')).toMatchObject({ isError: true })

    await server.listen()
    await tab.report('online')
    await tab.joins()
    expect(await addNote(tab, 'after the return')).toBeUndefined()

    // The caller is told the truth about each: it went out once, or it failed and never did.
    const statuses = async () => (await tab.saves()).map(({ status }) => status)
    await eventually(statuses).not.toContain('pending')
    await outboxDrains(tab)
    const ended = await statuses()
    const ids = ['at once', 'after the fallback', 'after the return']
    expect(ended[2]).toBe('success')
    expect(notes.requests.map(({ body }) => body)).toEqual(
      ids.filter((_, at) => ended[at] === 'success').map((id) => ({ id })),
    )
  })
}
