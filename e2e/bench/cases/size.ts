import type { Bench } from '../bench.js'
import { BUNDLES, measureBundle, SIZE_TARGETS } from '../bundles.js'
import { under } from '../report.js'

export async function size({ report }: Bench): Promise<void> {
  const tab = await measureBundle(BUNDLES.tab)
  const plugin = await measureBundle(BUNDLES.plugin)
  const upFrontOf = async (source: string): Promise<number[]> => [
    (await measureBundle(source)).upFront,
  ]
  report.compare({
    work: 'Tab bundle, minified and gzipped',
    unit: 'kB',
    ours: [tab.upFront],
    beside: ['plugin', [plugin.upFront]],
    must: under(SIZE_TARGETS.tab, '18 kB'),
    aim: under(14_500, '14.5 kB'),
  })
  report.compare({
    work: 'The same without `connect`',
    unit: 'kB',
    ours: await upFrontOf(BUNDLES.tabWithoutConnect),
  })
  report.compare({
    work: 'Lazy chunk, for a leading tab that has neither `worker` nor `load`',
    unit: 'kB',
    ours: [tab.lazy],
  })
  report.compare({
    work: 'Worker bundle with persistence',
    unit: 'kB',
    ours: await upFrontOf(BUNDLES.worker),
    must: under(SIZE_TARGETS.worker, '14 kB'),
    aim: under(10_000, '10 kB'),
  })
  report.compare({
    work: 'The same without persistence',
    unit: 'kB',
    ours: await upFrontOf(BUNDLES.workerWithoutPersistence),
  })
}
