/** At 'requests', tabs go on when the worker does not. */
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'
import { captureWarnings } from './rig/warnings.js'

describe.each(setups({ share: 'requests' }))('%s, when the worker is killed', (_, setup) => {
  it('answers the tabs that were waiting for a request', async () => {
    const { world, server, run, openTabs } = createSite(setup)
    server.delayNext(1000)
    const screens = openTabs(5).map((tab) => tab.show())
    await run()
    world.killWorker()
    await run(3000)
    expect(screens.map(({ data }) => data)).toEqual([0, 0, 0, 0, 0])
    expect(server.count).toBeLessThanOrEqual(2)
  })

  it("keeps each tab's own data, at no request", async () => {
    const { world, server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [inA, inB] = [a, b].map((tab) => tab.show())
    await run()
    a.client.setQueryData(KEY, 'draft')
    await run()
    world.killWorker()
    await run(3000)
    expect([inA.shown, inB.shown, server.count]).toEqual([[0, 'draft'], [0], 1])
  })

  it('polls again after going offline just as its function had answered', async () => {
    const { world, server, run, open } = createSite(setup)
    const a = open()
    const inA = a.show({ refetchInterval: 1000 })
    await run()
    inA.refetch()
    // The answer is on its way to the worker, after one message in each direction.
    await run(server.delayMs + 2)
    a.onlineManager.setOnline(false)
    world.killWorker()
    await run(3000)
    server.value = 1
    a.onlineManager.setOnline(true)
    await run(3000)
    expect(inA.data).toBe(1)
  })

  it('goes on with one poll', async () => {
    const { world, server, run, openTabs } = createSite(setup)
    const screens = openTabs(5).map((tab) => tab.show({ refetchInterval: 1000 }))
    await run(2500)
    world.killWorker()
    await run(3000)
    server.value = 1
    server.resetCount()
    await run(10_000)
    expect(screens.map(({ data }) => data)).toEqual([1, 1, 1, 1, 1])
    expect(server.count).toBeLessThanOrEqual(11)
  })

  it("goes on marking other tabs' copies stale", async () => {
    const { world, server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [inA, inB] = [a, b].map((tab) => tab.show({ staleTime: Infinity }))
    await run()
    world.killWorker()
    server.value = 1
    a.invalidate()
    await run(3000)
    expect([inA.data, inB.data, inB.result.isStale]).toEqual([1, 0, true])
  })

  it('answers the tabs that were waiting for a next page', async () => {
    const { world, server, run, openTabs } = createSite(setup)
    server.respond = ({ pageParam }) => pageParam
    const screens = openTabs(3).map((tab) => tab.showFeed())
    await run()
    for (const { observer } of screens) void observer.fetchNextPage()
    await run(50)
    world.killWorker()
    await run(5000)
    for (const { data } of screens) expect(data.pages).toEqual([0, 1])
  })

  it('still gives a tab no result that was requested before its mutation', async () => {
    const { world, server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    server.delayNext(1000)
    b.show({ staleTime: Infinity })
    await run(100)
    void a.mutate({ mutationFn: () => server.save(1) })
    await run(2000)
    world.killWorker()
    await run(3000)
    const inA = a.show({ staleTime: Infinity })
    await run(2000)
    expect(inA.data).toBe(1)
  })

  it('still counts a result as outdated by a write', async () => {
    const { world, server, run, open } = createSite(setup)
    const [a, b] = [open(), open()]
    b.show({ staleTime: 'static' })
    await run(1000)
    server.value = 1
    a.client.setQueryData(KEY, 1)
    await run(2000)
    world.killWorker()
    await run(3000)
    const inC = open().show({ staleTime: 'static' })
    await run(2000)
    expect(inC.data).toBe(1)
  })
})

it("fetches and refetches at 'requests' after a fallback to the tab's own thread", async () => {
  captureWarnings()
  const { server, open } = createSite({ share: 'requests', functions: 'closures', isStored: false })
  const a = open({ platform: { hasSharedWorker: false, locks: undefined } })
  onTestFinished(() => a.client.dispose())
  const inA = a.show({ staleTime: Infinity })
  // The fallback imports a module and uses a real channel, which the fake clock does not drive.
  const shows = (data) => vi.waitFor(() => expect(inA.data).toBe(data), { timeout: 20_000 })
  await shows(0)
  server.value = 1
  a.invalidate()
  await shows(1)
  expect([a.client.getConnection().mode, server.count]).toEqual(['in-thread', 2])
})
