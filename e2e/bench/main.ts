import { cpus, loadavg, totalmem } from 'node:os'
import type { Bench } from './bench.js'
import { Browser } from './browser.js'
import { firstLoad, largeLoad, refetch } from './cases/fetching.js'
import { keyGrowth, parallelGrowth, rowGrowth, storeGrowth, tabGrowth } from './cases/growth.js'
import { inspector } from './cases/inspector.js'
import { inThread, invalidation } from './cases/keys.js'
import { keysCost } from './cases/keys-cost.js'
import { layers } from './cases/layers.js'
import { memory } from './cases/memory.js'
import { navigation } from './cases/navigation.js'
import { polling } from './cases/polling.js'
import { size } from './cases/size.js'
import { bytesSent, rowEdit, smallWrite } from './cases/writing.js'
import { Report } from './report.js'
import { Server } from './server.js'

const CASES: Record<string, (bench: Bench) => Promise<void>> = {
  navigation,
  refetch,
  'first-load': firstLoad,
  'large-load': largeLoad,
  bytes: bytesSent,
  'row-edit': rowEdit,
  'small-write': smallWrite,
  polling,
  'keys-cost': keysCost,
  invalidation,
  'in-thread': inThread,
  inspector,
  size,
  'growth-keys': keyGrowth,
  'growth-parallel': parallelGrowth,
  'growth-rows': rowGrowth,
  'growth-tabs': tabGrowth,
  'growth-stored': storeGrowth,
  layers,
  memory,
}

const names = Object.keys(CASES)
const filters = process.argv.slice(2)
const unknown = filters.find((filter) => !names.some((name) => name.includes(filter)))
if (unknown) {
  console.error(`No case matches "${unknown}". The cases are: ${names.join(', ')}.`)
  process.exit(1)
}
const chosen = names.filter(
  (name) => !filters.length || filters.some((part) => name.includes(part)),
)

const startedAt = Date.now()
const loadBefore = loadavg()[0]!
const server = new Server()
const browser = new Browser(await server.start())
const report = new Report()
try {
  for (const name of chosen) {
    console.error(`${name}, at ${secondsSoFar()} s`)
    await CASES[name]!({ browser, server, report })
    await browser.closeTabs()
  }
  const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`
  const load = `load average ${loadBefore.toFixed(1)} before and ${loadavg()[0]!.toFixed(1)} after`
  console.log(`\n${await browser.version()}, ${machine}, ${load}, ${secondsSoFar()} s\n\n${report}`)
} finally {
  server.close()
  await browser.devTools.close()
}

function secondsSoFar(): number {
  return Math.round((Date.now() - startedAt) / 1000)
}
