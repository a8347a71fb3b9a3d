import { checkRows, heapsOf, loadRows, openGroup, type Bench, type Tabs } from '../bench.js'
import { ROW_COUNT } from '../rows.js'
import { interleave } from '../samples.js'

/** One contender is open at a time, so the processes that are measured are all its own. */
export async function memory(bench: Bench): Promise<void> {
  const { browser, server, report } = bench
  const { digest } = server.publish(ROW_COUNT, 0)
  const holdRows = async (tabs: Tabs): Promise<void> => {
    await loadRows(bench, tabs, ROW_COUNT)
    await checkRows(tabs, digest)
  }
  const situations: [string, number, (tabs: Tabs) => Promise<unknown>][] = [
    ['1 tab, empty cache', 1, async () => {}],
    ['1 tab with the rows', 1, holdRows],
    ['10 tabs with the rows', 10, holdRows],
    ['1 tab with 50,000 small keys', 1, ([tab]) => tab.do('set', 50_000, 0)],
  ]

  for (const [situation, tabCount, fill] of situations) {
    // Tabs are slow to open, and a sum over ten varies little.
    const rounds = tabCount > 1 ? 1 : 3
    const plan = { contenders: ['tanstack', 'worker'] as const, warmUps: 0, rounds }
    const { tanstack, worker } = await interleave(plan, async (name) => {
      const without = await browser.rendererBytes()
      const tabs = await openGroup(bench, name, tabCount)
      await fill(tabs)
      const heaps = (await heapsOf(bench, tabs)).all
      await browser.quiet()
      const processes = (await browser.rendererBytes()) - without
      await browser.closeTabs()
      return { heaps, processes }
    })
    for (const metric of ['heaps', 'processes'] as const) {
      report.memory({
        work: `${situation}: ${metric}`,
        unit: 'MB',
        ours: worker[metric],
        beside: ['TanStack', tanstack[metric]],
      })
    }
  }
}
