import { eventually, expect, FAULTS, headersAt, test, type TabConfig } from '../../harness/index.js'
import { deploy } from '../../harness/site-files.js'

test.use({ setup: FAULTS })

const SETUPS: Record<string, TabConfig> = {
  'a SharedWorker with its own functions': {},
  'a SharedWorker with closures': { closures: true },
  'a leader with a dedicated worker': { hidesSharedWorker: true, gives: ['worker'] },
  'a leader with load': { hidesSharedWorker: true, gives: ['load'] },
  'a leader with closures': { hidesSharedWorker: true, closures: true },
}

for (const [setup, config] of Object.entries(SETUPS)) {
  test(setup, async ({ server, openTab }) => {
    const [a, b, c] = [await openTab(config), await openTab(config), await openTab(config)]
    const tabs = [a, b, c]
    const mode = config.hidesSharedWorker ? 'leader-worker' : 'shared-worker'

    await test.step('three tabs make one request', async () => {
      const counter = server.endpoint('counter').returns(0).hold()
      for (const tab of tabs) await tab.observe('counter')
      counter.release()
      for (const tab of tabs) await tab.settlesOn('counter', 0)
      expect(counter.count).toBe(1)
    })

    await test.step('racing updaters are applied once each', async () => {
      await Promise.all(tabs.map((tab) => tab.run((app) => app.count('counter', 100))))
      for (const tab of tabs) await tab.settlesOn('counter', 300)
    })

    await test.step("an edit and an invalidation reach another tab's query", async () => {
      await b.shows('todos', 1)
      await a.run((app) => app.saveWithGuess('guess', 'todos'))
      await b.settlesOn('todos', 'guess')
      await eventually(() => a.outcomes()).toEqual([{ data: 1 }])
      await a.invalidate('todos')
      await b.settlesOn('todos', 2)
    })

    await test.step('retries are shared, and every tab gets the error', async () => {
      // Retries wait for a visible tab, and under WebKit's driver every tab is hidden.
      await c.setVisibility('visible')
      const failing = server.endpoint('plainError').failsWith(503).hold()
      for (const tab of tabs) await tab.observe('plainError', { retryDelay: 10 })
      failing.release()
      for (const tab of tabs) {
        await eventually(() => tab.result('plainError')).toMatchObject({ error: { status: 503 } })
      }
      expect(failing.count).toBe(4)
    })

    await test.step('a fetch and the data outlive the first tab', async () => {
      const slow = server.endpoint('slow').returns('done').hold()
      await a.observe('slow')
      await eventually(() => slow.count).toBe(1)
      await b.observe('slow')
      await a.close()
      slow.release()
      await b.settlesOn('slow', 'done')
      await (await openTab(config)).shows('counter', 300)
      expect(server.endpoint('counter').count).toBe(1)
      for (const tab of [b, c]) expect(await tab.connection()).toMatchObject({ mode })
    })
  })
}

test('a worker that ends is replaced and seeded', async ({ server, openTab, worker }) => {
  const save = server.endpoint('save').hold()
  const [a, b] = [await openTab(), await openTab()]
  await a.shows('todos', 1)
  await b.run((app) => app.save('text'))
  await eventually(() => save.count).toBe(1)

  await worker.kill()
  // First, since the flush in `recovers` would reject if the mutation were still pending.
  await eventually(() => b.outcomes()).toEqual(['unknown'])
  for (const tab of [a, b]) await tab.recovers()

  // Not B, which takes no result from before its own mutation.
  await (await openTab()).shows('todos', 1)
  expect(await b.outcomes()).toEqual(['unknown'])
  expect(await b.connection()).toEqual({ mode: 'shared-worker', status: 'connected' })
  expect([server.endpoint('todos').count, save.count]).toEqual([1, 1])
})

test("a worker's uncaught error reaches every tab", async ({ openTab }) => {
  const config = { expectsWorkerErrors: true }
  const [a, b] = [await openTab(config), await openTab(config)]
  await b.flush()

  await a.fetch('throwLater')

  for (const tab of [a, b]) {
    await eventually(() => tab.reports()).toEqual(['RangeError: Thrown in a timer'])
  }
})

test('a worker that is 404 gives way to load', async ({ openTab }) => {
  const a = await openTab({ workerUrl: '/missing.js', gives: ['load'] })

  await a.shows('todos', 1)

  expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
})

for (const urls of ['same', 'hashed'] as const) {
  test(`two builds with ${urls} URLs run side by side`, async ({ server, files, openTab }) => {
    const a = await openTab({ gives: ['worker'] })
    await a.shows('todos', 1)

    deploy(files, urls)
    await (await openTab({ gives: ['worker'] })).shows('todos', 2)

    await eventually(() => a.connection()).toMatchObject({ isOutdated: true })
    expect(await a.shown('todos')).toEqual([1])
    expect(headersAt(server, 'todos', 'x-build')).toEqual(['build-1', 'build-2'])
  })
}
