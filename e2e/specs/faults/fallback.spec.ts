import { pause, resume } from '../../harness/faults.js'
import {
  eventually,
  expect,
  FAULTS,
  headersAt,
  INSECURE_HOST,
  test,
  type TabConfig,
} from '../../harness/index.js'
import { lazyChunk, setContentSecurityPolicy, workerScript } from '../../harness/site-files.js'

test.use({ setup: FAULTS })

const LEADERS: { given: string; config: TabConfig; scope: string }[] = [
  {
    given: 'a dedicated worker',
    config: { gives: ['worker'] },
    scope: 'DedicatedWorkerGlobalScope',
  },
  { given: 'load', config: { gives: ['load'] }, scope: 'Window' },
  { given: 'closures only', config: { closures: true }, scope: 'Window' },
]

for (const { given, scope, ...leader } of LEADERS) {
  const config = { ...leader.config, hidesSharedWorker: true }

  test.describe(`with no SharedWorker and ${given}`, () => {
    test('tabs share one cache, through a close and a crash of the leader', async ({
      server,
      openTab,
    }) => {
      const counter = server.endpoint('counter').returns(0).hold()
      const [a, b, c] = [await openTab(config), await openTab(config), await openTab(config)]
      for (const tab of [a, b, c]) await tab.observe('counter')
      counter.release()
      for (const tab of [a, b, c]) await tab.settlesOn('counter', 0)
      expect(await c.connection()).toMatchObject({ mode: 'leader-worker', reason: 'unsupported' })

      const counting = [b, c].map((tab) => tab.run((app) => app.count('counter', 100)))
      await a.close()
      await Promise.all(counting)
      for (const tab of [b, c]) await tab.recovers()
      for (const tab of [b, c]) await tab.settlesOn('counter', 200)

      await b.crash()
      await c.recovers(2)
      await (await openTab(config)).shows('counter', 200)
      expect(headersAt(server, 'counter', 'x-scope')).toEqual([scope])
    })

    test('tabs get past a paused leader, which brings nothing old back', async ({ openTab }) => {
      // A dedicated worker runs on while its page is paused. A cache in the page is replaced.
      const [a, b] = [await openTab(config), await openTab(config)]
      await b.write('secret', 'of the last user')
      await b.shows('todos', 1)

      await pause(a)
      await b.run(({ client }) => client.clear())
      await b.write('counter', 0)
      await b.observe('counter')
      await b.run((app) => app.count('counter', 10))
      await resume(a)

      await a.shows('counter', 10)
      expect(await b.connection()).toMatchObject({ mode: 'leader-worker', status: 'connected' })
      await b.close()
      expect(await a.fetch('secret')).toBe(1)
      await a.settlesOn('counter', 10)
    })
  })
}

test('a leader that steps down does not send a mutation that moves on', async ({
  server,
  openTab,
}) => {
  const config: TabConfig = { hidesSharedWorker: true, gives: ['load'] }
  const [a, b] = [await openTab(config), await openTab(config)]
  await b.run(() => dispatchEvent(new Event('offline')))
  await b.run((app) => app.save('text'))
  await eventually(() =>
    b.run(({ client }) => client.getMutationCache().getAll()[0]?.state.isPaused),
  ).toBe(true)
  await b.write('afterwards', 1)

  await a.run((app) => app.reconnect())
  await b.recovers()
  await a.fetch('later')
  await b.run(() => dispatchEvent(new Event('online')))

  await eventually(() => b.outcomes()).toEqual([{ data: 1 }])
  expect(server.endpoint('save').count).toBe(1)
})

const BROKEN_WORKERS = [
  { fault: 'is 404', reason: 'worker-error' },
  { fault: 'does not parse', script: 'export {', reason: 'worker-error' },
  { fault: 'throws at start', script: 'throw new Error("At start")', reason: 'worker-error' },
  { fault: 'never answers', script: 'onconnect = () => {}', reason: 'timeout' },
]

for (const { fault, script, reason } of BROKEN_WORKERS) {
  test(`a worker that ${fault} gives way to load`, async ({ server, files, openTab }) => {
    if (script) files.set('/broken.js', script)
    const timeoutMs = reason === 'timeout' ? 600 : undefined
    const a = await openTab({ workerUrl: '/broken.js', gives: ['load'], timeoutMs })

    await a.shows('todos', 1)
    await a.run((app) => app.save('text'))

    await eventually(() => a.outcomes()).toEqual([{ data: 1 }])
    expect(await a.connection()).toMatchObject({ mode: 'in-thread', status: 'connected', reason })
    expect(headersAt(server, 'todos', 'x-owner')).toEqual(['worker'])
  })
}

test('a slow load is waited for', async ({ server, files, openTab }) => {
  const chunk = server.endpoint(lazyChunk(files, 'workers/functions.worker.ts')).hold()
  files.set('/silent.js', '')
  const opening = openTab({ workerUrl: '/silent.js', gives: ['load'], timeoutMs: 90 })
  await eventually(() => chunk.count).toBe(1)
  // By the time that this tab has used up a longer wait, the first is past its own.
  await openTab({ workerUrl: '/silent.js', timeoutMs: 300 })
  chunk.release()

  expect(await (await opening).fetch('todos')).toBe(1)
})

test('a load that cannot be downloaded gives way to closures', async ({
  server,
  files,
  openTab,
}) => {
  const chunk = server.endpoint(lazyChunk(files, 'workers/functions.worker.ts')).failsWith(503)
  const a = await openTab({ workerUrl: '/missing.js', gives: ['load'], closures: true })

  await a.shows('todos', 1)

  expect(chunk.count).toBeGreaterThan(0)
  expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
})

test('a worker that the page may not start gives way to closures', async ({ files, openTab }) => {
  setContentSecurityPolicy(files, "worker-src 'none'")
  const a = await openTab({ closures: true })

  await a.shows('todos', 1)

  expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
})

test('with no worker and no function, a query fails by name', async ({ openTab }) => {
  const a = await openTab({ workerUrl: '/missing.js' })

  await expect(a.fetch('todos')).rejects.toThrow('todos')
})

test('a leader whose worker is 404 gives way to load', async ({ files, openTab }) => {
  files.delete(workerScript(files))
  const config: TabConfig = { hidesSharedWorker: true, gives: ['worker', 'load'] }

  for (const [index, tab] of (await Promise.all([openTab(config), openTab(config)])).entries()) {
    await tab.shows('todos', index + 1)
    expect(await tab.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
  }
})

test('on plain HTTP each tab works alone, and says why', async ({ openTab }) => {
  for (const [index, config] of (
    [{ gives: ['load'] }, { closures: true }] as TabConfig[]
  ).entries()) {
    const tab = await openTab(config, INSECURE_HOST)
    expect(await tab.run(() => ['locks' in navigator, 'randomUUID' in crypto])).toEqual([
      false,
      false,
    ])

    await tab.shows('todos', index + 1)
    await tab.run((app) => app.saveWithGuess('guess', 'todos'))

    await eventually(() => tab.outcomes()).toEqual([{ data: index + 1 }])
    await tab.settlesOn('todos', 'guess')
    expect(await tab.connection()).toMatchObject({ mode: 'in-thread', reason: 'no-locks' })
  }
})
