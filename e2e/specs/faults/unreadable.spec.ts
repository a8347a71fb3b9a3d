import { eventually, expect, FAULTS, test, type Tab, type TabConfig } from '../../harness/index.js'

test.use({ setup: FAULTS })

/** The class of `value` in the query's data. */
function classIn(tab: Tab, name: string): Promise<string> {
  return tab.run(({ client }, name) => {
    const data = client.getQueryData<{ value: object }>([name])
    return Object.prototype.toString.call(data?.value).slice('[object '.length, -1)
  }, name)
}

for (const kind of ['WebAssembly.Module', 'VideoFrame'] as const) {
  test(`a ${kind} from a closure or a write stays in its tab, and a draft beside it is shared`, async ({
    openTab,
  }) => {
    const [a, b] = [await openTab(), await openTab()]

    await a.run(async (app, kind) => {
      const queryFn = () => (app.writes++, { value: app.boundValues[kind]() })
      await app.client.fetchQuery({ queryKey: ['fetched'], queryFn })
    }, kind)
    await a.run((app, kind) => {
      app.client.setQueryData(['before'], 'Dear')
      app.client.setQueryData(['written'], { value: app.boundValues[kind]() })
      app.client.setQueryData(['after'], 'Ada')
      return app.client.flush()
    }, kind)

    expect([await b.fetch('before'), await b.fetch('after')]).toEqual(['Dear', 'Ada'])
    expect([await classIn(a, 'fetched'), await classIn(a, 'written')]).toEqual([kind, kind])
    expect(await a.run((app) => app.writes)).toBe(1)
    expect(await a.connection()).toEqual({ mode: 'shared-worker', status: 'connected' })
  })
}

// A SharedWorker cannot make a VideoFrame.
const WORKERS: [string, string, TabConfig][] = [
  ['WebAssembly.Module', 'the SharedWorker', {}],
  ['VideoFrame', "another tab's worker", { hidesSharedWorker: true, gives: ['worker'] }],
]

for (const [kind, where, config] of WORKERS) {
  test(`a ${kind} from a function in ${where} fails only its own query`, async ({
    server,
    openTab,
  }) => {
    await openTab(config)
    const b = await openTab(config)
    const { mode } = await b.connection()

    await b.run((app, kind) => {
      app.observe(kind, { retry: false })
      app.observe('todos')
    }, kind)

    await eventually(() => b.result(kind)).toMatchObject({
      fetchStatus: 'idle',
      error: { message: expect.stringContaining(kind) },
    })
    await b.settlesOn('todos', 1)
    await b.invalidate('todos')
    await b.settlesOn('todos', 2)
    expect(server.endpoint('bound').count).toBe(1)
    expect(await b.connection()).toMatchObject({ mode, status: 'connected' })
  })
}
