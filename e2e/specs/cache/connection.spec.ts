import { expect, test, withEachFunctionKind } from '../../harness/index.js'

withEachFunctionKind((kind) => {
  test("a closed tab's observers are dropped", async ({ server, openTab }) => {
    const [a, b] = await Promise.all([openTab(), openTab()])
    await b.flush()
    await a.observe('kept')
    await a.observe('brief', { gcTime: 0 })
    await a.settlesOn('kept', 1)
    await a.settlesOn('brief', 1)

    await a.close()
    await expect.poll(() => b.workerState('brief')).toBeUndefined()
    await b.invalidate('kept')

    expect(await b.workerState('kept')).toMatchObject({ data: 1, isInvalidated: true })
    expect(server.endpoint('kept').count).toBe(1)
  })

  test('a fetch outlives the tab that started it', async ({ server, openTab }) => {
    const todos = server.endpoint('todos').hold()
    const [a, b] = await Promise.all([openTab(), openTab()])
    await a.observe('todos')
    await a.observe('brief', { gcTime: 0 })
    await expect.poll(() => todos.count).toBe(1)
    await b.observe('todos')

    await a.close()
    await expect.poll(() => b.workerState('brief')).toBeUndefined()
    todos.release()

    // A closure's request went with its tab, so the other tab makes its own.
    const requests = kind === 'closure' ? 2 : 1
    await b.settlesOn('todos', requests)
    expect(todos.count).toBe(requests)
    expect(await b.run((app) => app.watch('todos').results)).not.toContainEqual(
      expect.objectContaining({ failureCount: 1 }),
    )
  })
})

test('a worker script that is 404 falls back to this thread, with a reason', async ({
  server,
  openTab,
}) => {
  const a = await openTab({ workerUrl: '/assets/missing.js' })
  await a.observe('todos')
  await a.settlesOn('todos', 1)

  await a.run(({ client }) => client.ready())
  expect(await a.connection()).toMatchObject({
    mode: 'in-thread',
    status: 'connected',
    reason: expect.stringMatching(/\w/),
  })
  expect(server.endpoint('todos').count).toBe(1)
})
