import { deploy, eventually, expect, headersAt, savesAt, test } from '../../storage/index.js'

const OFFLINE = { isOffline: true }

test('what two tabs queue offline outlives their reloads, and is sent once', async ({
  server,
  startTab,
}) => {
  const [a, b] = [await startTab(OFFLINE), await startTab(OFFLINE)]
  await a.save('m1', { scope: 'a' })
  await b.save('m2', { scope: 'b' })
  const queued = await a.stored('mutation')
  expect(queued).toHaveLength(2)

  for (let round = 0; round < 2; round++) {
    await Promise.all([a.reload(OFFLINE), b.reload(OFFLINE)])
    expect(await a.stored('mutation')).toEqual(queued)
  }
  const c = await startTab(OFFLINE)
  expect(await c.outbox()).toMatchObject([{ variables: 'm1' }, { variables: 'm2' }])
  expect([await c.stored('mutation'), savesAt(server)]).toEqual([queued, []])

  await Promise.all([a, b, c].map((tab) => tab.report('online')))
  await c.drains()
  expect(savesAt(server).sort()).toEqual(['m1', 'm2'])
})

test('one scope goes one at a time, though three tabs wake together', async ({
  server,
  startTab,
}) => {
  const save = server.endpoint('save').hold()
  const tabs = await Promise.all([1, 2, 3].map(() => startTab(OFFLINE)))
  const texts = ['m1', 'm2', 'm3']
  for (const [at, tab] of tabs.entries()) await tab.save(texts[at])
  for (const tab of tabs) expect(await tab.saves()).toMatchObject([{ isPaused: true }])

  const wake = () => {
    document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
    dispatchEvent(new Event('online'))
  }
  for (const [at, tab] of tabs.entries()) {
    await Promise.all(tabs.map((tab) => tab.run(wake)))
    await eventually(() => tab.saves()).toMatchObject([{ status: 'pending', isPaused: false }])
    await eventually(() => savesAt(server)).toEqual(texts.slice(0, at + 1))
    const statuses = (await tab.outbox()).map(({ status }) => status)
    expect(statuses).toEqual(['sending', 'waiting', 'waiting'].slice(0, 3 - at))
    save.releaseOne()
    await eventually(() => tab.saves()).toMatchObject([{ status: 'success', isPaused: false }])
  }
  await eventually(() => tabs[0]!.stored('mutation')).toEqual([])
  expect(savesAt(server)).toEqual(texts)
})

test('a request that a reload cuts off is sent again with the same key', async ({
  server,
  startTab,
}) => {
  const save = server.endpoint('save').hold()
  const tab = await startTab()
  await tab.shows('list', 1)
  await tab.save('m1')
  await eventually(() => save.count).toBe(1)
  const [entry] = await tab.outbox()

  await tab.restart()
  await tab.shows('list', 1)
  await eventually(() => save.count).toBe(2)
  save.release()

  await tab.drains()
  await tab.settlesOn('list', 2)
  expect(headersAt(server, 'save', 'idempotency-key')).toEqual([entry!.id, entry!.id])
})

test('an app that starts with no network sends its stored mutation once, later', async ({
  server,
  startTab,
}) => {
  const tab = await startTab(OFFLINE)
  await tab.save('m1')

  // Nothing has told this page that it is offline, so the worker tries.
  await tab.restart({ fault: 'no-network' })
  await eventually(() => tab.outbox()).toMatchObject([
    { status: 'waiting', failureCount: 0, error: { message: 'Failed to fetch' } },
  ])
  await tab.report('offline')
  await tab.run(({ probe }) => probe.restoreNetwork())
  await tab.report('online')

  await tab.drains()
  expect(savesAt(server)).toEqual(['m1'])
})

test('another tab sees a refused mutation, and retries or discards it', async ({
  server,
  startTab,
}) => {
  const save = server.endpoint('save')
  save.replyWith(({ body }) => ({ status: body === 'fine' ? 200 : 422, json: null }))
  const [a, b] = [await startTab(), await startTab()]
  await b.run((app) => {
    app.client.getOutbox().subscribe((all) => (app.kept = all.map(({ status }) => status)))
  })
  const statuses = () => b.run((app) => app.kept)
  for (const text of ['retried', 'discarded', 'fine']) await a.save(text)
  await a.close()
  await eventually(statuses).toEqual(['failed', 'failed'])

  save.returns('saved')
  await b.run(async ({ client }) => {
    const outbox = client.getOutbox()
    const [first, second] = await outbox.list()
    await outbox.discard(second!.id)
    await outbox.retry(first!.id)
  })
  await eventually(statuses).toEqual([])
  expect(savesAt(server)).toEqual(['retried', 'discarded', 'fine', 'retried'])
  const keys = headersAt(server, 'save', 'idempotency-key')
  expect(keys[3]).toBe(keys[0])
})

for (const [other, sender] of [
  ['a second build', 'build-2 SharedWorkerGlobalScope'],
  ['a leading tab', 'build-1 DedicatedWorkerGlobalScope'],
] as const) {
  test(`a SharedWorker and ${other} drain one outbox`, async ({ server, files, startTab }) => {
    const save = server.endpoint('save')
    const a = await startTab(OFFLINE)
    if (other === 'a second build') deploy(files, 'hashed')
    const b = await startTab({ ...OFFLINE, hidesSharedWorker: other === 'a leading tab' })
    const texts = Array.from({ length: 10 }, (_, at) => `m${at}`)
    for (const [at, text] of texts.entries()) await (at % 2 ? b : a).save(text)
    for (const tab of [a, b]) await eventually(() => tab.outbox()).toHaveLength(10)

    await Promise.all([a.report('online'), b.report('online')])
    for (const tab of [a, b]) {
      await eventually(() => tab.saves()).toMatchObject(Array(5).fill({ status: 'success' }))
    }
    expect(savesAt(server)).toEqual(texts)

    // B's worker waits while A's has a request out, and takes over when that worker ends.
    save.hold()
    await b.report('offline')
    await b.flush()
    await a.save('cut off')
    await eventually(() => save.count).toBe(11)
    await b.report('online')
    await b.save('last')
    const awaitedLocks = async () =>
      (await navigator.locks.query()).pending!.map(({ name }) => name)
    await eventually(() => b.run(awaitedLocks)).toContainEqual(expect.stringContaining('outbox'))
    expect(save.count).toBe(11)
    await a.crash()
    await eventually(() => save.count).toBe(12)
    save.release()

    await b.drains()
    expect(savesAt(server).slice(10)).toEqual(['cut off', 'cut off', 'last'])
    expect(new Set(headersAt(server, 'save', 'idempotency-key')).size).toBe(12)
    expect(headersAt(server, 'save', 'x-sender').slice(10)).toEqual([
      'build-1 SharedWorkerGlobalScope',
      sender,
      sender,
    ])
  })
}

test('a logout leaves nothing of the user in a tab, the worker or the disk', async ({
  server,
  startTab,
}) => {
  const slow = server.endpoint('slow').hold()
  for (const endpoint of [slow, server.endpoint('profile')]) {
    endpoint.replyWith(({ headers }) => ({ json: `of ${headers['x-user']}` }))
  }
  const ONE = { partition: 'one' }
  const [a, b] = [await startTab(ONE), await startTab(ONE)]
  await a.run(({ client }) => client.setEnv({ user: 'one' }))
  await a.shows('profile', 'of one')
  await b.shows('profile', 'of one')
  await a.observe('slow')
  await eventually(() => slow.count).toBe(1)
  await Promise.all([a.report('offline'), b.report('offline')])
  await b.flush()
  await a.save('by one', { isSigned: true })
  expect(await a.stored(undefined, 'one')).toHaveLength(2)

  await a.run(async ({ client }) => {
    client.setQueryData(['draft'], 'of one')
    client.clear()
    await client.flush()
    client.setPartition('two')
    client.setEnv({ user: 'two' })
  })
  const onlyMarker = [
    { key: [1, 'cleared'], value: expect.any(Number) },
    {
      key: [1, 'lastClear'],
      value: {
        id: expect.stringMatching(/^[\da-f]+$/),
        earlier: [],
        date: expect.any(Number),
        stamp: expect.any(Number),
      },
    },
  ]
  expect(await a.stored(undefined, 'one')).toEqual(onlyMarker)
  slow.release()
  await Promise.all([a.report('online'), b.report('online')])

  await a.settlesOn('slow', 'of two')
  await a.settlesOn('profile', 'of two')
  await b.settlesOn('profile', 'of undefined')
  await Promise.all([a.flush(), b.flush()])
  expect([await a.shown('profile'), await a.shown('slow'), await b.shown('profile')]).toEqual([
    ['of one', undefined, 'of two'],
    ['of two'],
    ['of one', undefined, 'of undefined'],
  ])
  const inWorker = await a.run(({ probe }) =>
    Promise.all(['slow', 'draft'].map((name) => probe.dataIn('one', name))),
  )
  expect(inWorker).toEqual([undefined, undefined])
  const onDisk = [await a.stored(undefined, 'one'), await a.stored(undefined, 'two')]
  expect(JSON.stringify(onDisk)).not.toContain('one')
  expect([await a.outbox(), await b.outbox(), savesAt(server)]).toEqual([[], [], []])
})
