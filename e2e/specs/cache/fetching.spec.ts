import { expect, test, withEachFunctionKind } from '../../harness/index.js'

const FRESH = { staleTime: 3_600_000 }

withEachFunctionKind(() => {
  test('a later tab gets fresh data from memory, with nothing on disk', async ({
    server,
    openTab,
  }) => {
    const a = await openTab()
    await a.observe('todos', FRESH)
    await a.settlesOn('todos', 1)

    const b = await openTab()
    await b.observe('todos', FRESH)
    await b.settlesOn('todos', 1)

    expect(server.endpoint('todos').count).toBe(1)
    expect(await b.run(() => indexedDB.databases())).toEqual([])
    expect(await b.connection()).toMatchObject({
      mode: 'shared-worker',
      status: 'connected',
    })
  })

  test('invalidating refetches, once, what only another tab observes', async ({
    server,
    openTab,
  }) => {
    const [a, b] = await Promise.all([openTab(), openTab()])
    await b.observe('todos', FRESH)
    await b.settlesOn('todos', 1)

    await a.invalidate('todos')

    expect(await a.workerState('todos')).toMatchObject({ data: 2, fetchStatus: 'idle' })
    await b.settlesOn('todos', 2)
    expect(server.endpoint('todos').count).toBe(2)
  })

  test('a query is collected only after its last tab has left', async ({ server, openTab }) => {
    const [a, b] = await Promise.all([openTab(), openTab()])
    for (const tab of [a, b]) {
      await tab.observe('todos', { ...FRESH, gcTime: 50 })
      await tab.settlesOn('todos', 1)
    }

    await a.unobserve('todos')
    await expect.poll(() => a.run(({ client }) => client.getQueryData(['todos']))).toBeUndefined()
    await a.invalidate('todos')

    await b.settlesOn('todos', 2)
    expect(await b.shown('todos')).toEqual([1, 2])
    expect(server.endpoint('todos').count).toBe(2)
    expect(await b.workerState('todos')).toMatchObject({ data: 2 })

    await b.unobserve('todos')
    await expect.poll(() => b.workerState('todos')).toBeUndefined()
  })

  test("the worker's own client feeds every tab", async ({ server, openTab }) => {
    const tabs = await Promise.all([openTab(), openTab()])
    for (const tab of tabs) {
      await tab.observe('prices', FRESH)
      await tab.settlesOn('prices', 1)
    }

    await tabs[0].run(({ workerClient }) => workerClient.setQueryData(['prices'], 'pushed'))
    for (const tab of tabs) await tab.settlesOn('prices', 'pushed')

    await tabs[0].run(({ workerClient }) => workerClient.invalidateQueries())
    for (const tab of tabs) await tab.settlesOn('prices', 2)
    expect(server.endpoint('prices').count).toBe(2)
  })
})
