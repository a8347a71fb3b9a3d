import { checkRows, loadRows, openGroups, type Bench } from '../bench.js'
import { timesLess } from '../report.js'
import { ROW_COUNT } from '../rows.js'
import { interleave } from '../samples.js'
import type { Published } from '../server.js'

const TABS = 10
const INTERVAL_MS = 1000

/** A sample is one round: the rows change, and the tabs, out of step, poll until all have them. */
export async function polling(bench: Bench): Promise<void> {
  const { browser, server, report } = bench
  const tabCounts = { tanstack: TABS, worker: TABS, requests: TABS }
  const { contenders, groups } = await openGroups(bench, tabCounts)
  let rows = server.publish(ROW_COUNT, 0)
  for (const name of contenders) await loadRows(bench, groups[name], ROW_COUNT)

  const prepare = (round: number): Published => (rows = server.publish(ROW_COUNT, round + 1))
  const plan = { contenders, warmUps: 2, rounds: 5, prepare }
  const {
    tanstack,
    worker,
    requests: requestsOnly,
  } = await interleave(plan, async (name) => {
    const tabs = groups[name]
    await Promise.all(tabs.map((tab) => tab.do('expectChange')))
    await browser.quiet()
    const before = { requests: server.requests, cpu: await browser.cpuMs() }
    await Promise.all(
      tabs.map((tab, at) => tab.do('pollUntilChange', INTERVAL_MS, (at * INTERVAL_MS) / TABS)),
    )
    await browser.quiet()
    const cpu = (await browser.cpuMs()) - before.cpu
    await checkRows(tabs, rows.digest)
    return { cpu, requests: server.requests - before.requests }
  })

  report.compare({
    work: '10 tabs polling the rows: requests per round',
    unit: '',
    ours: worker.requests,
    beside: ['TanStack', tanstack.requests],
    must: timesLess(10),
  })
  report.compare({
    work: 'The same: CPU time of all processes',
    unit: 'ms',
    ours: worker.cpu,
    beside: ['TanStack', tanstack.cpu],
    must: timesLess(4),
    aim: timesLess(8),
  })
  report.compare({
    work: "10 tabs polling the rows at `share: 'requests'`: requests per round",
    unit: '',
    ours: requestsOnly.requests,
    beside: ['TanStack', tanstack.requests],
    must: timesLess(10),
  })
  report.compare({
    work: 'The same: CPU time of all processes',
    unit: 'ms',
    ours: requestsOnly.cpu,
    beside: ['TanStack', tanstack.cpu],
    aim: timesLess(4),
  })
}
