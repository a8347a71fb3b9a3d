import { expect, FUNCTIONS_IN, test, withEachFunctionKind, type Tab } from '../../harness/index.js'
import type { UnusualValues } from '../../site/functions.js'

const FRESH = { staleTime: Infinity }

/** Inspected in the page, since the copy of a result would flatten the classes. */
function inspectUnusualValues(tab: Tab) {
  return tab.run((app) => {
    const data = app.watch('unusual').shown.at(-1) as UnusualValues | undefined
    return (
      data && {
        date: data.date instanceof Date && data.date.toISOString(),
        map: data.map instanceof Map && [...data.map],
        set: data.set instanceof Set && [...data.set],
        bigint: data.bigint === 2n ** 70n,
        bytes: data.bytes instanceof Uint8Array && [...data.bytes],
        nothing: 'nothing' in data && data.nothing === undefined,
        cents: data.price instanceof app.Money && data.price.cents,
        loop: data.loop.self === data.loop,
      }
    )
  })
}

withEachFunctionKind(() => {
  test('built-in types, cycles and a class with a codec cross, whole and as patches', async ({
    openTab,
  }) => {
    const [a, b] = await Promise.all([openTab(), openTab()])
    const expectVersion = async (version: number) => {
      for (const tab of [a, b]) {
        await expect
          .poll(() => inspectUnusualValues(tab))
          .toEqual({
            date: '1970-01-02T00:00:00.000Z',
            map: [['version', version]],
            set: ['a', 'b'],
            bigint: true,
            bytes: [1, 2, 3],
            nothing: true,
            cents: version * 100,
            loop: true,
          })
      }
    }

    for (const tab of [a, b]) await tab.observe('unusual', FRESH)
    await expectVersion(1)
    await b.invalidate('unusual')
    await expectVersion(2)
    expect([...a.chromium.logged.warning, ...b.chromium.logged.warning]).toEqual([])
  })

  test('rows that a refetch did not change keep their identity in every tab', async ({
    server,
    openTabs,
  }) => {
    const [milk, tea, eggs] = ['milk', 'tea', 'eggs'].map((title, id) => ({ id, title }))
    const todos = server.endpoint('todos').returns([milk, tea])
    const tabs = await openTabs(2)
    for (const tab of tabs) {
      await tab.observe('todos', FRESH)
      await tab.settlesOn('todos', [milk, tea])
    }

    const changed = [milk, { ...tea, title: 'green tea' }, eggs]
    todos.returns(changed)
    await tabs[0]!.invalidate('todos')

    for (const tab of tabs) {
      await tab.settlesOn('todos', changed)
      const kept = await tab.run((app) => {
        const [before, after] = app.watch('todos').shown as [object[], object[]]
        return after.map((row) => before.includes(row))
      })
      expect(kept).toEqual([true, false, false])
    }
  })

  test('values that cannot be cloned work in their tab, and spoil nothing in their batch', async ({
    server,
    openTab,
  }) => {
    const [a, b] = await Promise.all([openTab(), openTab()])
    await Promise.all([a.flush(), b.flush()])

    await a.run((app) => {
      // A closure with either kind: what the worker makes has no tab to stay in.
      app.observe('withFunction', { queryFn: () => ({ actions: { greet: () => 'hello' } }) })
      app.observe('proxied', { queryKey: new Proxy(['proxied', new Proxy({ page: 1 }, {})], {}) })
      app.observe('withMeta', { meta: { format: () => 'formatted' } })
      app.observe('good')
    })

    for (const name of ['proxied', 'withMeta', 'good']) await a.settlesOn(name, 1)
    await expect
      .poll(async () => await a.run((app) => app.watch('withFunction').shown.length))
      .toBe(1)
    const calls = await a.run((app) => {
      const data = app.watch('withFunction').shown[0] as { actions: { greet(): string } }
      const meta = app.watch('withMeta').observer.getCurrentQuery().meta as { format(): string }
      return [data.actions.greet(), meta.format()]
    })
    expect(calls).toEqual(['hello', 'formatted'])
    await expect
      .poll(() => a.chromium.logged.warning)
      .toEqual([expect.stringMatching(/withFunction.*actions\.greet/)])

    await b.observe('good', FRESH)
    await b.settlesOn('good', 1)
    expect(server.endpoint('good').count).toBe(1)
  })
})

test.describe('with worker functions', () => {
  test.use({ setup: FUNCTIONS_IN.worker })

  test('data that cannot leave the worker fails its own query, naming the path', async ({
    openTab,
  }) => {
    const a = await openTab()
    await a.run((app) => {
      app.observe('withFunction')
      app.observe('good')
    })

    await a.settlesOn('good', 1)
    await expect
      .poll(async () => (await a.result('withFunction')).error?.message)
      .toMatch(/\["withFunction"\] cannot leave the worker: data\.actions\.greet is a function/)
  })
})

test('with `shared: false`, each tab has its own query', async ({ openTab }) => {
  const [a, b] = await Promise.all([openTab(), openTab()])
  await a.observe('draft', { ...FRESH, shared: false })
  await a.settlesOn('draft', 1)
  await b.observe('draft', { ...FRESH, shared: false })

  await b.settlesOn('draft', 2)
  await a.settlesOn('draft', 1)
  expect(await a.workerState('draft')).toBeUndefined()
  expect([...a.chromium.logged.warning, ...b.chromium.logged.warning]).toEqual([])
})
