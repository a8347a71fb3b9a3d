import { goBack, navigateAway } from '../../harness/faults.js'
import { eventually, expect, FAULTS, test, type TabConfig } from '../../harness/index.js'

test.use({ setup: FAULTS })

const MODES: Record<string, TabConfig> = {
  'a SharedWorker': {},
  "a leader's worker": { hidesSharedWorker: true, gives: ['worker'] },
  "a leader's page": { hidesSharedWorker: true, gives: ['load'] },
}

for (const [mode, config] of Object.entries(MODES)) {
  test.describe(`with the cache in ${mode}`, () => {
    for (const order of ['first', 'second']) {
      test(`the ${order} tab is restored, and shows what changed meanwhile`, async ({
        server,
        openTab,
      }) => {
        const tabs = [await openTab(config), await openTab(config)]
        const [a, b] = order === 'first' ? tabs : tabs.reverse()
        for (const tab of tabs) await tab.shows('todos', 1)

        await navigateAway(a!)
        await b!.write('todos', 'edited')
        expect(await goBack(a!)).toEqual([])

        await a!.settlesOn('todos', 'edited')
        expect(await a!.shown('todos')).toEqual([1, 'edited'])
        expect(server.endpoint('todos').count).toBe(1)
      })
    }

    test('the only tab is restored with its data', async ({ server, openTab }) => {
      const a = await openTab(config)
      await a.shows('todos', 1)

      await navigateAway(a)
      expect(await goBack(a)).toEqual([])

      await a.recovers()
      await (await openTab(config)).shows('todos', 1)
      expect(server.endpoint('todos').count).toBe(1)
    })
  })
}

test('the worker lets go of a page that is away', async ({ openTab, worker }) => {
  const held = () => worker.inspect((it) => it.census(['Session', 'TabQuery']))
  const [b, a] = [await openTab(), await openTab()]
  for (const tab of [a, b]) await tab.shows('todos', 1)

  await navigateAway(a)
  await eventually(held).toEqual({ Session: 1, TabQuery: 1 })
  expect(await goBack(a)).toEqual([])

  await eventually(held).toEqual({ Session: 2, TabQuery: 2 })
})

test("a worker's mutation that was left pending ends as unknown", async ({ server, openTab }) => {
  const save = server.endpoint('save').hold()
  await openTab()
  const a = await openTab()
  await a.run((app) => app.save('text'))
  await eventually(() => save.count).toBe(1)

  await navigateAway(a)
  save.release()
  expect(await goBack(a)).toEqual([])

  await eventually(() => a.outcomes()).toEqual(['unknown'])
  expect(save.count).toBe(1)
})

test('a page that is away during a clear does not come back with its data', async ({ openTab }) => {
  const [b, a] = [await openTab(), await openTab()]
  await a.write('secret', 'of the last user')
  await navigateAway(a)

  await b.run(({ client }) => client.clear())
  await b.flush()

  expect(await goBack(a)).toEqual(['BroadcastChannelOnMessage'])
})
