import { randomBytes } from 'node:crypto'
import { eventually, expect, savesAt, STORAGE, test } from '../../harness/index.js'
import { storedHashes, storedRecords, tryWrite } from '../../harness/storage/disk.js'
import { enqueue } from '../../harness/storage/outbox.js'

test.use({ setup: STORAGE })

const storageError = (problem: string) => ({ isError: true, name: 'StorageError', problem })

for (const [title, fault] of [
  ['is missing', 'no-indexeddb'],
  ['refuses to open', 'old-version'],
] as const) {
  test(`queries work, with one report, if IndexedDB ${title}`, async ({ server, loadTab }) => {
    const tab = await loadTab()
    await tab.run(() => new window.tools.Database().upgrade())
    await tab.start({ fault })
    await tab.shows('first', 1)
    await tab.shows('second', 1)

    expect(await tryWrite(tab, 'first', 'edited')).toEqual(storageError('unavailable'))
    await tab.settlesOn('first', 'edited')
    expect(await enqueue(tab, 'm1')).toEqual(storageError('unavailable'))
    await eventually(() => tab.saves()).toMatchObject([
      { status: 'error', error: { name: 'StorageError' } },
    ])
    expect([await tab.reports(), savesAt(server)]).toEqual([['unavailable'], []])
  })
}

test('queries go on while an open hangs, and its late end overwrites nothing', async ({
  openTab,
}) => {
  const tab = await openTab()
  for (const name of ['fetched', 'waiting']) await tab.write(name, 'stored')
  await tab.unload()
  await tab.run(async () => {
    addEventListener('unblock', await new window.tools.Database().blockOpening())
  })
  await tab.start({ diskTimeoutMs: 500 })
  await tab.shows('fetched', 1)
  await tab.observe('waiting', { enabled: false })
  await tab.shows('new', 1)

  await tab.run(() => dispatchEvent(new Event('unblock')))
  await tab.settlesOn('waiting', 'stored')
  await tab.flush()
  expect([await tab.shown('fetched'), await tab.reports()]).toEqual([[1], ['slow']])
  expect(JSON.stringify((await storedRecords(tab, 'query'))[0])).not.toContain('stored')
})

test('a connection that the browser closes is opened again', async ({
  server,
  openTab,
  engineName,
}) => {
  test.skip(engineName !== 'chromium', "Only Chromium's driver can wipe an origin's storage.")
  const tab = await openTab()
  await tab.write('before', 1)
  await tab.chromium.session.send('Storage.clearDataForOrigin', {
    origin: server.origin,
    storageTypes: 'indexeddb',
  })
  expect(await tryWrite(tab, 'after', 2)).toBeUndefined()
  expect(await storedHashes(tab)).toEqual(['["after"]'])
  expect(await tab.reports()).toEqual([])
})

test("the worker does not block another connection's upgrade, and carries on after it", async ({
  openTab,
}) => {
  const tab = await openTab()
  await tab.write('before', 1)
  await tab.run(() => new window.tools.Database().upgrade())
  expect(await tryWrite(tab, 'after', 2)).toBeUndefined()
  expect([await storedHashes(tab), await tab.reports()]).toEqual([['["after"]', '["before"]'], []])
})

test('a write that fails with null is tried once more, then gives a real error', async ({
  server,
  openTab,
}) => {
  const tab = await openTab()
  await tab.write('first', 1)
  await tab.run(({ probe }) => probe.takeCounts().then(() => probe.abortWrites(1)))
  expect(await tryWrite(tab, 'second', 2)).toBeUndefined()
  expect(await tab.run(({ probe }) => probe.takeCounts())).toMatchObject({ opens: 1, puts: 2 })
  expect(await tab.reports()).toEqual([])

  await tab.run(({ probe }) => probe.abortWrites(2))
  expect(await enqueue(tab, 'not stored')).toEqual(storageError('unavailable'))
  await enqueue(tab, 'stored')
  await eventually(() => tab.saves()).toMatchObject([
    { status: 'error', error: { name: 'StorageError' } },
    { status: 'success' },
  ])
  expect([savesAt(server), await tab.reports()]).toEqual([['stored'], ['unavailable']])
})

test('a full disk evicts the oldest queries, and never the outbox', async ({
  server,
  loadTab,
  engineName,
}) => {
  test.skip(engineName !== 'chromium', "Only Chromium's driver can set an origin's quota.")
  const kilobytes = (count: number) => randomBytes(count * 750).toString('base64')
  const tab = await loadTab()
  await tab.chromium.session.send('Storage.overrideQuotaForOrigin', {
    origin: server.origin,
    quotaSize: 1e6,
  })
  await tab.start({ isOffline: true })
  await enqueue(tab, 'queued')

  for (let at = 0; at < 8; at++)
    expect(await tryWrite(tab, `q${at}`, kilobytes(200))).toBeUndefined()
  const hashes = await storedHashes(tab)
  expect([hashes.includes('["q0"]'), hashes.includes('["q7"]')]).toEqual([false, true])
  expect(await tab.reports()).toEqual([])

  expect(await enqueue(tab, kilobytes(1500))).toEqual(storageError('full'))
  expect(await tryWrite(tab, 'huge', kilobytes(1500))).toEqual(storageError('full'))
  await tab.report('online')
  await tab.shows('fetched', 1)
  await eventually(() => tab.saves()).toMatchObject([
    { status: 'success' },
    { status: 'error', error: { name: 'StorageError' } },
  ])
  expect([savesAt(server), await tab.reports()]).toEqual([['queued'], ['full']])
})
