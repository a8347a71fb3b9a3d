import { eventually, expect, headersAt, savesAt, STORAGE, test } from '../../harness/index.js'
import { deploy } from '../../harness/site-files.js'
import { storedRecords } from '../../harness/storage/disk.js'
import { enqueue, outboxDrains, outboxOf } from '../../harness/storage/outbox.js'

test.use({ setup: STORAGE })

const OFFLINE = { isOffline: true }

test('what two tabs queue offline outlives their reloads, and is sent once', async ({
  server,
  openTab,
}) => {
  const [a, b] = [await openTab(OFFLINE), await openTab(OFFLINE)]
  await enqueue(a, 'm1', { scope: 'a' })
  await enqueue(b, 'm2', { scope: 'b' })
  const queued = await storedRecords(a, 'mutation')
  expect(queued).toHaveLength(2)

  for (let round = 0; round < 2; round++) {
    await Promise.all([a.reload(OFFLINE), b.reload(OFFLINE)])
    expect(await storedRecords(a, 'mutation')).toEqual(queued)
  }
  const c = await openTab(OFFLINE)
  expect(await outboxOf(c)).toMatchObject([{ variables: 'm1' }, { variables: 'm2' }])
  expect([await storedRecords(c, 'mutation'), savesAt(server)]).toEqual([queued, []])

  await Promise.all([a, b, c].map((tab) => tab.report('online')))
  await outboxDrains(c)
  expect(savesAt(server).sort()).toEqual(['m1', 'm2'])
})

test('one scope goes one at a time, though three tabs wake together', async ({
  server,
  openTab,
}) => {
  const save = server.endpoint('save').hold()
  const tabs = await Promise.all([1, 2, 3].map(() => openTab(OFFLINE)))
  const texts = ['m1', 'm2', 'm3']
  for (const [at, tab] of tabs.entries()) await enqueue(tab, texts[at])
  for (const tab of tabs) expect(await tab.saves()).toMatchObject([{ isPaused: true }])

  const wake = () => {
    document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
    dispatchEvent(new Event('online'))
  }
  for (const [at, tab] of tabs.entries()) {
    await Promise.all(tabs.map((tab) => tab.run(wake)))
    await eventually(() => tab.saves()).toMatchObject([{ status: 'pending', isPaused: false }])
    await eventually(() => savesAt(server)).toEqual(texts.slice(0, at + 1))
    const statuses = (await outboxOf(tab)).map(({ status }) => status)
    expect(statuses).toEqual(['sending', 'waiting', 'waiting'].slice(0, 3 - at))
    save.releaseOne()
    await eventually(() => tab.saves()).toMatchObject([{ status: 'success', isPaused: false }])
  }
  await eventually(() => storedRecords(tabs[0]!, 'mutation')).toEqual([])
  expect(savesAt(server)).toEqual(texts)
})

test('a request that a reload cuts off is sent again with the same key', async ({
  server,
  openTab,
}) => {
  const save = server.endpoint('save').hold()
  const tab = await openTab()
  await tab.shows('list', 1)
  await enqueue(tab, 'm1')
  await eventually(() => save.count).toBe(1)
  const [entry] = await outboxOf(tab)

  await tab.restart()
  await tab.shows('list', 1)
  await eventually(() => save.count).toBe(2)
  save.release()

  await outboxDrains(tab)
  await tab.settlesOn('list', 2)
  expect(headersAt(server, 'save', 'idempotency-key')).toEqual([entry!.id, entry!.id])
})

test('an app that starts with no network sends its stored mutation once, later', async ({
  server,
  openTab,
}) => {
  const tab = await openTab(OFFLINE)
  await enqueue(tab, 'm1')

  // Nothing has told this page that it is offline, so the worker tries.
  await tab.restart({ fault: 'no-network' })
  await eventually(() => outboxOf(tab)).toMatchObject([
    { status: 'waiting', failureCount: 0, error: { message: 'Failed to fetch' } },
  ])
  await tab.report('offline')
  await tab.run(({ probe }) => probe.restoreNetwork())
  await tab.report('online')

  await outboxDrains(tab)
  expect(savesAt(server)).toEqual(['m1'])
})

test('another tab sees a refused mutation, and retries or discards it', async ({
  server,
  openTab,
}) => {
  const save = server.endpoint('save')
  save.replyWith(({ body }) => ({ status: body === 'fine' ? 200 : 422, json: null }))
  const [a, b] = [await openTab(), await openTab()]
  await b.run((app) => {
    app.client.getOutbox().subscribe((all) => app.log.push(all.map(({ status }) => status)))
  })
  const statuses = () => b.run((app) => app.log.at(-1))
  for (const text of ['retried', 'discarded', 'fine']) await enqueue(a, text)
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
  test(`a SharedWorker and ${other} drain one outbox`, async ({ server, files, openTab }) => {
    const save = server.endpoint('save')
    const a = await openTab(OFFLINE)
    if (other === 'a second build') deploy(files, 'hashed')
    const b = await openTab({ ...OFFLINE, hidesSharedWorker: other === 'a leading tab' })
    const texts = Array.from({ length: 10 }, (_, at) => `m${at}`)
    for (const [at, text] of texts.entries()) await enqueue(at % 2 ? b : a, text)
    for (const tab of [a, b]) await eventually(() => outboxOf(tab)).toHaveLength(10)

    await Promise.all([a.report('online'), b.report('online')])
    for (const tab of [a, b]) {
      await eventually(() => tab.saves()).toMatchObject(Array(5).fill({ status: 'success' }))
    }
    expect(savesAt(server)).toEqual(texts)

    // B's worker waits while A's has a request out, and takes over when that worker ends.
    save.hold()
    await b.report('offline')
    await b.flush()
    await enqueue(a, 'cut off')
    await eventually(() => save.count).toBe(11)
    await b.report('online')
    await enqueue(b, 'last')
    const awaitedLocks = async () =>
      (await navigator.locks.query()).pending!.map(({ name }) => name)
    await eventually(() => b.run(awaitedLocks)).toContainEqual(expect.stringContaining('outbox'))
    expect(save.count).toBe(11)
    await a.crash()
    await eventually(() => save.count).toBe(12)
    save.release()

    await outboxDrains(b)
    expect(savesAt(server).slice(10)).toEqual(['cut off', 'cut off', 'last'])
    expect(new Set(headersAt(server, 'save', 'idempotency-key')).size).toBe(12)
    const senders = save.requests.map(
      ({ headers }) => `${headers['x-build']} ${headers['x-scope']}`,
    )
    expect(senders.slice(10)).toEqual(['build-1 SharedWorkerGlobalScope', sender, sender])
  })
}

test('a logout leaves nothing of the user in a tab, the worker or the disk', async ({
  server,
  openTab,
}) => {
  const slow = server.endpoint('slow').hold()
  for (const endpoint of [slow, server.endpoint('profile')]) {
    endpoint.replyWith(({ headers }) => ({ json: `of ${headers['x-user']}` }))
  }
  const ONE = { partition: 'one' }
  const [a, b] = [await openTab(ONE), await openTab(ONE)]
  await a.run(({ client }) => client.setEnv({ user: 'one' }))
  await a.shows('profile', 'of one')
  await b.shows('profile', 'of one')
  await a.observe('slow')
  await eventually(() => slow.count).toBe(1)
  await Promise.all([a.report('offline'), b.report('offline')])
  await b.flush()
  await enqueue(a, 'by one', { kind: 'signed' })
  expect(await storedRecords(a, undefined, 'one')).toHaveLength(2)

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
  expect(await storedRecords(a, undefined, 'one')).toEqual(onlyMarker)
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
  const onDisk = [
    await storedRecords(a, undefined, 'one'),
    await storedRecords(a, undefined, 'two'),
  ]
  expect(JSON.stringify(onDisk)).not.toContain('one')
  expect([await outboxOf(a), await outboxOf(b), savesAt(server)]).toEqual([[], [], []])
})
