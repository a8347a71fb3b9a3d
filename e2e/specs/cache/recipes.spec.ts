// The recipes of docs/worker.md and docs/recipes.md are in e2e/site/functions.ts. The demo's spec
// covers the socket in the worker.
import { expect, test, withEachFunctionKind, type Tab } from '../../harness/index.js'
import type { TestServer } from '../../harness/server.js'

async function expectRequestRelativeToPage(tab: Tab, server: TestServer): Promise<void> {
  const profile = server.endpoint('/app/api/profile').returns('Ada')
  await tab.run((app) => {
    app.client.setEnv({ baseUrl: document.baseURI, token: 'abc' })
    app.observe('profile')
  })
  await tab.settlesOn('profile', 'Ada')
  expect(profile.requests).toMatchObject([{ headers: { authorization: 'Bearer abc' } }])
}

test('in-thread, a relative path and a header come from the page', async ({ server, openTab }) => {
  await expectRequestRelativeToPage(await openTab({ workerUrl: '/assets/missing.js' }), server)
})

test('under a leader tab, a relative path and a header come from the page', async ({
  server,
  openTab,
}) => {
  const tab = await openTab({ hidesSharedWorker: true })
  await expectRequestRelativeToPage(tab, server)
  expect(await tab.run(({ client }) => client.getConnection().mode)).toBe('leader-worker')
})

withEachFunctionKind(() => {
  test('a relative path and a header come from the page', async ({ server, openTab }) => {
    await expectRequestRelativeToPage(await openTab(), server)
  })

  test('three tabs that get 401 share one token refresh, at each expiry', async ({
    server,
    openTabs,
  }) => {
    let validToken = 'second'
    const spentTokens = new Set<unknown>()
    const refresh = server.endpoint('refresh').hold()
    refresh.replyWith(({ body }) => {
      if (spentTokens.has(body)) return { status: 400, json: null }
      spentTokens.add(body)
      return { json: validToken }
    })
    const endpoints = [0, 1, 2].map((id) =>
      server
        .endpoint(`secured/${id}`)
        .hold()
        .replyWith(({ headers }) =>
          headers.authorization === `Bearer ${validToken}`
            ? { json: `${id} by ${validToken}` }
            : { status: 401, json: null },
        ),
    )
    const tabs = await openTabs(3)
    for (const [id, tab] of tabs.entries()) {
      await tab.run(({ client }) => client.setEnv({ token: 'first' }))
      await tab.observe('secured', { queryKey: ['secured', id], retry: false })
    }
    await expect.poll(() => endpoints.map(({ count }) => count)).toEqual([1, 1, 1])

    // Two are refused while the refresh is under way, and the third only after it.
    for (const id of [0, 1]) endpoints[id]!.release()
    await expect.poll(() => refresh.count).toBe(1)
    refresh.release()
    for (const id of [0, 1]) await tabs[id]!.settlesOn('secured', `${id} by second`)
    endpoints[2]!.release()
    await tabs[2]!.settlesOn('secured', '2 by second')
    expect(refresh.count).toBe(1)

    // With no filter, this invalidates the stored refresh too, which must not be sent again.
    validToken = 'third'
    await tabs[0]!.run(({ client }) => client.invalidateQueries())
    for (const [id, tab] of tabs.entries()) await tab.settlesOn('secured', `${id} by third`)

    expect(refresh.requests).toMatchObject([{ body: 'first' }, { body: 'second' }])
    expect(endpoints.map(({ count }) => count)).toEqual([4, 4, 4])
  })
})
