import type { Reply } from '../../harness/endpoint.js'
import { eventually, expect, headersAt, savesAt, test } from '../../storage/index.js'

/** Well past the ten retries that other errors get. */
const ATTEMPTS = 25

const OUTAGES: Record<string, () => Reply | Promise<Reply>> = {
  'a connection that is reset': () => ({ cutOff: 'before the response' }),
  'a response that breaks off': () => ({ cutOff: 'within the body' }),
  'a request that times out': () => new Promise(() => {}),
  'a 503': () => ({ status: 503 }),
}

for (const [outage, reply] of Object.entries(OUTAGES)) {
  test(`${outage} uses up no retries`, async ({ server, startTab }) => {
    const save = server.endpoint('save').replyWith(reply)
    const tab = await startTab({ attemptMs: outage.includes('times out') ? 100 : undefined })
    await tab.save('m1')

    await tab.attempts(ATTEMPTS)
    expect(await tab.outbox()).toMatchObject([{ failureCount: 0 }])

    save.returns('saved')
    await eventually(() => tab.saves()).toMatchObject([{ status: 'success' }])
    expect(new Set(headersAt(server, 'save', 'idempotency-key')).size).toBe(1)
  })
}

test('a server that is not listening uses up no retries, and its scope keeps its order', async ({
  server,
  startTab,
}) => {
  const tab = await startTab()
  await server.close()
  for (const text of ['m1', 'm2']) await tab.save(text)

  await tab.attempts(ATTEMPTS)
  expect(await tab.outbox()).toMatchObject([{ failureCount: 0 }, { failureCount: 0 }])

  await server.listen()
  await tab.drains()
  expect(savesAt(server)).toEqual(['m1', 'm2'])
})

test('a rest that the server asks for holds across a reload', async ({ server, startTab }) => {
  const save = server.endpoint('save')
  save.replyWith(() =>
    save.count > 1 ? { json: 'saved' } : { status: 429, headers: { 'retry-after': '8' } },
  )
  const tab = await startTab()
  await tab.save('m1')
  await eventually(() => tab.outbox()).toMatchObject([
    { status: 'waiting', error: { status: 429 } },
  ])
  await tab.flush()

  await tab.restart()
  await tab.report('offline')
  await tab.report('online')

  await tab.drains()
  expect(save.count).toBe(2)
  // Browsers round their clocks.
  expect(save.gapsMs[0]).toBeGreaterThan(7990)
})

test('with pauseOn, what an expired token held up is sent in order with the next', async ({
  server,
  startTab,
}) => {
  server
    .endpoint('save')
    .replyWith(({ headers }) => ({ status: headers['x-user'] === 'new' ? 200 : 401, json: null }))
  const [a, b] = [await startTab({ isOffline: true }), await startTab({ isOffline: true })]
  await a.run(({ client }) => client.setEnv({ user: 'expired' }))
  for (const text of ['m1', 'm2', 'm3']) await a.save(text, { pausesOn401: true })

  await a.report('online')
  await eventually(() => b.outbox()).toMatchObject([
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

for (const [caller, config] of [
  ['only its key', {}],
  ['its definition', { hasDefinition: true }],
  ['a load that fails too', { givesLoad: true }],
] as const) {
  test(`with no worker to be had, flush rejects for a mutation given ${caller}`, async ({
    server,
    startTab,
    killWorker,
  }) => {
    const notes = server.endpoint('addNote')
    const tab = await startTab({ ...config, isOffline: true })
    await server.close()
    await killWorker(tab)
    await eventually(() => tab.connection()).not.toMatchObject({
      mode: 'shared-worker',
      status: 'connected',
    })

    expect(await tab.addNote('at once')).toMatchObject({ isError: true })
    await eventually(() => tab.connection()).toMatchObject({ mode: 'in-thread' })
    expect(await tab.addNote('after the fallback')).toMatchObject({ isError: true })

    await server.listen()
    await tab.report('online')
    await eventually(() => tab.connection()).toEqual({ mode: 'shared-worker', status: 'connected' })
    expect(await tab.addNote('after the return')).toBeUndefined()

    // The caller is told the truth about each: it went out once, or it failed and never did.
    const statuses = async () => (await tab.saves()).map(({ status }) => status)
    await eventually(statuses).not.toContain('pending')
    await tab.drains()
    const ended = await statuses()
    const ids = ['at once', 'after the fallback', 'after the return']
    expect(ended[2]).toBe('success')
    expect(notes.requests.map(({ body }) => body)).toEqual(
      ids.filter((_, at) => ended[at] === 'success').map((id) => ({ id })),
    )
  })
}
