import { openGroups, type Bench } from '../bench.js'
import { atMost, timesLess } from '../report.js'
import { interleave } from '../samples.js'

const CALLS_PER_SAMPLE = 20
const KEYS = 10_000

export async function invalidation(bench: Bench): Promise<void> {
  const { contenders, groups } = await openGroups(bench, { tanstack: 1, worker: 1, 'in-thread': 1 })
  for (const name of contenders) await groups[name][0].do('set', 50_000, 0)

  const results = await interleave({ contenders, warmUps: 5, rounds: 11 }, async (name, round) => {
    const [tab] = groups[name]
    await bench.browser.quiet()
    return tab.do('invalidate', round * CALLS_PER_SAMPLE, CALLS_PER_SAMPLE)
  })
  const figures = [
    ['Invalidating 10 keys by prefix among 50,000, in-thread', 'in-thread', 'settled'],
    ['The same with a worker, until the call returns', 'worker', 'returned'],
    ['The same with a worker, until its promise resolves', 'worker', 'settled'],
  ] as const
  for (const [work, name, metric] of figures) {
    bench.report.compare({
      work,
      unit: 'ms',
      ours: results[name][metric],
      beside: ['TanStack', results.tanstack[metric]],
      must: timesLess(10),
    })
  }
}

export async function inThread(bench: Bench): Promise<void> {
  const { contenders, groups } = await openGroups(bench, { tanstack: 1, 'in-thread': 1 })
  const results = await interleave({ contenders, warmUps: 4, rounds: 15 }, async (name) => {
    const [tab] = groups[name]
    await bench.browser.quiet()
    const create = await tab.do('set', KEYS, 0)
    const update = await tab.do('set', KEYS, 1)
    const get = await tab.do('get', KEYS, 1)
    const mount = await tab.do('mountAndUnmount', KEYS)
    await tab.do('empty')
    const parallel = await tab.do('fetchInParallel', 3000)
    await tab.do('empty')
    return { create, update, get, mount, parallel }
  })
  const works = {
    create: 'set 10,000 new keys',
    update: 'set them again',
    get: 'get them',
    mount: 'mount and unmount an observer on each',
    parallel: '3,000 parallel queries',
  }
  for (const metric of Object.keys(works) as (keyof typeof works)[]) {
    bench.report.compare({
      work: `In-thread: ${works[metric]}`,
      unit: 'ms',
      ours: results['in-thread'][metric],
      beside: ['TanStack', results.tanstack[metric]],
      must: atMost(1),
      aim: timesLess(2),
    })
  }
}
