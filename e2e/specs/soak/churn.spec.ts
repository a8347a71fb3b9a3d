import { ENDINGS } from '../../harness/faults.js'
import { eventually, expect, FAULTS, test, type Tab } from '../../harness/index.js'
import type { App } from '../../site/app.js'

test.use({ setup: FAULTS })

const TABS = 100
const TABS_AT_ONCE = 4
/** The first tabs make the worker compile its code, which would pass for growth. */
const WARM_UP_TABS = 12
/** Each tab puts more than 100 kB of rows into the worker, so five tabs' worth would exceed it. */
const HEAP_SLACK_BYTES = 500_000
const ROWS = Array.from({ length: 1000 }, (_, id) => ({ id, text: `${id}`.padEnd(100, '.') }))

/** How many times each tab has written. */
type Tally = Record<string, number | 'out of order'>

const ENDS = [ENDINGS.crash, ENDINGS.close, ENDINGS.pause]

/** Runs in the page, until `rest`. A write that is lost or repeated spoils the tab's tally. */
function work(app: App, name: string): void {
  app.observe('polled', { refetchInterval: 50 })
  app.observe(`rows-${name}`, { gcTime: 100, refetchInterval: 200 })
  const timer = setInterval(() => {
    if (!app.watches.has('polled')) return clearInterval(timer)
    const number = app.writes++
    app.client.setQueryData<Tally>(['tally'], (tally) => ({
      ...tally,
      [name]: (tally?.[name] ?? 0) === number ? number + 1 : 'out of order',
    }))
  }, 20)
}

function rest(app: App, name: string): void {
  app.unobserve('polled')
  app.unobserve(`rows-${name}`)
}

function confirmedWrites({ writes, client }: App): Promise<number> {
  return client.flush().then(() => writes)
}

test(`${TABS} tabs come and go under load`, async ({ server, openTab, worker }) => {
  /** How many of each tab's writes the worker had confirmed when the tab was last asked. */
  const confirmed = new Map<string, number>()
  const join = async (name: string, closures: boolean): Promise<Tab> => {
    server.endpoint(`rows-${name}`).returns(ROWS)
    const tab = await openTab({ closures })
    // A dying tab's unfinished write invalidates the key, and a refetch would wipe the tally.
    await tab.observe('tally', { enabled: false })
    return tab
  }
  // The worker lives in the first tab's process, so one worker serves the whole run.
  const keepers = new Map([
    ['first', await join('first', false)],
    ['second', await join('second', true)],
  ])

  const visit = async (number: number): Promise<void> => {
    const name = `tab${number}`
    const tab = await join(name, number % 2 === 0)
    await tab.run(work, name)
    await eventually(() => server.endpoint(`rows-${name}`).count).toBeGreaterThan(1)
    await eventually(() => tab.run((app) => app.writes)).toBeGreaterThan(5)
    confirmed.set(name, await tab.run(confirmedWrites))
    await ENDS[number % ENDS.length]!(tab)
    await tab.close()
  }

  const churn = async (numbers: number[]): Promise<void> => {
    for (const [name, tab] of keepers) await tab.run(work, name)
    const lane = async (): Promise<void> => {
      while (numbers.length > 0) await visit(numbers.shift()!)
    }
    await Promise.all(Array.from({ length: TABS_AT_ONCE }, lane))
    for (const [name, tab] of keepers) await tab.run(rest, name)
    for (const [name, tab] of keepers) confirmed.set(name, await tab.run(confirmedWrites))
    // What stays is `tally` and `polled`, in each of the two tabs.
    const leftovers = { Session: 2, MessagePort: 2, SharedEntry: 2, TabQuery: 4 }
    await eventually(() => worker.inspect((it) => it.census(Object.keys(leftovers)))).toEqual(
      leftovers,
    )
  }
  const heapBytes = () => worker.inspect((it) => it.heapBytes())
  const numbers = Array.from({ length: WARM_UP_TABS + TABS }, (_, number) => number)

  const cold = await heapBytes()
  await churn(numbers.splice(0, WARM_UP_TABS))
  const warm = await heapBytes()
  await churn(numbers)
  const final = await heapBytes()

  const tally = (await keepers.get('first')!.result('tally')).data as Record<string, number>
  const spoiled = [...confirmed].filter(([name, writes]) => !(tally[name]! >= writes))
  expect(spoiled, JSON.stringify(tally)).toEqual([])
  for (const [name, tab] of keepers) {
    expect((await tab.result('tally')).data).toEqual(tally)
    expect(tally[name]).toBe(confirmed.get(name))
    expect(await tab.statuses()).toEqual(['connected'])
  }
  console.table({
    'writes applied': Object.values(tally).reduce((sum, writes) => sum + writes),
    polls: server.endpoint('polled').count,
    'worker heap at the start, kB': Math.round(cold / 1000),
    [`after ${WARM_UP_TABS} tabs, kB`]: Math.round(warm / 1000),
    [`after ${TABS} more, kB`]: Math.round(final / 1000),
  })
  expect(final).toBeLessThan(warm + HEAP_SLACK_BYTES)
})
