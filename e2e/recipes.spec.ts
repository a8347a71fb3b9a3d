// The recipes themselves are in fixture/functions.ts.
import { expect, test, withEachFunctionKind, type Tab } from './harness/index.js'
import type { TestServer } from './harness/server.js'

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

withEachFunctionKind(() => {
  test('a relative path and a header come from the page', async ({ server, openTab }) => {
    await expectRequestRelativeToPage(await openTab(), server)
  })

  test('three tabs that get 401 share one token refresh', async ({ server, openTabs }) => {
    const refresh = server.endpoint('refresh').hold()
    refresh.replyWith(() => (refresh.count === 1 ? { json: 'new' } : { status: 400, json: null }))
    const endpoints = [0, 1, 2].map((id) =>
      server
        .endpoint(`secured/${id}`)
        .hold()
        .replyWith(({ headers }) =>
          headers.authorization === 'Bearer new' ? { json: id } : { status: 401, json: null },
        ),
    )
    const tabs = await openTabs(3)
    for (const [id, tab] of tabs.entries()) {
      await tab.run(({ client }) => client.setEnv({ token: 'expired' }))
      await tab.observe('secured', { queryKey: ['secured', id], retry: false })
    }
    await expect.poll(() => endpoints.map(({ count }) => count)).toEqual([1, 1, 1])

    // Two are refused while the refresh is under way, and the third only after it.
    for (const id of [0, 1]) endpoints[id]!.release()
    await expect.poll(() => refresh.count).toBe(1)
    refresh.release()
    for (const id of [0, 1]) await tabs[id]!.settlesOn('secured', id)
    endpoints[2]!.release()
    await tabs[2]!.settlesOn('secured', 2)

    expect(refresh.requests).toMatchObject([{ body: 'expired' }])
  })
})
