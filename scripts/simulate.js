// Usage: node scripts/simulate.js [how many seeds] [first seed]
// The simulation is bundled first, which makes it quicker than under Vitest, and runs on every core.
import { availableParallelism } from 'node:os'
import { pathToFileURL } from 'node:url'
import { isMainThread, Worker, workerData } from 'node:worker_threads'

const PROGRESS_EVERY = 2500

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
  const step = Math.min(availableParallelism(), count)
  const failures = new Int32Array(new SharedArrayBuffer(4))
  const lanes = Array.from({ length: step }, (_, lane) => {
    const share = { bundle, from: first + lane, to: first + count, step, failures }
    const worker = new Worker(new URL(import.meta.url), { workerData: share })
    return new Promise((resolve, reject) => worker.on('exit', resolve).on('error', reject))
  })
  await Promise.all(lanes)
  console.log(`${count - failures[0]} of ${count} seeds passed.`)
  process.exitCode = failures[0] > 0 ? 1 : 0
} else {
  const { bundle, from, to, step, failures } = workerData
  const { playSeed } = await import(bundle)
  for (let seed = from; seed < to; seed += step) {
    const report = await playSeed(seed)
    if (report) Atomics.add(failures, 0, 1)
    if (report || seed % PROGRESS_EVERY === 0) console.log(report ?? `Seed ${seed} passed.`)
  }
}
