import type { Bench } from '../bench.js'
import { sampleNewKeys, sampleParallelQueries } from '../key-samples.js'
import { atMost } from '../report.js'

/** What it costs to share many small keys through the worker. */
export async function keysCost(bench: Bench): Promise<void> {
  const { browser, report } = bench
  const keys = await sampleNewKeys(bench, 50_000)
  report.compare({
    work: '50,000 small keys: heap that they add, tab plus worker',
    unit: 'MB',
    ours: keys.worker.added,
    beside: ['TanStack', keys.tanstack.added],
    must: atMost(3),
    aim: atMost(2),
  })
  report.compare({
    work: 'The same: time until the worker has them',
    unit: 'ms',
    ours: keys.worker.set,
    beside: ['TanStack', keys.tanstack.set],
    must: atMost(3.5),
    aim: atMost(2),
  })
  await browser.closeTabs()

  const parallel = await sampleParallelQueries(bench, 1000)
  report.compare({
    work: '1,000 parallel queries, closures',
    unit: 'ms',
    ours: parallel.closure.elapsed,
    beside: ['TanStack', parallel.tanstack.elapsed],
    must: atMost(2),
    aim: atMost(1.2),
  })
}
