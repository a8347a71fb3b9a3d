/** Each case does the same work at a usual size and at ten times it. */
import { atBothSizes, checkRows, heapsOf, loadRows, openGroup, openGroups } from '../bench.js'
import type { Bench } from '../bench.js'
import { sampleNewKeys, sampleParallelQueries } from '../key-samples.js'
import { digest, EDITS, makeRows, ROW_COUNT } from '../rows.js'
import { interleave } from '../samples.js'
import type { Published } from '../server.js'

export async function keyGrowth(bench: Bench): Promise<void> {
  const both = await atBothSizes(bench, 5000, (count) => sampleNewKeys(bench, count))
  bench.report.growth({
    work: '5,000 keys: set, until the worker has them',
    unit: 'ms',
    ours: both(({ worker }) => worker.set),
    tanstack: both(({ tanstack }) => tanstack.set),
  })
  bench.report.growth({
    work: 'The same: heap of the tab that uses them',
    unit: 'MB',
    ours: both(({ worker }) => worker.tabs),
    tanstack: both(({ tanstack }) => tanstack.tabs),
  })
  bench.report.growth({
    work: 'The same: heap of the worker',
    unit: 'MB',
    ours: both(({ worker }) => worker.worker),
  })
  bench.report.growth({
    work: 'The same: heap of a tab that uses none',
    unit: 'MB',
    ours: both(({ worker }) => worker.bystander),
  })
}

export async function parallelGrowth(bench: Bench): Promise<void> {
  const both = await atBothSizes(bench, 1000, (count) => sampleParallelQueries(bench, count))
  const works = {
    worker: '1,000 parallel queries, worker function',
    closure: 'The same with a closure',
    'in-thread': 'The same in-thread',
  }
  for (const name of ['worker', 'closure', 'in-thread'] as const) {
    bench.report.growth({
      work: works[name],
      unit: 'ms',
      ours: both((results) => results[name].elapsed),
      tanstack: both(({ tanstack }) => tanstack.elapsed),
    })
  }
}

export async function rowGrowth(bench: Bench): Promise<void> {
  const both = await atBothSizes(bench, ROW_COUNT, async (count) => {
    const { contenders, groups } = await openGroups(bench, { tanstack: 1, worker: 1 })
    let rows = bench.server.publish(count, 0)
    for (const name of contenders) await loadRows(bench, groups[name], count)
    const prepare = (round: number): Published => (rows = bench.server.publish(count, round + 1))
    const times = await interleave({ contenders, warmUps: 2, rounds: 5, prepare }, async (name) => {
      await bench.browser.quiet()
      const elapsed = await groups[name][0].do('refetch')
      await checkRows(groups[name], rows.digest, count / 100)
      return { elapsed }
    })
    const ours = await heapsOf(bench, groups.worker)
    return { ...times, ours, theirs: await groups.tanstack[0].heapBytes() }
  })
  bench.report.growth({
    work: '20,000 rows: refetch, until the observer has the data',
    unit: 'ms',
    ours: both(({ worker }) => worker.elapsed),
    tanstack: both(({ tanstack }) => tanstack.elapsed),
  })
  bench.report.growth({
    work: 'The same: heaps of tab and worker',
    unit: 'MB',
    ours: both(({ ours }) => [ours.all]),
    tanstack: both(({ theirs }) => [theirs]),
  })
}

export async function tabGrowth(bench: Bench): Promise<void> {
  const both = await atBothSizes(bench, 5, async (count) => {
    const tabs = await openGroup(bench, 'worker', count)
    bench.server.publish(ROW_COUNT, 0)
    await loadRows(bench, tabs, ROW_COUNT)
    let rows = makeRows(ROW_COUNT, 0)
    const plan = { contenders: ['worker'] as const, warmUps: 5, rounds: 9 }
    const { worker } = await interleave(plan, async (_, round) => {
      rows = EDITS.edited(rows, round)
      await Promise.all(tabs.map((tab) => tab.do('expectChange')))
      await bench.browser.quiet()
      const start = await tabs[0].do('edit', 'edited', round)
      await bench.browser.quiet()
      const arrivals = await Promise.all(tabs.map((tab) => tab.do('whenChanged')))
      return { elapsed: Math.max(...arrivals) - start }
    })
    await checkRows(tabs, digest(rows))
    return { ...worker, heaps: await heapsOf(bench, []) }
  })
  bench.report.growth({
    work: '5 tabs: one row edited, until all have it',
    unit: 'ms',
    ours: both(({ elapsed }) => elapsed),
  })
  bench.report.growth({
    work: 'The same: heap of the worker',
    unit: 'MB',
    ours: both(({ heaps }) => [heaps.worker]),
  })
}

export async function storeGrowth(bench: Bench): Promise<void> {
  const { browser, report } = bench
  const both = await atBothSizes(bench, 500, async (count) => {
    const plan = { contenders: ['worker'] as const, warmUps: 1, rounds: 3 }
    const { worker } = await interleave(plan, async (contender, round) => {
      const setup = { contender, group: `stored-${count}-${round}` }
      const store = await (await browser.open(setup)).do('set', count, 0)
      await browser.closeTabs()
      const tab = await browser.open(setup)
      const read = (await tab.do('connectingTime')) + (await tab.do('read', count - 1))
      const heaps = await heapsOf(bench, [])
      await browser.closeTabs()
      return { store, read, heap: heaps.worker }
    })
    return worker
  })
  report.growth({
    work: '500 stored entries: set, until they are on disk',
    unit: 'ms',
    ours: both(({ store }) => store),
  })
  report.growth({
    work: 'The same: start a new worker and read one',
    unit: 'ms',
    ours: both(({ read }) => read),
  })
  report.growth({
    work: 'The same: heap of that worker',
    unit: 'MB',
    ours: both(({ heap }) => heap),
  })
}
