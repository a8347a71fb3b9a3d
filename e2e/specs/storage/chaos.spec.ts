import { Random } from '../../../shared/testing/random.js'
import { eventually, expect, STORAGE, test, type Tab, type TabConfig } from '../../harness/index.js'
import { FlakyNetwork } from '../../harness/storage/flaky-network.js'
import { NotesBackend } from '../../harness/storage/notes-backend.js'
import { Screen } from '../../harness/storage/screen.js'

test.use({ setup: STORAGE })

const SEED = Number(process.env.FIRST_SEED ?? 1)
const TABS: TabConfig[] = [
  { share: 'everything', hasDefinition: true },
  { share: 'everything' },
  { share: 'everything', hasDefinition: true },
  { share: 'requests', hasDefinition: true },
  { share: 'requests' },
]
/** Each tab calls two mutations in each round, and one of these comes in between. */
const HARMS = {
  kill: 8,
  reload: 8,
  'reload all': 2,
  crash: 3,
  outage: 6,
  refetch: 10,
  drain: 8,
  none: 5,
}

function drained(tab: Tab): Promise<void> {
  const unsent = () => tab.run(async ({ client }) => (await client.getOutbox().list()).length)
  return expect.poll(unsent, { timeout: 120_000, intervals: [100] }).toBe(0)
}

test(`500 mutations with layers apply and show once each, whatever fails (seed ${SEED})`, async ({
  server,
  openTab,
  worker,
}) => {
  test.setTimeout(600_000)
  const random = new Random(SEED)
  const rounds = Object.entries(HARMS)
    .flatMap(([harm, count]) => Array<string>(count).fill(harm))
    .map((harm) => ({ harm, rank: random.fraction(), victim: random.below(TABS.length) }))
    .sort((a, b) => a.rank - b.rank)
  const backend = new NotesBackend(server)
  const network = new FlakyNetwork(server, backend, new Random(SEED + 1))
  const addNote = server.endpoint('addNote')

  /** The notes for which a flush has resolved. */
  const stored: string[] = []
  const screens: Screen[] = []
  const configs = TABS.map((config): TabConfig => ({ ...config, gives: ['worker', 'load'] }))
  const watch = async (at: number, tab: Tab) => (screens[at] = await Screen.watch(tab, stored))
  for (const [at, config] of configs.entries())
    await (await watch(at, await openTab(config))).comesToShow([])
  const inEachTab = (act: (tab: Tab, at: number) => Promise<unknown>) =>
    Promise.all(screens.map(({ tab }, at) => act(tab, at)))
  const reload = async (at: number) => {
    const screen = screens[at]!
    // A call is safe from its own tab's end once it is stored.
    await screen.tab.flush()
    await screen.end()
    await screen.tab.reload(configs[at])
    await watch(at, screen.tab)
  }

  for (const [round, { harm, victim }] of rounds.entries()) {
    await test.step(`round ${round}: ${harm}`, async () => {
      const called: string[] = []
      // Every scope passes through every tab.
      const callInEach = (count: number) =>
        inEachTab((tab, at) => {
          const scope = `scope ${(at + round) % TABS.length}`
          const id = `${scope} note ${count}`
          // A note with no text gives little to tell by whether a result has it.
          const note = count % 4 === 3 ? { id } : { id, text: `Text of ${id}` }
          called.push(id)
          return tab.run((app, { note, scope }) => app.addNote(note, scope), { note, scope })
        })
      const { tab } = screens[victim]!

      if (harm === 'drain') await drained(tab)
      if (harm === 'outage') network.failFor(500 + random.below(4000))
      if (harm === 'kill') addNote.hold()
      await callInEach(2 * round)
      const calls = callInEach(2 * round + 1)
      // The worker dies with requests out, and with calls on their way to the disk.
      if (harm === 'kill') await tab.outlives(() => worker.kill())
      addNote.release()
      await calls
      if (harm === 'refetch')
        await inEachTab((tab) => tab.run(({ client }) => void client.refetchQueries()))
      if (harm === 'reload') await reload(victim)
      if (harm === 'reload all') await inEachTab((_, at) => reload(at))
      if (harm === 'crash') {
        await tab.flush()
        await screens[victim]!.end()
        await tab.crash()
        await watch(victim, await openTab(configs[victim]))
      }
      await inEachTab((tab) => tab.flush())
      stored.push(...called)
      // No tab may lag for good, though the server has yet to hear of these.
      for (const screen of screens) await screen.comesToShow(stored)
      await inEachTab((tab) =>
        eventually(() => tab.connection()).toMatchObject({
          mode: 'shared-worker',
          status: 'connected',
        }),
      )
    })
  }

  await drained(screens[0]!.tab)
  const applied = backend.notes.map(({ id }) => id)
  expect(applied).toHaveLength(500)
  for (const at of TABS.keys()) {
    expect(applied.filter((id) => id.startsWith(`scope ${at} `))).toEqual(
      Array.from({ length: 100 }, (_, count) => `scope ${at} note ${count}`),
    )
  }
  expect(network.lostResponses).toBeGreaterThan(10)

  network.calm()
  for (const screen of screens) {
    const { tab } = screen
    await eventually(async () =>
      (await tab.saves()).filter(({ status }) => status !== 'success'),
    ).toEqual([])
    await tab.run(({ client }) => client.refetchQueries())
    await tab.settlesOn('notes', backend.notes)
    await screen.end()
  }
})
