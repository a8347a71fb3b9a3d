// Prints how long each recovery takes. A busy machine stretches the times, so none is asserted.
import { ENDINGS } from '../../harness/faults.js'
import { eventually, expect, FAULTS, test, type Tab, type TabConfig } from '../../harness/index.js'

test.use({ setup: FAULTS })

const RUNS = 5

async function report(what: string, measureMs: (run: number) => Promise<number>): Promise<void> {
  const times: number[] = []
  for (let run = 0; run < RUNS; run++) times.push(Math.round(await measureMs(run)))
  times.sort((a, b) => a - b)
  console.log(`${what}: median ${times[RUNS >> 1]} ms, worst ${times.at(-1)} ms, of ${RUNS}`)
}

function lastChangeMs(tab: Tab, status: string): Promise<number> {
  return tab.run((app, status) => app.changes.findLast((it) => it.status === status)!.atMs, status)
}

for (const [what, status] of [
  ["a worker's death is noticed", 'reconnecting'],
  ['a tab has a new worker', 'connected'],
] as const) {
  test(what, ({ openTab, worker }) =>
    report(what, async () => {
      const tab = await openTab()
      const startMs = Date.now()
      await worker.kill()
      await tab.recovers()
      const endMs = await lastChangeMs(tab, status)
      await tab.close()
      return endMs - startMs
    }),
  )
}

for (const [fault, end] of Object.entries(ENDINGS)) {
  const what = `a fetch moves after a ${fault} of its tab`
  test(what, async ({ server, openTab }) => {
    const b = await openTab({ closures: true })
    await report(what, async (run) => {
      const endpoint = server.endpoint(`run${run}`).hold()
      const a = await openTab({ closures: true })
      await a.observe(`run${run}`)
      await eventually(() => endpoint.count).toBe(1)
      await b.observe(`run${run}`)
      const startMs = performance.now()
      await end(a)
      await eventually(() => endpoint.count).toBe(2)
      endpoint.release()
      await a.close()
      return endpoint.requests[1]!.arrivedAtMs - startMs
    })
  })
}

for (const [fault, end] of Object.entries(ENDINGS)) {
  const what = `a write is confirmed after a ${fault} of the leader`
  const config: TabConfig = { hidesSharedWorker: true, gives: ['load'], timeoutMs: 'default' }
  test(what, ({ openTab }) =>
    report(what, async () => {
      const [a, b] = [await openTab(config), await openTab(config)]
      const startMs = performance.now()
      await end(a)
      await b.write('todos', 'edited')
      const endMs = performance.now()
      expect(await b.connection()).toMatchObject({ mode: 'leader-worker' })
      for (const tab of [a, b]) await tab.close()
      return endMs - startMs
    }),
  )
}

for (const [fault, script] of [
  ['is 404', undefined],
  ['throws at start', 'throw new Error("At start")'],
  ['never answers', 'onconnect = () => {}'],
]) {
  const what = `a tab falls back from a worker that ${fault}`
  test(what, ({ files, openTab }) =>
    report(what, async () => {
      if (script) files.set('/broken.js', script)
      const tab = await openTab({ workerUrl: '/broken.js', gives: ['load'], timeoutMs: 'default' })
      expect(await tab.connection()).toMatchObject({ mode: 'in-thread' })
      const tookMs = await tab.run((app) => app.changes.at(-1)!.atMs - app.startedAtMs)
      await tab.close()
      return tookMs
    }),
  )
}
