/** Durable mutations wait offline, each with a layer that edits one of the rows. */
import assert from 'node:assert/strict'
import { atBothSizes, checkRows, loadRows, type Bench } from '../bench.js'
import { under } from '../report.js'
import { digest, editedRow, makeRows, ROW_COUNT } from '../rows.js'
import { interleave } from '../samples.js'
import type { Caller } from '../site/layer-actions.js'

const LAYER_COUNT = 1000

function digestUnder(layerCount: number, version: number): number {
  const rows = makeRows(ROW_COUNT, version)
  return digest(rows.map((row, at) => (at < layerCount ? editedRow(row, at) : row)))
}

/** Queues the edits, refetches under them, and starts again from the disk. */
async function sampleLayers(bench: Bench, caller: Caller, count: number, round: number) {
  const { browser, server } = bench
  const group = `stored-layers-${caller}-${count}-${round}`
  const open = () => browser.open({ contender: 'worker', group, isOffline: true })
  const [writer, reader] = [await open(), await open()]
  server.publish(ROW_COUNT, 0)
  await loadRows(bench, [writer, reader], ROW_COUNT)

  await reader.do('expectChange', count)
  const start = await writer.do('queueEdits', caller, count)
  const show = (await reader.do('whenChanged')) - start
  assert.equal(await writer.do('countWaiting'), count, 'Not every edit is in the outbox.')
  await browser.quiet()
  await checkRows([writer, reader], digestUnder(count, 0))

  const refetchTo = async (version: number): Promise<number> => {
    server.publish(ROW_COUNT, version)
    await browser.quiet()
    const elapsed = await reader.do('refetch')
    await browser.quiet()
    await checkRows([writer, reader], digestUnder(count, version), ROW_COUNT / 100)
    return elapsed
  }
  const refetch = await refetchTo(1)
  // Counting slows a tab down, so it has a refetch of its own.
  for (const tab of [writer, reader]) await tab.do('countTraffic')
  await refetchTo(2)
  const traffic = await Promise.all([writer, reader].map((tab) => tab.do('takeTraffic')))
  const bytes = Math.max(...traffic.map(({ bytes }) => bytes))

  await writer.do('countWaiting')
  await browser.closeTabs()
  const tab = await open()
  const restart = (await tab.do('connectingTime')) + (await tab.do('load', ROW_COUNT, count))
  await checkRows([tab], digestUnder(count, 2))
  await browser.closeTabs()
  return { show, refetch, bytes, restart }
}

export async function layers(bench: Bench): Promise<void> {
  const { server, report } = bench
  const both = await atBothSizes(bench, LAYER_COUNT, (count) => {
    const plan = { contenders: ['key', 'definition'] as const, warmUps: 0, rounds: 3 }
    return interleave(plan, (caller, round) => sampleLayers(bench, caller, count, round))
  })
  report.growth({
    work: '1,000 layers over the rows: called by key, until another tab shows all',
    unit: 'ms',
    ours: both(({ key }) => key.show),
  })
  report.growth({
    work: 'The same, called with the definition',
    unit: 'ms',
    ours: both(({ definition }) => definition.show),
  })
  report.growth({
    work: 'The same: start a new worker and show all',
    unit: 'ms',
    ours: both(({ key, definition }) => [...key.restart, ...definition.restart]),
  })
  report.growth({
    work: 'The same: refetch under them, until the observer has the data',
    unit: 'ms',
    ours: both(({ key, definition }) => [...key.refetch, ...definition.refetch]),
  })

  const must = under(server.publish(ROW_COUNT, 0).bytes / 50, 'under 2% of the data')
  const [few, many] = both(({ key, definition }) => [...key.bytes, ...definition.bytes])
  const work = 'Refetch under 1,000 layers, 1% changed: bytes to and from a tab'
  report.compare({ work, unit: 'kB', ours: few, must })
  report.compare({ work: 'The same under 10,000 layers', unit: 'kB', ours: many, must })
}
