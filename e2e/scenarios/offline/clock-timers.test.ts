import { describe, expect, it } from 'vitest'
import { createApp, DAY, HOUR, setClockBy } from './rig/app.js'
import { BY_LEVEL, JUMPS, JUMPS_BACK } from './rig/cases.js'
import { TODOS } from './rig/mutations.js'

describe.each(JUMPS)('the clock goes %s', (_, ms) => {
  it.each(BY_LEVEL)('and a poll %s keeps its pace, also as tabs come', async (_, options) => {
    const { server, open, run } = createApp(options)
    const poll = () => open().show(TODOS, { refetchInterval: 1000, staleTime: Infinity })
    poll()
    await run(1500)
    setClockBy(ms)
    await run(100)
    poll()
    await run(5000)
    const gapsMs = server.reads.slice(1).map(({ at }, index) => at - server.reads[index].at)
    expect(Math.max(...gapsMs)).toBeLessThan(1100)
    expect(server.reads.length).toBeOneOf([7, 8])
  })

  it('and an outbox backoff is neither stretched nor begun again', async () => {
    const { server, open, run } = createApp({ mutation: { retryDelay: 3000 } })
    server.refuseNext({ status: 500 })
    const tab = open()
    tab.add('a')
    await run(1500)
    setClockBy(ms)
    tab.add('b')
    await run(1800)
    expect(server.todos).toEqual(['a', 'b'])
  })

  it("and a query's retry comes on time", async () => {
    const { server, open, run } = createApp()
    server.isDown = true
    const screen = open().show(TODOS, { retryDelay: 1000 })
    await run(500)
    setClockBy(ms)
    server.isDown = false
    await run(400)
    expect(screen.shown).toEqual([])
    await run(300)
    expect(screen.shown).toEqual([[]])
  })

  it('and no tab takes the worker for lost', async () => {
    const { world, open, run } = createApp()
    const tab = open()
    tab.show(TODOS, { refetchInterval: 1000 })
    await run()
    const changes = []
    tab.client.subscribeToConnection((info) => changes.push(info))
    setClockBy(ms)
    await run(15_000)
    expect([changes, world.workersStarted]).toEqual([[], 1])
  })
})

describe.each(JUMPS_BACK)('the clock goes %s', (_, ms) => {
  it.each(BY_LEVEL)('and an unused query %s is collected after gcTime', async (_, options) => {
    const app = createApp({ ...options, isStored: false, kind: 'a worker mutation' })
    const tab = app.open()
    const screen = tab.show(TODOS, { gcTime: 3000 })
    await app.run()
    screen.unmount()
    await app.run(1000)
    setClockBy(ms)
    await app.run(1500)
    expect(tab.client.getQueryData(TODOS)).toEqual([])
    await app.run(700)
    expect(tab.client.getQueryData(TODOS)).toBeUndefined()
    await app.run(3100)
    expect(app.world.partition.client.getQueryData(TODOS)).toBeUndefined()
  })

  it("and a closed tab's query is collected after gcTime", async () => {
    const { world, open, run } = createApp({ isStored: false, kind: 'a worker mutation' })
    const [tab] = [open(), open()]
    tab.show(TODOS, { gcTime: 3000 })
    await run()
    tab.close()
    await run(1000)
    setClockBy(ms)
    await run(1500)
    expect(world.partition.client.getQueryData(TODOS)).toEqual([])
    await run(700)
    expect(world.partition.client.getQueryData(TODOS)).toBeUndefined()
  })

  it('and what is stored afterwards expires after maxAge', async () => {
    const { open, run, closeBrowser } = createApp({ storage: { maxAge: HOUR } })
    const tab = open()
    tab.client.setQueryData(['before'], 'stored')
    await run()
    setClockBy(ms)
    tab.client.setQueryData(['after'], 'stored')
    await run()
    const shownAfter = async (closedMs) => {
      closeBrowser()
      await run(closedMs)
      const screen = open().watch(['after'])
      await run()
      return screen.shown
    }
    expect([await shownAfter(HOUR / 2), await shownAfter(HOUR)]).toEqual([['stored'], []])
  })

  it('and a write is still saved soon, with no flush', async () => {
    const { world, open, run } = createApp()
    const tab = open()
    tab.client.setQueryData(['first'], 1)
    await run(50)
    setClockBy(ms)
    tab.client.setQueryData(['second'], 2)
    await run(500)
    expect(world.disks.all('query')).toHaveLength(2)
  })
})

it('sends a mutation however far the clock went forward while the browser was closed', async () => {
  const { server, open, run, closeBrowser } = createApp()
  open({ isOnline: false }).add('a')
  await run()
  closeBrowser()
  setClockBy(3650 * DAY)
  open()
  await run()
  expect(server.todos).toEqual(['a'])
})
