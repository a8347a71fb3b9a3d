import { checkRows, loadRows, openGroups, threadMsOf, type Bench } from '../bench.js'
import { atMost, timesLess, under } from '../report.js'
import { ROW_COUNT } from '../rows.js'
import { interleave } from '../samples.js'
import type { Published } from '../server.js'

export async function refetch(bench: Bench): Promise<void> {
  const { server, report } = bench
  const tabCounts = { tanstack: 1, plugin: 2, worker: 2, closure: 2 }
  const { contenders, groups } = await openGroups(bench, tabCounts)
  let rows = server.publish(ROW_COUNT, 0)
  for (const name of contenders) await loadRows(bench, groups[name], ROW_COUNT)

  const prepare = (round: number): Published => (rows = server.publish(ROW_COUNT, round + 1))
  const plan = { contenders, warmUps: 4, rounds: 15, prepare }
  const { tanstack, plugin, worker, closure } = await interleave(plan, async (name) => {
    const tabs = groups[name]
    let elapsed = NaN
    await tabs[1]?.do('expectChange')
    const [own = NaN, other = NaN] = await threadMsOf(bench, tabs, async () => {
      elapsed = await tabs[0].do('refetch')
    })
    await tabs[1]?.do('whenChanged')
    await checkRows(tabs, rows.digest, name === 'plugin' ? undefined : ROW_COUNT / 100)
    return { own, other, elapsed }
  })

  report.compare({
    work: 'Refetch of the rows, 1% changed, worker function: main-thread time',
    unit: 'ms',
    ours: worker.own,
    beside: ['TanStack', tanstack.own],
    must: timesLess(20),
    aim: timesLess(50),
  })
  report.compare({
    work: 'The same: time until the observer has the data',
    unit: 'ms',
    ours: worker.elapsed,
    beside: ['TanStack', tanstack.elapsed],
    must: atMost(1.25),
    aim: atMost(1),
  })
  report.compare({
    work: 'The same with a closure: main-thread time in the tab that runs it',
    unit: 'ms',
    ours: closure.own,
    beside: ['TanStack', tanstack.own],
    must: atMost(1.3),
    aim: atMost(1),
  })
  report.compare({
    work: 'The same in each other tab',
    unit: 'ms',
    ours: closure.other,
    beside: ['plugin', plugin.other],
    must: timesLess(10),
    aim: timesLess(30),
  })
}

export async function firstLoad(bench: Bench): Promise<void> {
  const { contenders, groups } = await openGroups(bench, { tanstack: 1, worker: 1, closure: 1 })
  const { digest } = bench.server.publish(ROW_COUNT, 0)
  const plan = { contenders, warmUps: 3, rounds: 11 }
  const { tanstack, worker, closure } = await interleave(plan, async (name) => {
    const [tab] = groups[name]
    let elapsed = NaN
    const [thread = NaN] = await threadMsOf(bench, [tab], async () => {
      elapsed = await tab.do('load', ROW_COUNT)
    })
    await checkRows([tab], digest)
    await tab.do('unload')
    return { thread, elapsed }
  })

  bench.report.compare({
    work: 'First load of the rows, worker function: main-thread time',
    unit: 'ms',
    ours: worker.thread,
    beside: ['TanStack', tanstack.thread],
    must: timesLess(2),
    aim: timesLess(3),
  })
  bench.report.compare({
    work: 'The same: time until the observer has the data',
    unit: 'ms',
    ours: worker.elapsed,
    beside: ['TanStack', tanstack.elapsed],
    must: atMost(1.8),
    aim: atMost(1.2),
  })
  bench.report.compare({
    work: 'The same with a closure: main-thread time',
    unit: 'ms',
    ours: closure.thread,
    beside: ['TanStack', tanstack.thread],
  })
  bench.report.compare({
    work: 'The same with a closure: time until the observer has the data',
    unit: 'ms',
    ours: closure.elapsed,
    beside: ['TanStack', tanstack.elapsed],
    must: atMost(1.15),
    aim: atMost(1),
  })
}

export async function largeLoad(bench: Bench): Promise<void> {
  const { contenders, groups } = await openGroups(bench, { tanstack: 1, worker: 1 })
  const { digest } = bench.server.publish(ROW_COUNT * 10, 0)
  const plan = { contenders, warmUps: 1, rounds: 5 }
  const { tanstack, worker } = await interleave(plan, async (name) => {
    const [tab] = groups[name]
    let elapsed = NaN
    const task = await bench.browser.longestTaskMs(async () => {
      elapsed = await tab.do('load', ROW_COUNT * 10)
    })
    await checkRows([tab], digest)
    await tab.do('unload')
    // A first load finds no garbage of an earlier one.
    await tab.heapBytes()
    await bench.browser.quiet()
    return { task, elapsed }
  })

  bench.report.compare({
    work: 'First load at ten times the size: longest main-thread task',
    unit: 'ms',
    ours: worker.task,
    beside: ['TanStack', tanstack.task],
    must: timesLess(5),
    aim: under(50, 'under 50 ms'),
  })
  bench.report.compare({
    work: 'The same: time until the observer has the data',
    unit: 'ms',
    ours: worker.elapsed,
    beside: ['TanStack', tanstack.elapsed],
  })
}
