import { pause, resume } from '../../harness/faults.js'
import { eventually, expect, FAULTS, headersAt, test, type Tab } from '../../harness/index.js'

test.use({ setup: FAULTS })

const CLOSURES = { closures: true }
const HOUR_MS = 3_600_000

/** The names of the origin's locks, held or awaited. */
function locksOf(tab: Tab): Promise<string[]> {
  return tab.run(async () => {
    const { held = [], pending = [] } = await navigator.locks.query()
    return [...held, ...pending].map(({ name }) => name!).sort()
  })
}

test('a fetch moves to another tab when its tab crashes', async ({ server, openTab }) => {
  const todos = server.endpoint('todos').hold()
  const b = await openTab(CLOSURES)
  const a = await openTab(CLOSURES)
  await a.observe('todos')
  await eventually(() => todos.count).toBe(1)
  await b.observe('todos', { retry: false })

  await a.crash()
  todos.release()

  await b.settlesOn('todos', 2)
  expect(todos.count).toBe(2)
  expect(await b.statuses()).toEqual(['connected'])
})

test('a fetch moves on from a silent tab, whose late result is ignored', async ({
  server,
  openTab,
}) => {
  const todos = server.endpoint('todos').hold()
  const b = await openTab(CLOSURES)
  const a = await openTab(CLOSURES)
  await a.observe('todos')
  await eventually(() => todos.count).toBe(1)
  await b.observe('todos', { retry: false })

  await pause(a)
  todos.release()
  await b.settlesOn('todos', 2)
  await resume(a)

  await a.settlesOn('todos', 2)
  await b.flush()
  expect(await b.shown('todos')).toEqual([2])
  expect(todos.count).toBe(2)
})

test("a crashed tab's guess is refetched, and its mutation not run again", async ({
  server,
  openTab,
}) => {
  const save = server.endpoint('save').hold()
  const b = await openTab(CLOSURES)
  const a = await openTab(CLOSURES)
  await b.shows('todos', 1)
  await b.shows('untouched', 1)
  await a.run((app) => app.saveWithGuess('guess', 'todos'))
  await b.settlesOn('todos', 'guess')
  await eventually(() => save.count).toBe(1)

  await a.crash()

  await b.settlesOn('todos', 2)
  expect([save.count, server.endpoint('untouched').count]).toEqual([1, 1])
})

test('a tab that reconnects and then crashes leaves nothing behind', async ({
  server,
  openTab,
  worker,
}) => {
  const [polled, metronome] = [server.endpoint('polled'), server.endpoint('metronome')]
  const census = () => worker.inspect((it) => it.census(['Session', 'TabQuery', 'MessagePort']))
  const b = await openTab()
  await b.observe('metronome', { refetchInterval: 50 })
  const before = { locks: await locksOf(b), objects: await census() }
  expect(before.objects).toMatchObject({ Session: 1, TabQuery: 1 })

  const a = await openTab()
  await a.run((app) => {
    app.observe('polled', { refetchInterval: 50 })
    app.reconnect()
    app.observe('polled', { refetchInterval: 50 })
  })
  await eventually(() => polled.count).toBeGreaterThan(2)
  await a.crash()

  await eventually(async () => ({ locks: await locksOf(b), objects: await census() })).toEqual(
    before,
  )
  const [polls, beats] = [polled.count, metronome.count]
  await eventually(() => metronome.count).toBeGreaterThan(beats + 4)
  expect(polled.count).toBe(polls)
})

test('a tab that is paused for an hour holds nobody up, and catches up', async ({
  server,
  openTab,
  worker,
}) => {
  const b = await openTab(CLOSURES)
  const a = await openTab(CLOSURES)
  server.endpoint('counter').returns(0)
  for (const tab of [a, b]) await tab.shows('counter', 0)
  for (const tab of [a, b]) await tab.shows('todos', 1)

  await pause(a)
  await worker.inspect((it) => it.moveClock(HOUR_MS))
  for (const tab of [a, b]) await tab.chromium.devtools.moveClock(HOUR_MS)
  await b.run((app) => app.count('counter', 100))
  await b.invalidate('todos')
  await b.settlesOn('todos', 2)
  await resume(a)

  await a.settlesOn('counter', 100)
  await a.settlesOn('todos', 2)
  // The first value, the two batches that were on their way, and the latest.
  expect((await a.shown('counter')).length).toBeLessThanOrEqual(4)
  for (const tab of [a, b]) expect(await tab.statuses()).toEqual(['connected'])
  expect(headersAt(server, 'todos', 'x-owner')).toEqual(['closure', 'closure'])
})

test('10,000 subscriptions and 100 connections leave nothing behind', async ({
  openTab,
  worker,
}) => {
  const a = await openTab()
  const cycle = async (subscriptions: number, connections: number) => {
    await a.run(
      async (app, { subscriptions, connections }) => {
        for (let done = 0; done < connections; done++) {
          app.reconnect()
          for (let again = 0; again < subscriptions / connections; again++) {
            app.observe('todos')
            app.unobserve('todos')
          }
          // Every other client is disposed of before it has connected.
          if (done % 2) await app.client.fetchQuery(app.queryOptions('todos'))
        }
      },
      { subscriptions, connections },
    )
  }
  const measure = async () => ({
    locks: (await locksOf(a)).length,
    listeners: await a.chromium.devtools.listenerCount(),
    // Chromium keeps each SharedWorker object and its closed port, so ports count at the far end.
    tab: await a.chromium.devtools.census(['QueryObserver', 'PortLink', 'BroadcastChannel']),
    worker: await worker.inspect((it) => it.census(['Session', 'TabQuery', 'MessagePort'])),
  })
  await a.fetch('todos')
  const before = await measure()
  expect(before).toMatchObject({ tab: { PortLink: 1 }, worker: { Session: 1 } })

  await cycle(10_000, 100)

  await eventually(measure).toEqual(before)
})
