// Plays the simulation or, with --tabs, the multi-tab differential test. The rig is bundled first,
// which makes it quicker than under Vitest, and runs on every core.
import { once } from 'node:events'
import { availableParallelism } from 'node:os'
import { pathToFileURL } from 'node:url'
import { parseArgs } from 'node:util'
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads'

const USAGE = `Usage: node scripts/simulate.js [how many seeds] [first seed] [options]
  --shrink          leave out the steps that a failure does not need
  --kind <kind>     the kind of problem to keep while shrinking, if not the first
  --trace           also tell every message, and what each tab shows
  --without <a,b>   leave out these features
  --threads <n>     by default, one for each core
or: node scripts/simulate.js --tabs [how many seeds] [first seed] [everything | requests]`
const FLAGS = {
  tabs: { type: 'boolean' },
  shrink: { type: 'boolean' },
  kind: { type: 'string' },
  trace: { type: 'boolean' },
  without: { type: 'string' },
  threads: { type: 'string', default: String(availableParallelism()) },
}
const SEEDS_PER_SHARE = 1000
const SEEDS_LISTED = 8
const STUCK_AFTER_MS = 60_000

/**
 * An entry exports `playSeed(seed, level, options)`. That gives `{ report, broken, requests }`: a
 * failure's report, the kinds of problem, and perhaps each library's count of requests.
 */
const RIGS = {
  simulation: { entry: 'e2e/simulation/play-quickly.ts', seeds: 200_000, levels: [''] },
  tabs: {
    entry: 'e2e/differential/tabs/play-seed.ts',
    seeds: 20_000,
    levels: ['everything', 'requests'],
    // Comlink keeps the ports of the processes that this rig kills, so a thread plays one share.
    leaks: true,
  },
}

/**
 * Comlink's ids are slow to make. These draw as often as its own, so that the engine's jitter goes
 * as it does under Vitest.
 */
const QUICK_ID = '++lastId * 4 + Math.random() + Math.random() + Math.random() + Math.random()'
const countedMessageIds = {
  name: 'counted-message-ids',
  transform: (code, id) =>
    id.includes('/comlink/')
      ? `let lastId = 0;${code.replace('id = generateUUID()', `id = ${QUICK_ID}`)}`
      : undefined,
}

if (isMainThread) await main(process.argv.slice(2))
else await playShares(workerData)

async function main(argv) {
  const { values, positionals: args } = parseArgs({
    args: argv,
    options: FLAGS,
    allowPositionals: true,
  })
  const name = values.tabs ? 'tabs' : 'simulation'
  const { entry, seeds, levels, leaks } = RIGS[name]
  const [count = seeds, first = 1] = args.slice(0, 2).map(Number)
  const threads = Number(values.threads)
  const chosen = args[2] === undefined ? levels : levels.filter((level) => level === args[2])
  if (
    !(count > 0 && threads > 0) ||
    !Number.isInteger(count + first + threads) ||
    chosen.length === 0
  ) {
    console.error(USAGE)
    process.exitCode = 2
    return
  }
  const { shrink: shrinks, kind, trace: isTraced, without } = values
  const options = { shrinks, kind, isTraced, without: without?.split(',') }
  const bundle = await build(entry, `node_modules/.cache/${name}`)
  const summaries = []
  for (const level of chosen) {
    const outcomes = await playAll({ bundle, level, leaks, options }, first, count, threads)
    summaries.push(...summarize(outcomes, level))
    if (outcomes.some(({ hasFailed }) => hasFailed)) process.exitCode = 1
  }
  console.log(summaries.join('\n'))
}

async function build(entry, outDir) {
  const vite = await import('vite')
  await vite.build({
    configFile: false,
    logLevel: 'error',
    plugins: [countedMessageIds],
    ssr: { noExternal: ['comlink'] },
    build: {
      ssr: entry,
      outDir,
      rolldownOptions: { treeshake: false, output: { entryFileNames: 'play-seed.js' } },
    },
  })
  return pathToFileURL(`${outDir}/play-seed.js`).href
}

async function playAll(task, first, count, threads) {
  const outcomes = []
  let next = first
  const told = new Set()
  const share = Math.min(SEEDS_PER_SHARE, Math.ceil(count / threads))
  const work = async () => {
    let worker
    while (next < first + count) {
      const from = next
      const to = (next = Math.min(from + share, first + count))
      // A thread gets about twice as quick over its first few thousand seeds.
      worker ??= startThread(task)
      worker.postMessage({ from, to })
      const [played] = await once(worker, 'message')
      for (const { report, ...outcome } of played) {
        // One story for each kind of problem is enough.
        const isNews = outcome.broken.some((kind) => !told.has(kind))
        if (report && (isNews || task.options.isTraced)) console.log(report)
        else if (report) console.log(`Seed ${outcome.seed} failed too: ${outcome.broken}.`)
        for (const kind of outcome.broken) told.add(kind)
        outcomes.push({ ...outcome, hasFailed: outcome.broken.length > 0 })
      }
      console.log(`Played seeds ${from} to ${to - 1}.`)
      if (task.leaks) worker = void (await worker.terminate())
    }
    await worker?.terminate()
  }
  await Promise.all(Array.from({ length: threads }, work))
  return outcomes.sort((a, b) => a.seed - b.seed)
}

function startThread(task) {
  const resourceLimits = { maxYoungGenerationSizeMb: 192 }
  // As under Vitest, so that a seed goes the same way. Vite has set it to production.
  const env = { ...process.env, NODE_ENV: 'test' }
  const current = new Float64Array(new SharedArrayBuffer(8))
  const workerData = { ...task, current }
  const worker = new Worker(new URL(import.meta.url), { workerData, resourceLimits, env })
  let last
  const watch = setInterval(() => {
    if (last === current[0]) throw new Error(`Seed ${last} does not come to an end.`)
    last = current[0]
  }, STUCK_AFTER_MS)
  return worker.on('exit', () => clearInterval(watch))
}

async function playShares({ bundle, level, options, current }) {
  const { playSeed } = await import(bundle)
  parentPort.on('message', async ({ from, to }) => {
    const played = []
    for (let seed = from; seed < to; seed++) {
      current[0] = seed
      played.push({ seed, ...(await playSeed(seed, level, options)) })
    }
    parentPort.postMessage(played)
  })
}

function summarize(outcomes, level) {
  const passed = outcomes.filter(({ hasFailed }) => !hasFailed).length
  const lines = [`${passed} of ${outcomes.length} seeds passed${level && ` at '${level}'`}.`]
  for (const library of Object.keys(outcomes[0].requests ?? {})) {
    const total = outcomes.reduce((sum, { requests }) => sum + requests[library], 0)
    lines.push(`  ${library} made ${total} requests.`)
  }
  for (const property of new Set(outcomes.flatMap(({ broken }) => broken))) {
    const seeds = outcomes.filter(({ broken }) => broken.includes(property)).map(({ seed }) => seed)
    const listed = seeds.slice(0, SEEDS_LISTED).join(', ')
    lines.push(`  ${property}: ${seeds.length} seeds, first ${listed}.`)
  }
  return lines
}
