// Usage: node scripts/simulate.js [how many seeds] [first seed]
// The simulation is bundled first, which makes it quicker than under Vitest, and runs on every core.
import { once } from 'node:events'
import { availableParallelism } from 'node:os'
import { pathToFileURL } from 'node:url'
import { isMainThread, Worker, workerData } from 'node:worker_threads'

/** Comlink keeps the ports of simulated processes that were killed, so a thread is used only so long. */
const SEEDS_PER_THREAD = 1000

if (isMainThread) {
  const [count = 50_000, first = 1] = process.argv.slice(2).map(Number)
  const outDir = 'node_modules/.cache/simulation'
  const { build } = await import('vite')
  await build({
    configFile: false,
    logLevel: 'error',
    build: { ssr: 'client/simulation/testing/play-seed.ts', outDir },
  })
  const bundle = pathToFileURL(`${outDir}/play-seed.js`).href
  const failures = new Int32Array(new SharedArrayBuffer(4))
  let next = first
  const work = async () => {
    while (next < first + count) {
      const from = next
      const to = (next = Math.min(from + SEEDS_PER_THREAD, first + count))
      const share = { bundle, from, to, failures }
      await once(new Worker(new URL(import.meta.url), { workerData: share }), 'exit')
      console.log(`Played seeds ${from} to ${to - 1}.`)
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work))
  console.log(`${count - failures[0]} of ${count} seeds passed.`)
  process.exitCode = failures[0] > 0 ? 1 : 0
} else {
  const { bundle, from, to, failures } = workerData
  const { playSeed } = await import(bundle)
  for (let seed = from; seed < to; seed++) {
    const report = await playSeed(seed)
    if (report) Atomics.add(failures, 0, 1)
    if (report) console.log(report)
  }
}
