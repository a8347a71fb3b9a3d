import { expect, test, withEachFunctionKind } from '../../harness/index.js'

const UNAVAILABLE = {
  name: 'HttpError',
  message: 'HTTP 503',
  status: 503,
  cause: { name: 'RangeError', message: 'Service Unavailable' },
}

withEachFunctionKind(() => {
  test('five tabs on a failing endpoint make four attempts in all', async ({
    server,
    openTabs,
  }) => {
    const todos = server.endpoint('todos').failsWith(503).hold()
    const tabs = await openTabs(5, { hasErrorCodec: true })
    await Promise.all(tabs.map((tab) => tab.observe('todos', { retryDelay: 10 })))
    todos.release()

    for (const tab of tabs) {
      await expect
        .poll(() => tab.result('todos'))
        .toMatchObject({ fetchStatus: 'idle', failureCount: 4, error: { status: 503 } })
    }
    expect(todos.count).toBe(4)
  })

  test("an error's fields reach the result and the retry predicate of every tab", async ({
    server,
    openTabs,
  }) => {
    const todos = server.endpoint('todos').failsWith(503).hold()
    const tabs = await openTabs(2, { hasErrorCodec: true })
    for (const tab of tabs) {
      await tab.run((app) => {
        const retry = (failureCount: number, error: Error) => {
          app.log.push(app.describeError(error))
          return failureCount < 1
        }
        app.observe('todos', { enabled: false, retry, retryDelay: 0 })
      })
      await tab.flush()
    }
    const allShow = async (expected: Record<string, unknown>) => {
      for (const tab of tabs) await expect.poll(() => tab.result('todos')).toMatchObject(expected)
    }

    // A fetch follows the options of the tab that started it, so each tab starts one.
    for (const [turn, starter] of tabs.entries()) {
      await starter.run((app) => void app.watch('todos').observer.refetch())
      await expect.poll(() => todos.count).toBe(2 * turn + 1)
      todos.releaseOne()
      await allShow({ fetchStatus: 'fetching', failureCount: 1, failureReason: UNAVAILABLE })

      await expect.poll(() => todos.count).toBe(2 * turn + 2)
      todos.releaseOne()
      await allShow({ fetchStatus: 'idle', error: UNAVAILABLE })
      expect(await starter.run(({ log }) => log)).toMatchObject([UNAVAILABLE, UNAVAILABLE])
    }
  })

  test('a function that returns undefined fails at once, naming the key', async ({ openTab }) => {
    const a = await openTab()
    await a.observe('forgetful')
    await expect
      .poll(() => a.result('forgetful'))
      .toMatchObject({
        failureCount: 1,
        error: { message: expect.stringContaining('["forgetful"] returned undefined') },
      })
  })
})

test('with no codec, each other tab makes one attempt for an error of its own', async ({
  server,
  openTabs,
}) => {
  const todos = server.endpoint('todos').failsWith(503).hold()
  const tabs = await openTabs(3)
  await Promise.all(tabs.map((tab) => tab.observe('todos', { retryDelay: 10 })))
  todos.release()

  for (const tab of tabs) {
    const status = () =>
      tab.run((app) => {
        const { error } = app.watch('todos').observer.getCurrentResult()
        return error instanceof app.HttpError && error.response.status
      })
    await expect.poll(status).toBe(503)
  }
  expect(todos.count).toBe(4 + 2)
})

test('a query with no function anywhere fails at once, naming the key', async ({ openTab }) => {
  const a = await openTab()
  await a.observe('orphan', { queryFn: undefined })
  await expect
    .poll(() => a.result('orphan'))
    .toMatchObject({
      failureCount: 1,
      error: { message: expect.stringContaining('Missing queryFn for ["orphan"]') },
    })
})
