import type { Bench } from '../bench.js'
import { BUDGETS, BUNDLES, measureBundle } from '../bundles.js'
import { under } from '../report.js'

const budget = (bytes: number): ReturnType<typeof under> => under(bytes, `${bytes / 1000} kB`)

export async function size({ report }: Bench): Promise<void> {
  for (const bundler of ['Vite', 'esbuild'] as const) {
    const upFrontOf = async (source: string): Promise<number[]> => [
      (await measureBundle(source, bundler)).upFront,
    ]
    const tab = await measureBundle(BUNDLES.tab, bundler)
    report.compare({
      work: `${bundler}: bytes needed before the first fetch starts`,
      unit: 'kB',
      ours: [tab.upFront],
      beside: ['TanStack', await upFrontOf(BUNDLES.tanstack)],
      must: budget(BUDGETS.firstFetch),
      aim: budget(16_000),
    })
    report.compare({
      work: `${bundler}: all that an ordinary tab loads`,
      unit: 'kB',
      ours: [tab.ordinary],
      beside: ['plugin', await upFrontOf(BUNDLES.plugin)],
      must: budget(BUDGETS.tab),
      aim: budget(30_000),
    })
    report.compare({
      work: `${bundler}: a tab without \`connect\``,
      unit: 'kB',
      ours: await upFrontOf(BUNDLES.tabWithoutConnect),
    })
    report.compare({
      work: `${bundler}: on demand, for layers and for a leading tab with neither \`worker\` nor \`load\``,
      unit: 'kB',
      ours: [tab.onDemand],
    })
    report.compare({
      work: `${bundler}: a bare \`serve()\``,
      unit: 'kB',
      ours: await upFrontOf(BUNDLES.workerWithoutPersistence),
      must: budget(BUDGETS.bareWorker),
      aim: budget(18_000),
    })
    report.compare({
      work: `${bundler}: a worker with persistence`,
      unit: 'kB',
      ours: await upFrontOf(BUNDLES.worker),
    })
  }
}
