/** Measurements of many small keys, which more than one case reports. */
import { heapsOf, openGroups, type Bench } from './bench.js'
import { interleave } from './samples.js'

type Measure<TResult> = (bench: Bench, count: number) => Promise<TResult>

/** Sets `count` new keys in one tab. `added` is how much the contender's heaps have grown. */
export const sampleNewKeys = oncePerCount(async (bench, count) => {
  const { contenders, groups } = await openGroups(bench, { tanstack: 1, worker: 2 })
  const bystander = groups.worker.pop()!
  const heapsFor = async (name: keyof typeof groups) => {
    const { tabs, worker, all } = await heapsOf(bench, groups[name])
    // tabquery's worker is also running during TanStack's turn.
    return { tabs, worker, own: name === 'worker' ? all : tabs }
  }
  // Taken before any key is set, so that what a round leaves behind counts as added.
  const before = { tanstack: await heapsFor('tanstack'), worker: await heapsFor('worker') }
  return interleave({ contenders, warmUps: 1, rounds: 3 }, async (name) => {
    const [tab] = groups[name]
    await tab.do('empty')
    await bench.browser.quiet()
    const set = await tab.do('set', count, 0)
    const { tabs, worker, own } = await heapsFor(name)
    const added = own - before[name].own
    return { set, tabs, worker, added, bystander: await bystander.heapBytes() }
  })
})

export const sampleParallelQueries = oncePerCount(async (bench, count) => {
  const tabCounts = { tanstack: 1, worker: 1, closure: 1, 'in-thread': 1 }
  const { contenders, groups } = await openGroups(bench, tabCounts)
  // Short samples vary more, and cost less.
  const rounds = count > 1000 ? 3 : 9
  return interleave({ contenders, warmUps: 2, rounds }, async (name) => {
    const [tab] = groups[name]
    await bench.browser.quiet()
    const elapsed = await tab.do('fetchInParallel', count)
    await tab.do('empty')
    return { elapsed }
  })
})

/** A later call with the same count gives the samples of the first. */
function oncePerCount<TResult>(measure: Measure<TResult>): Measure<TResult> {
  const results = new Map<number, TResult>()
  return async (bench, count) => {
    if (!results.has(count)) results.set(count, await measure(bench, count))
    return results.get(count)!
  }
}
