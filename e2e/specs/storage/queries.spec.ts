import { eventually, expect, headersAt, savesAt, STORAGE, test } from '../../harness/index.js'
import { storedHashes, storedRecords } from '../../harness/storage/disk.js'
import { enqueue, outboxDrains, outboxOf } from '../../harness/storage/outbox.js'

test.use({ setup: STORAGE })

test('of 5,000 stored queries, only the 500 that change are written', async ({
  server,
  loadTab,
}) => {
  const tab = await loadTab()
  // With no IndexedDB in the page, storage cannot give it a long task.
  await tab.run(() => void Object.defineProperty(window, 'indexedDB', { value: null }))
  await tab.start()
  const counts = () => tab.run(({ client, probe }) => client.flush().then(() => probe.takeCounts()))
  await tab.run(({ probe }) =>
    probe
      .writeRows(5000)
      .then(() => probe.fetchRows(5000))
      .then(() => {}),
  )
  expect(await counts()).toMatchObject({ puts: 5000 })

  await tab.run(({ client }) => {
    for (let at = 0; at < 500; at++) client.setQueryData(['row', at], `second ${at}`)
  })
  expect(await counts()).toMatchObject({ puts: 500 })

  // A new page has no replica to give the new worker, so all must come from the disk.
  await tab.restart()
  await tab.shows('other', 1)
  // The stamp and the name of the last clear, the outbox, and the one query.
  expect(await counts()).toMatchObject({ reads: 4, puts: 1 })
  expect(await tab.run(({ probe }) => probe.fetchRows(5000))).toEqual(
    Array.from({ length: 5000 }, (_, at) => `${at < 500 ? 'second' : 'first'} ${at}`),
  )
  expect(await counts()).toMatchObject({ puts: 0 })
  expect(await tab.run(({ client }) => client.getQueryCache().getAll().length)).toBe(1)
  expect([server.endpoint('row').count, await tab.reports()]).toEqual([0, []])
})

test('a query saved during a refetch comes back idle, with its timestamp', async ({
  server,
  loadTab,
  openTab,
}) => {
  const todos = server.endpoint('todos').hold()
  const tab = await openTab()
  await tab.run(({ client }) => {
    client.setQueryData(['todos'], 'stored', { updatedAt: 1234 })
    void client.prefetchQuery({ queryKey: ['todos'], staleTime: 0 })
  })
  await eventually(() => todos.count).toBe(1)
  await tab.flush()
  expect(await tab.state('todos')).toMatchObject({ fetchStatus: 'fetching' })

  await tab.crash()
  const next = await loadTab()
  await next.startAlone()
  await next.shows('todos', 'stored')
  expect(await next.state('todos')).toMatchObject({ dataUpdatedAt: 1234, isInvalidated: false })
  expect(todos.count).toBe(1)
})

test('a query that is invalidated before it is read comes back stale', async ({
  server,
  openTab,
}) => {
  const names = ['soon', 'later']
  const tab = await openTab()
  for (const name of [...names, 'spared']) await tab.write(name, 'stored')
  await tab.restart()
  await tab.run(async (app, names) => {
    for (const name of names) void app.client.invalidateQueries({ queryKey: [name] })
    app.observe('soon')
    await app.client.flush()
  }, names)
  await tab.settlesOn('soon', 1)

  await tab.restart()
  const later = server.endpoint('later').hold()
  await tab.observe('later')
  await eventually(() => tab.shown('later')).toEqual(['stored'])
  later.release()
  await tab.settlesOn('later', 1)
  await tab.shows('spared', 'stored')
  expect([...names, 'spared'].map((name) => server.endpoint(name).count)).toEqual([1, 1, 0])
})

test('a query that opts out never reaches the disk', async ({ openTab, worker }) => {
  const tab = await openTab()
  await tab.run(({ client }) => client.setQueryDefaults(['byDefault'], { persist: false }))
  await tab.observe('byOption', { persist: false })
  await tab.settlesOn('byOption', 1)
  for (const name of ['secret', 'byDefault', 'plain']) await tab.write(name, 'written')
  expect(await storedHashes(tab)).toEqual(['["plain"]'])

  await tab.outlives(() => worker.kill())
  await tab.flush()
  expect(await storedHashes(tab)).toEqual(['["plain"]'])
})

test('after a browser restart, fresh data needs no request and queued writes go out', async ({
  server,
  visit,
}) => {
  await visit(async (tab) => {
    await tab.run(({ client }) => client.setEnv({ user: 'old token' }))
    await tab.shows('todos', 1)
    await tab.report('offline')
    await enqueue(tab, 'm1')
    await enqueue(tab, 'm2', { kind: 'signed' })
    expect(JSON.stringify(await storedRecords(tab))).not.toContain('old token')
  })
  expect(savesAt(server)).toEqual([])

  await visit(async (tab) => {
    await tab.shows('todos', 1)
    await eventually(() => outboxOf(tab)).toMatchObject([{ variables: 'm2', status: 'waiting' }])
    await tab.run(({ client }) => client.setEnv({ user: 'new token' }))
    await outboxDrains(tab)
  })
  expect([server.endpoint('todos').count, savesAt(server)]).toEqual([1, ['m1', 'm2']])
  expect(headersAt(server, 'save', 'x-user')).toEqual(['undefined', 'new token'])
})
