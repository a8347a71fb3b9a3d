// A tab's first moments, while the server holds back or fails the chunk that has the link.
import { eventually, expect, STORAGE, test } from '../../harness/index.js'
import { lazyChunk } from '../../harness/site-files.js'

const LINK = 'client/link/port-link.ts'
const EARLY = { skipsReady: true, skipsFlush: true, staleTime: 600_000, timeoutMs: 60_000 }

test('the only tab shows its data before it has the link, and then shares it', async ({
  server,
  files,
  openTab,
}) => {
  const chunk = server.endpoint(lazyChunk(files, LINK)).hold()
  const a = await openTab(EARLY)

  await a.shows('todos', 1)
  expect(await a.connection()).toEqual({ mode: 'shared-worker', status: 'connecting' })

  chunk.release()
  await a.joins()
  await (await openTab(EARLY)).shows('todos', 1)
  expect(server.endpoint('todos').count).toBe(1)
})

test('tabs that start together make one request, which is under way at the join', async ({
  server,
  files,
  loadTab,
}) => {
  const tabs = await Promise.all([1, 2, 3, 4].map(() => loadTab()))
  const chunk = server.endpoint(lazyChunk(files, LINK)).hold()
  const todos = server.endpoint('todos').hold()

  await Promise.all(tabs.map(async (tab) => (await tab.start(EARLY)).observe('todos')))
  await eventually(() => todos.count).toBe(1)
  chunk.release()
  for (const tab of tabs) await tab.flush()
  todos.release()

  for (const tab of tabs) await tab.settlesOn('todos', 1)
  expect(todos.count).toBe(1)
})

test('a tab whose chunk fails works by itself, and joins when the chunk is back', async ({
  engineName,
  server,
  files,
  openTab,
}) => {
  const chunk = server.endpoint(lazyChunk(files, LINK)).failsWith(503)
  const a = await openTab(EARLY)

  await a.shows('todos', 1)
  await a.write('draft', 'text')
  expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })

  chunk.servesFile()
  await a.report('online')
  if (engineName !== 'chromium') {
    // These answer every later import of the URL with its first failure, until the next page.
    expect(await a.fetch('draft')).toBe('text')
    return (await openTab(EARLY)).joins()
  }
  await a.joins()
  await a.flush()
  expect(await (await openTab(EARLY)).fetch('draft')).toBe('text')
})

test.describe('with persistence', () => {
  test.use({ setup: { ...STORAGE, ...EARLY, closures: true } })

  test('fresh data on disk costs no request', async ({ server, openTab }) => {
    const a = await openTab()
    await a.shows('todos', 1)
    await a.flush()

    await a.restart()

    await a.shows('todos', 1)
    expect(server.endpoint('todos').count).toBe(1)
  })
})
