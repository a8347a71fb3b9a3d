import { eventually, expect, test, type AppConfig } from './faults/index.js'

const MODES: Record<string, AppConfig> = {
  'a SharedWorker': {},
  "a leader's worker": { hidesSharedWorker: true, gives: ['worker'] },
  "a leader's page": { hidesSharedWorker: true, gives: ['load'] },
}

for (const [mode, config] of Object.entries(MODES)) {
  test.describe(`with the cache in ${mode}`, () => {
    // A message to a page that is away would throw it out of the back/forward cache.
    for (const order of ['first', 'second']) {
      test(`the ${order} tab is restored, and shows what changed meanwhile`, async ({
        server,
        openTab,
      }) => {
        const tabs = [await openTab(config), await openTab(config)]
        const [a, b] = order === 'first' ? tabs : tabs.reverse()
        for (const tab of tabs) await tab.load('todos', 1)

        await a!.navigateAway()
        await b!.write('todos', 'edited')
        expect(await a!.goBack()).toEqual([])

        await a!.settlesOn('todos', 'edited')
        expect(await a!.shown('todos')).toEqual([1, 'edited'])
        expect(server.endpoint('todos').count).toBe(1)
      })
    }

    test('the only tab is restored with its data', async ({ server, openTab }) => {
      const a = await openTab(config)
      await a.load('todos', 1)

      await a.navigateAway()
      expect(await a.goBack()).toEqual([])

      await a.recovers()
      await (await openTab(config)).load('todos', 1)
      expect(server.endpoint('todos').count).toBe(1)
    })
  })
}

test("a worker's mutation that was left pending ends as unknown", async ({ server, openTab }) => {
  const save = server.endpoint('save').hold()
  await openTab()
  const a = await openTab()
  await a.run((app) => app.save('text'))
  await eventually(() => save.count).toBe(1)

  await a.navigateAway()
  save.release()
  expect(await a.goBack()).toEqual([])

  await eventually(() => a.outcomes()).toEqual(['unknown'])
  expect(save.count).toBe(1)
})
