import assert from 'node:assert/strict'
import { checkRows, loadRows, openGroup, openGroups, type Bench, type Tabs } from '../bench.js'
import { atMost, timesLess, under } from '../report.js'
import { digest, EDITS, makeRows, ROW_COUNT, type Edit } from '../rows.js'
import { interleave, median, sum } from '../samples.js'

const PINGS_PER_SAMPLE = 60

/** Makes an edit in the first tab, and gives the time until the second has it. */
async function editAcross([writer, reader]: Tabs, edit: Edit, at: number): Promise<number> {
  await reader!.do('expectChange')
  const start = await writer.do('edit', edit, at)
  return (await reader!.do('whenChanged')) - start
}

export async function bytesSent(bench: Bench): Promise<void> {
  const { contenders, groups } = await openGroups(bench, { plugin: 2, worker: 3 })
  const bystander = groups.worker.pop()!
  const { bytes: dataBytes } = bench.server.publish(ROW_COUNT, 0)
  for (const name of contenders) await loadRows(bench, groups[name], ROW_COUNT)
  for (const tab of [...groups.plugin, ...groups.worker, bystander]) await tab.do('countTraffic')

  let rows = makeRows(ROW_COUNT, 0)
  for (const edit of Object.keys(EDITS) as Edit[]) {
    const positionIn = (round: number): number => 1000 + round * 7001
    const prepare = (round: number): unknown => (rows = EDITS[edit](rows, positionIn(round)))
    const plan = { contenders, warmUps: 0, rounds: 3, prepare }
    const { plugin, worker } = await interleave(plan, async (name, round) => {
      await editAcross(groups[name], edit, positionIn(round))
      await bench.browser.quiet()
      await checkRows(groups[name], digest(rows))
      const traffic = await Promise.all(groups[name].map((tab) => tab.do('takeTraffic')))
      return { bytes: sum(traffic.map(({ bytes }) => bytes)) }
    })
    bench.report.compare({
      work: `One row ${edit === 'inserted' ? 'inserted at the head' : edit}: bytes sent`,
      unit: 'kB',
      ours: worker.bytes,
      beside: ['plugin', plugin.bytes],
      must: under(dataBytes / 100, 'under 1% of the data'),
    })
  }
  const { messages } = await bystander.do('takeTraffic')
  assert.equal(messages, 0, 'A tab that does not hold the rows got messages.')
}

export async function rowEdit(bench: Bench): Promise<void> {
  const { contenders, groups } = await openGroups(bench, { plugin: 2, worker: 2 })
  bench.server.publish(ROW_COUNT, 0)
  for (const name of contenders) await loadRows(bench, groups[name], ROW_COUNT)

  let rows = makeRows(ROW_COUNT, 0)
  const positionIn = (round: number): number => round * 997
  const prepare = (round: number): unknown => (rows = EDITS.edited(rows, positionIn(round)))
  const plan = { contenders, warmUps: 5, rounds: 15, prepare }
  const { plugin, worker } = await interleave(plan, async (name, round) => {
    await bench.browser.quiet()
    const elapsed = await editAcross(groups[name], 'edited', positionIn(round))
    await checkRows(groups[name], digest(rows))
    return { elapsed }
  })
  bench.report.compare({
    work: "One row edited in tab A, until tab B's observer has it",
    unit: 'ms',
    ours: worker.elapsed,
    beside: ['plugin', plugin.elapsed],
    must: timesLess(10),
    aim: timesLess(30),
  })
}

export async function smallWrite(bench: Bench): Promise<void> {
  const groups = {
    relay: await openGroup(bench, 'tanstack', 2),
    comlink: await openGroup(bench, 'tanstack', 2),
    plugin: await openGroup(bench, 'plugin', 2),
    worker: await openGroup(bench, 'worker', 2),
  }
  for (const tab of groups.relay) await tab.do('joinRelay')
  for (const tab of groups.comlink) await tab.do('joinComlinkRelay')
  for (const tab of [...groups.plugin, ...groups.worker]) await tab.do('joinCache')

  const contenders = ['relay', 'comlink', 'plugin', 'worker'] as const
  const plan = { contenders, warmUps: 15, rounds: 11 }
  const { relay, comlink, plugin, worker } = await interleave(plan, async (name, round) => {
    const [a, b] = groups[name]
    const first = round * PINGS_PER_SAMPLE
    const last = first + PINGS_PER_SAMPLE - 1
    await b!.do('expectPings', first, last)
    await a.do('expectPings', first + 1, last)
    await a.do('ping', first)
    // The mean of both directions cancels any offset between the two tabs' clocks.
    const delays = await Promise.all([a.do('pingDelays'), b!.do('pingDelays')])
    return { delay: sum(delays.map(median)) / 2 }
  })
  const ours = {
    work: 'A small write in A, until B has it',
    unit: 'ms',
    ours: worker.delay,
  } as const
  bench.report.compare({
    ...ours,
    beside: ['bare relay', relay.delay],
    must: atMost(1.5),
    aim: atMost(1.1),
  })
  bench.report.compare({ ...ours, work: 'The same', beside: ['Comlink relay', comlink.delay] })
  bench.report.compare({ ...ours, work: 'The same', beside: ['plugin', plugin.delay] })
}
