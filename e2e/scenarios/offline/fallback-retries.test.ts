import { describe, expect, it } from 'vitest'
import { createApp, HOUR, MINUTE, setClockBy } from './rig/app.js'
import { JUMPS } from './rig/cases.js'

async function fallBack(options = {}) {
  const app = createApp(options)
  app.script.state = 'missing'
  const tab = app.open()
  await app.run()
  return { ...app, tab }
}

describe.each([false, true])('with load: %s', (hasLoad) => {
  it('tries a missing script after 2 s, and then at doubling waits up to 5 minutes', async () => {
    const { script, run } = await fallBack({ hasLoad })
    await run(20 * MINUTE)
    const { dials } = script
    const waits = dials.slice(1).map((at, index) => Math.round((at - dials[index]) / 1000))
    expect(waits).toEqual([2, 4, 8, 16, 32, 64, 128, 256, 300, 300])
  })

  it('stays connected in its thread while it tries, and then reports the worker', async () => {
    const { script, run, tab } = await fallBack({ hasLoad })
    expect(tab.client.getConnection()).toMatchObject({ mode: 'in-thread', reason: 'worker-error' })
    const changes = []
    tab.client.subscribeToConnection((info) => changes.push(info))
    await run(20_000)
    expect(changes).toEqual([])
    script.arrive()
    await run(20_000)
    expect(changes.at(-1)).toMatchObject({ mode: 'shared-worker', status: 'connected' })
  })

  it.each([
    ['the network is back', (tab) => (tab.setOnline(false), tab.setOnline(true))],
    ['it is focused', (tab) => tab.refocus()],
  ])('tries at once when %s', async (_, happen) => {
    const { script, run, tab } = await fallBack({ hasLoad })
    await run(10 * MINUTE)
    script.arrive()
    happen(tab)
    await run()
    expect(tab.mode()).toBe('shared-worker')
  })

  it('stops trying, and holds nothing, once it is disposed', async () => {
    const { world, script, run, tab } = await fallBack({ hasLoad })
    tab.client.dispose()
    script.arrive()
    tab.refocus()
    await run(HOUR)
    expect([script.dials.length, world.workersStarted]).toEqual([1, 0])
  })

  it('does not try from the back/forward cache, and joins on its return', async () => {
    const { script, run, tab } = await fallBack({ hasLoad })
    tab.goAway()
    script.arrive()
    await run(MINUTE)
    expect(script.dials).toHaveLength(1)
    tab.comeBack()
    await run(3000)
    expect(tab.mode()).toBe('shared-worker')
  })
})

it('is not driven into a tight loop by a flapping focus', async () => {
  const { script, run, tab } = await fallBack()
  for (let count = 0; count < 100; count++) {
    tab.refocus()
    await run(20)
  }
  expect(script.dials.length).toBeLessThan(6)
})

it('starts ever fewer workers if each dies soon after it connects', async () => {
  const { world, open, run } = createApp({
    serve: {
      get queries() {
        setTimeout(() => world.killWorker(), 20)
        return []
      },
    },
  })
  open()
  await run(10 * MINUTE)
  const early = world.workersStarted
  await run(10 * MINUTE)
  expect(early).toBeLessThan(60)
  expect(world.workersStarted - early).toSatisfy((count) => count > 0 && count <= 12)
})

it('begins again at 2 s after a long spell with a worker', async () => {
  const { world, script, run, until, tab } = await fallBack()
  await run(10 * MINUTE)
  script.arrive()
  await run(10 * MINUTE)
  script.state = 'missing'
  world.killWorker()
  await until(() => tab.mode() === 'in-thread', 50)
  script.arrive()
  await run(2300)
  expect(tab.mode()).toBe('shared-worker')
})

it.each(JUMPS)('tries on time though the clock goes %s', async (_, ms) => {
  const { script, run, tab } = await fallBack()
  setClockBy(ms)
  script.arrive()
  await run(2000)
  expect(tab.mode()).toBe('shared-worker')
})

it('does not try where there are no Web Locks', async () => {
  const { script, open, run } = createApp()
  const tab = open({ platform: { locks: undefined } })
  await run(10 * MINUTE)
  tab.refocus()
  await run()
  expect([tab.mode(), script.dials]).toEqual(['in-thread', []])
})
