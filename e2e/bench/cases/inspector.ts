import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { openGroup, type Bench } from '../bench.js'
import { interleave } from '../samples.js'

const QUERIES = 10_000

export async function inspector(bench: Bench): Promise<void> {
  const [owner, viewer] = await openGroup(bench, 'worker', 2)
  await owner.do('set', QUERIES, 0)
  await bench.browser.quiet()
  await viewer!.do('openPanel')

  const plan = { contenders: ['worker'] as const, warmUps: 2, rounds: 7 }
  const { worker } = await interleave(plan, async () => {
    const { elapsed, total } = await viewer!.do('search', 'entry')
    assert.equal(total, QUERIES, 'The search has missed queries.')
    const before = await viewer!.threadMs()
    await sleep(1000)
    return { elapsed, thread: (await viewer!.threadMs()) - before }
  })
  assert.match(await viewer!.do('panelText'), /1–50 of 10,000/)

  bench.report.compare({
    work: 'Inspector, 10,000 queries: a search that matches all',
    unit: 'ms',
    ours: worker.elapsed,
  })
  bench.report.compare({
    work: 'The same: main-thread time per second with the panel open',
    unit: 'ms',
    ours: worker.thread,
  })
}
