import { pause, resume } from '../../harness/faults.js'
import { eventually, expect, FAULTS, test } from '../../harness/index.js'

test.use({ setup: FAULTS })

test('tabs seed a new worker, so fresh data needs no request', async ({
  server,
  openTab,
  worker,
}) => {
  const [a, b] = [await openTab(), await openTab()]
  await a.shows('inA', 1)
  for (const tab of [a, b]) await tab.shows('todos', 1)

  await worker.kill()
  for (const tab of [a, b]) await tab.recovers()

  const c = await openTab()
  await c.shows('inA', 1)
  await c.shows('todos', 1)
  await c.write('todos', 'edited')
  for (const tab of [a, b]) {
    await tab.settlesOn('todos', 'edited')
    expect(await tab.shown('todos')).toEqual([1, 'edited'])
    expect(await tab.connection()).toEqual({ mode: 'shared-worker', status: 'connected' })
  }
  expect([server.endpoint('inA').count, server.endpoint('todos').count]).toEqual([1, 1])
})

test('the tab that made the worker crashes, and the others carry on', async ({
  server,
  openTab,
}) => {
  const slow = server.endpoint('slow').returns('done').hold()
  const [a, b, c] = [await openTab(), await openTab(), await openTab()]
  await b.shows('todos', 1)
  await a.run((app) => app.saveWithGuess('guess', 'todos'))
  await eventually(() => a.outcomes()).toEqual([{ data: 1 }])
  await b.settlesOn('todos', 'guess')
  const fetching = c.fetch('slow')
  await eventually(() => slow.count).toBe(1)

  await a.crash()
  slow.release()

  expect(await fetching).toBe('done')
  await b.recovers()
  await c.shows('todos', 'guess')
  expect([server.endpoint('todos').count, slow.count]).toEqual([1, 2])
})

test('a guess is refetched when its tab and the worker die together', async ({
  server,
  openTab,
}) => {
  server.endpoint('save').hold()
  const [a, b] = [await openTab({ closures: true }), await openTab()]
  await b.shows('todos', 1)
  await a.run((app) => app.saveWithGuess('guess', 'todos'))
  await b.settlesOn('todos', 'guess')

  await a.crash()

  await b.recovers()
  await b.settlesOn('todos', 2)
})

test('updaters that race through three kills are applied once each', async ({
  server,
  openTab,
  worker,
}) => {
  server.endpoint('counter').returns(0)
  const tabs = [await openTab(), await openTab(), await openTab()]
  for (const tab of tabs) await tab.shows('counter', 0)

  let isKilling = true
  const counts = tabs.map(async (tab) => {
    let writes = 0
    for (; isKilling; writes += 20) await tab.run((app) => app.count('counter', 20))
    return writes
  })
  for (const kills of [1, 2, 3]) {
    await worker.kill()
    for (const tab of tabs) await tab.recovers(kills)
  }
  isKilling = false

  const total = (await Promise.all(counts)).reduce((sum, count) => sum + count)
  for (const tab of tabs) await tab.settlesOn('counter', total)
  expect(server.endpoint('counter').count).toBe(1)
})

test('cleared data stays cleared, though a paused tab brings a copy', async ({
  openTab,
  worker,
}) => {
  const [b, a] = [await openTab(), await openTab()]
  await a.write('secret', 'of the last user')
  await a.write('noise', 1)
  await pause(a)
  // With this batch unanswered, the worker sends the paused tab no more.
  await b.write('noise', 2)
  await b.run(({ client }) => client.clear())
  await b.flush()

  await worker.kill()
  await b.recovers()
  await resume(a)
  await a.recovers()

  await eventually(() => a.run(({ client }) => client.getQueryData(['secret']))).toBeUndefined()
  expect(await b.fetch('secret')).toBe(1)
})

test("a worker's mutation ends as unknown, and a closure's goes on", async ({
  server,
  openTab,
  worker,
}) => {
  const save = server.endpoint('save').returns('saved').hold()
  const [a, b] = [await openTab(), await openTab({ closures: true })]
  for (const tab of [a, b]) await tab.run((app) => app.save('text'))
  await eventually(() => save.count).toBe(2)

  await worker.kill()
  // First, since the flush in `recovers` would reject if the mutation were still pending.
  await eventually(() => a.outcomes()).toEqual(['unknown'])
  for (const tab of [a, b]) await tab.recovers()
  save.release()

  await eventually(() => b.outcomes()).toEqual([{ data: 'saved' }])
  expect([await a.outcomes(), save.count]).toEqual([['unknown'], 2])
})

test('a worker that keeps dying is given up, and the data is kept', async ({
  server,
  openTab,
  worker,
}) => {
  const a = await openTab({ gives: ['load'] })
  await a.shows('todos', 1)

  for (let kills = 1; (await a.connection()).mode === 'shared-worker'; kills++) {
    await worker.kill()
    await a.recovers(kills)
  }

  expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-lost' })
  expect(server.endpoint('todos').count).toBe(1)
  await a.invalidate('todos')
  await a.settlesOn('todos', 2)
  expect(await a.shown('todos')).toEqual([1, 2])
})

test('a blank worker behind the same port is noticed and seeded', async ({ server, openTab }) => {
  const b = await openTab({ relayDelayMs: 0 })
  await b.shows('todos', 1)

  await b.run((app) => app.connector.relay!.swapWorker())
  await b.shows('other', 1)

  await b.recovers()
  expect(server.endpoint('todos').count).toBe(1)
  await b.invalidate('todos')
  await b.settlesOn('todos', 2)
  expect(await b.shown('todos')).toEqual([1, 2])
})

for (const [where, config] of [
  ['the SharedWorker', {}],
  ["the leader's worker", { hidesSharedWorker: true }],
] as const) {
  test(`an uncaught error in ${where} reaches every tab`, async ({ openTab, uncaught }) => {
    const open = () => openTab({ ...config, gives: ['worker'], expectsWorkerErrors: true })
    const tabs = [await open(), await open()]
    const expected: string[] = []
    for (const tab of tabs) await tab.flush()

    for (const [name, message] of [
      ['throwLater', 'Thrown in a timer'],
      ['rejectUnheard', 'Rejected with no handler'],
    ] as const) {
      await tabs[1]!.fetch(name)
      expected.push(`RangeError: ${message}`)
      for (const tab of tabs) await eventually(() => tab.reports()).toEqual(expected)
    }
    for (const tab of tabs) expect(await tab.statuses()).not.toContain('reconnecting')
    // Playwright takes a dedicated worker's unhandled rejection for its page's.
    expect(uncaught.splice(0).filter((text) => text !== 'Rejected with no handler')).toEqual([])
  })
}
