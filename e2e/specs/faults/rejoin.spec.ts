import { setTimeout as sleep } from 'node:timers/promises'
import { pause, resume } from '../../harness/faults.js'
import {
  eventually,
  expect,
  FAULTS,
  headersAt,
  test,
  type Tab,
  type TabConfig,
} from '../../harness/index.js'
import { workerScript } from '../../harness/site-files.js'

test.use({ setup: FAULTS })

const SETUPS: Record<string, TabConfig> = { 'with load': { gives: ['load'] }, 'without load': {} }

/** Adds an item to a list, by an updater. */
async function append(tab: Tab, name: string, item: string): Promise<void> {
  await tab.run(
    ({ client }, { name, item }) =>
      client.setQueryData<string[]>([name], (list = []) => [...list, item]),
    { name, item },
  )
  await tab.flush()
}

/** The items of a list, sorted. */
function itemsOf(tab: Tab, name: string): Promise<string[] | undefined> {
  return tab.run(({ client }, name) => client.getQueryData<string[]>([name])?.toSorted(), name)
}

for (const [setup, config] of Object.entries(SETUPS)) {
  test.describe(setup, () => {
    test('a script that takes 6 s holds up only what needs it, and the tab joins', async ({
      server,
      files,
      openTab,
    }) => {
      const script = server.endpoint(workerScript(files)).hold()
      const a = await openTab({ ...config, timeoutMs: 'default', skipsReady: true })
      const sixSeconds = sleep(6000)
      await a.run((app) => (app.observe('todos'), app.save('text')))

      const byClosure = await a.run(({ client }) =>
        client.fetchQuery({ queryKey: ['closure'], queryFn: () => 'from the tab' }),
      )
      expect(byClosure).toBe('from the tab')
      await sixSeconds
      script.release()

      await a.joins()
      await a.settlesOn('todos', 1)
      await eventually(() => a.outcomes()).toEqual([{ data: 1 }])
      const failures = await a.run((app) =>
        app.watch('todos').results.filter(({ failureReason }) => failureReason),
      )
      expect(failures).toEqual([])
      const b = await openTab()
      expect([await b.fetch('todos'), await b.fetch('closure')]).toEqual([1, 'from the tab'])
      expect([headersAt(server, 'todos', 'x-owner'), server.endpoint('save').count]).toEqual([
        ['worker'],
        1,
      ])
    })

    test('a tab whose download failed joins later, with its data and its writes', async ({
      server,
      files,
      openTab,
    }) => {
      server.endpoint('list').returns([])
      const script = server.endpoint(workerScript(files)).failsWith(503)
      const a = await openTab({ ...config, closures: !config.gives })
      expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
      await a.shows('todos', 1)
      await a.shows('list', [])
      await a.write('draft', 'Dear Ada')
      await append(a, 'list', 'a')

      script.servesFile()
      const b = await openTab()
      await b.fetch('list')
      await append(b, 'list', 'b')
      await a.joins()

      await b.shows('todos', 1)
      await b.shows('draft', 'Dear Ada')
      for (const tab of [a, b]) await eventually(() => itemsOf(tab, 'list')).toEqual(['a', 'b'])
      await b.write('todos', 'edited')
      await a.settlesOn('todos', 'edited')
      expect(await a.shown('todos')).toEqual([1, 'edited'])
    })
  })
}

// Browsers keep such a worker for as long as the page, and hand it out again with no download.
test('a script that throws is not tried in a tight loop', async ({ server, files, openTab }) => {
  const path = workerScript(files)
  files.set(path, 'throw new Error("At start")')
  const a = await openTab({ closures: true, timeoutMs: 'default' })

  await sleep(12_000)

  expect(await a.run((app) => app.connector.dials)).toBeLessThanOrEqual(5)
  expect(server.endpoint(path).count).toBeLessThanOrEqual(4)
  await a.shows('todos', 1)
  expect(await a.connection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
})

test('a script that does not parse is fetched ever more rarely, and again at online', async ({
  server,
  files,
  openTab,
}) => {
  const path = workerScript(files)
  const working = files.get(path)!
  files.set(path, 'export {')
  const script = server.endpoint(path)
  const a = await openTab({ closures: true, timeoutMs: 'default' })
  await a.shows('todos', 1)

  await expect.poll(() => script.count, { timeout: 40_000 }).toBeGreaterThanOrEqual(4)
  for (const [at, gapMs] of script.gapsMs.entries()) expect(gapMs).toBeGreaterThan(1000 * 2 ** at)
  expect(await a.connection()).toMatchObject({ mode: 'in-thread', status: 'connected' })

  // The next try by backoff is 16 s away.
  await sleep(2000)
  files.set(path, working)
  await a.run(() => ['offline', 'online'].map((type) => dispatchEvent(new Event(type))))
  await a.joins()
  expect(script.gapsMs[3]).toBeLessThan(8000)
  expect(await a.shown('todos')).toEqual([1])
})

for (const writers of [['b'], ['b', 'c']]) {
  test(`a tab that is paused past the roll call loses nothing to ${writers.length} more`, async ({
    openTab,
    worker,
  }) => {
    const others = await Promise.all(writers.map(() => openTab()))
    const a = await openTab()
    await append(a, 'list', 'a')

    await pause(a)
    const tenSeconds = sleep(10_000)
    await worker.kill()
    for (const [at, tab] of others.entries()) {
      await tab.recovers()
      await append(tab, 'list', writers[at]!)
    }
    await tenSeconds
    await resume(a)
    await a.recovers()

    for (const tab of [a, ...others])
      await eventually(() => itemsOf(tab, 'list')).toEqual(['a', ...writers])
  })
}
