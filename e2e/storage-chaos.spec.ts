import { Random } from '../shared/testing/random.js'
import { eventually, expect, test, type StorageTab } from './storage/index.js'

const SEED = Number(process.env.FIRST_SEED ?? 1)
const TABS = 5
/** Each tab calls two mutations in each round, and one of these comes in between. */
const ROUNDS = [
  ...Array<'worker'>(4).fill('worker'),
  ...Array<'crash'>(2).fill('crash'),
  ...Array<'close'>(2).fill('close'),
  ...Array<undefined>(12).fill(undefined),
]

interface Note {
  scope: string
  at: number
}

test(`200 mutations arrive once and in order, whatever is killed (seed ${SEED})`, async ({
  server,
  startTab,
  worker,
}) => {
  test.slow()
  const random = new Random(SEED)
  const rounds = ROUNDS.map((harm) => ({
    harm,
    rank: random.fraction(),
    victim: random.below(TABS),
  }))
  rounds.sort((a, b) => a.rank - b.rank)

  const applied = new Map<unknown, Note>()
  const save = server.endpoint('save').replyWith(({ headers, body }) => {
    const key = headers['idempotency-key']
    if (applied.has(key)) return { json: 'known' }
    applied.set(key, body as Note)
    // As from a gateway that loses the answer.
    return { status: applied.size % 17 === 0 ? 502 : 200, json: 'applied' }
  })

  const tabs = await Promise.all(Array.from({ length: TABS }, () => startTab()))
  let youngest = tabs[0]!
  const scopes = tabs.map((_, at) => `scope ${at}`)
  const call = (tab: StorageTab, note: Note) =>
    tab.run((app, note) => app.save(note, { scope: note.scope }), note)

  for (const [round, { harm, victim }] of rounds.entries()) {
    // Every scope passes through every tab.
    const callInEach = (at: number) =>
      Promise.all(tabs.map((tab, n) => call(tab, { scope: scopes[(n + round) % TABS]!, at })))
    const requests = save.count
    if (harm) save.hold()
    await callInEach(2 * round)
    if (harm) await eventually(() => save.count).toBeGreaterThan(requests)

    const calls = callInEach(2 * round + 1)
    // The worker dies with requests out, and with calls on their way to the disk.
    if (harm === 'worker') await youngest.outlives(() => expect(() => worker.kill()).toPass())
    await calls
    if (harm === 'crash' || harm === 'close') {
      // A call is safe from its own tab's death once it is stored.
      await tabs[victim]!.flush()
      await (harm === 'crash' ? tabs[victim]!.crash() : tabs[victim]!.page.close())
      youngest = tabs[victim] = await startTab()
    }
    save.release()
    await Promise.all(tabs.map((tab) => tab.flush()))
  }

  await expect.poll(() => youngest.outbox(), { timeout: 120_000 }).toEqual([])
  const inOrder = Array.from({ length: 40 }, (_, at) => at)
  const arrivals = scopes.map((scope) =>
    [...applied.values()].filter((note) => note.scope === scope).map(({ at }) => at),
  )
  expect(arrivals).toEqual(scopes.map(() => inOrder))
  // More repeats than the 502s explain: the kills did cut requests off.
  expect(save.count).toBeGreaterThan(200 + Math.floor(200 / 17))
  for (const tab of tabs) {
    const statuses = async () => (await tab.saves()).filter(({ status }) => status !== 'success')
    await eventually(statuses).toEqual([])
  }
})
