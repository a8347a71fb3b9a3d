import assert from 'node:assert/strict'
import type { Browser } from './browser.js'
import type { Growth, Report } from './report.js'
import { sum } from './samples.js'
import type { Server } from './server.js'
import type { Contender } from './site/library.js'
import type { Tab } from './tab.js'

/** What every case is given. */
export interface Bench {
  browser: Browser
  server: Server
  report: Report
}

export type Tabs = [Tab, ...Tab[]]

let lastGroup = 0

/** Opens tabs that share with each other, as far as the contender can, and with no others. */
export async function openGroup(
  { browser }: Bench,
  contender: Contender,
  count: number,
): Promise<Tabs> {
  const setup = { contender, group: `group-${++lastGroup}` }
  const first = await browser.open(setup)
  const others = Array.from({ length: count - 1 }, () => browser.open(setup))
  return [first, ...(await Promise.all(others))]
}

export async function openGroups<TName extends Contender>(
  bench: Bench,
  tabCounts: Record<TName, number>,
): Promise<{ contenders: TName[]; groups: Record<TName, Tabs> }> {
  const contenders = Object.keys(tabCounts) as TName[]
  const groups = {} as Record<TName, Tabs>
  for (const name of contenders) groups[name] = await openGroup(bench, name, tabCounts[name])
  return { contenders, groups }
}

/** One tab after another, as a user opens them. */
export async function loadRows({ browser }: Bench, tabs: Tab[], count: number): Promise<void> {
  for (const tab of tabs) await tab.do('load', count)
  await browser.quiet()
}

export async function checkRows(tabs: Tab[], digest: number, newRows?: number): Promise<void> {
  for (const tab of tabs) {
    const found = await tab.do('inspect')
    assert.equal(found.digest, digest, 'A tab has the wrong rows.')
    if (newRows) assert.equal(found.newRows, newRows, 'Unchanged rows have lost their identity.')
  }
}

/** Each tab's main-thread CPU time, from the start of `work` until the browser is quiet again. */
export async function threadMsOf(
  { browser }: Bench,
  tabs: Tab[],
  work: () => Promise<unknown>,
): Promise<number[]> {
  const read = (): Promise<number[]> => Promise.all(tabs.map((tab) => tab.threadMs()))
  await browser.quiet()
  const before = await read()
  await work()
  await browser.quiet()
  return (await read()).map((after, at) => after - before[at]!)
}

/** The JavaScript heaps of `tabs`, and of every worker there is. */
export async function heapsOf(
  { browser }: Bench,
  tabs: Tab[],
): Promise<{ tabs: number; worker: number; all: number }> {
  const workers = await browser.workers()
  const inWorkers = sum(await Promise.all(workers.map((worker) => worker.heapBytes())))
  // A worker outlives its tabs while it is inspected.
  await Promise.all(workers.map((worker) => worker.detach()))
  const inTabs = sum(await Promise.all(tabs.map((tab) => tab.heapBytes())))
  return { tabs: inTabs, worker: inWorkers, all: inTabs + inWorkers }
}

/** Measures at a size and at ten times it, and gives a way to pick one figure's samples from both. */
export async function atBothSizes<TResult>(
  { browser }: Bench,
  usualSize: number,
  measure: (size: number) => Promise<TResult>,
): Promise<(pick: (result: TResult) => number[]) => Growth['ours']> {
  const usual = await measure(usualSize)
  await browser.closeTabs()
  const large = await measure(usualSize * 10)
  return (pick) => [pick(usual), pick(large)]
}
