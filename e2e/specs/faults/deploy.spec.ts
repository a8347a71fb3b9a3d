import { eventually, expect, FAULTS, headersAt, test, type TabConfig } from '../../harness/index.js'
import { deploy } from '../../harness/site-files.js'

test.use({ setup: FAULTS })

const CONFIG: TabConfig = { gives: ['worker', 'load'] }

for (const [urls, connection] of [
  ['same', { mode: 'leader-worker', reason: 'version-mismatch' }],
  ['hashed', { mode: 'shared-worker' }],
] as const) {
  test(`two builds with ${urls} URLs run side by side`, async ({ server, files, openTab }) => {
    const a = await openTab(CONFIG)
    await a.shows('todos', 1)

    deploy(files, urls)
    const [b, c] = [await openTab(CONFIG), await openTab(CONFIG)]
    for (const tab of [b, c]) await tab.shows('todos', 2)
    await b.write('todos', 'new shape')
    await c.settlesOn('todos', 'new shape')
    await a.invalidate('todos')
    await a.settlesOn('todos', 3)

    expect(headersAt(server, 'todos', 'x-build')).toEqual(['build-1', 'build-2', 'build-1'])
    expect([await a.shown('todos'), await b.shown('todos')]).toEqual([
      [1, 3],
      [2, 'new shape'],
    ])
    await eventually(() => a.connection()).toMatchObject({ isOutdated: true })
    expect(await b.connection()).toMatchObject(connection)
    expect(await b.connection()).not.toHaveProperty('isOutdated')
  })

  test(`an old tab that loses its worker runs no new code from ${urls} URLs`, async ({
    server,
    files,
    openTab,
    worker,
  }) => {
    const a = await openTab(CONFIG)
    await a.shows('todos', 1)

    deploy(files, urls)
    await worker.kill()

    await eventually(() => a.connection()).toMatchObject({ mode: 'in-thread', status: 'connected' })
    await a.invalidate('todos')
    expect(await a.shown('todos')).toEqual([1])
    expect(headersAt(server, 'todos', 'x-build')).toEqual(['build-1'])
  })
}

test('tabs leave a worker of another protocol for a leader', async ({ files, openTab }) => {
  files.set(
    '/future.js',
    `onconnect = ({ ports: [port] }) => {
      port.onmessage = ({ data }) => port.postMessage({ id: data.id, type: 'RAW', value: { protocol: 99 } })
    }`,
  )
  const config = { ...CONFIG, workerUrl: '/future.js' }

  for (const tab of [await openTab(config), await openTab(config)]) {
    await tab.shows('todos', 1)
    expect(await tab.connection()).toMatchObject({
      mode: 'leader-worker',
      reason: 'protocol-mismatch',
    })
  }
})
