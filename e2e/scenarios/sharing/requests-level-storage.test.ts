/** At 'requests', the disk and the outbox are shared. */
import { describe, expect, it, vi } from 'vitest'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'

describe.each(setups({ share: 'requests', isStored: true }))('%s', (_, setup) => {
  function createDurableSite() {
    const send = vi.fn((value) => site.server.save(value))
    const site = createSite(setup, {
      mutations: [{ mutationKey: ['save'], mutationFn: send, durable: true, invalidates: [KEY] }],
    })
    const restartBrowser = async (...tabs) => {
      await site.run(2000)
      for (const tab of tabs) tab.close()
      site.world.killWorker()
      await site.run()
    }
    return { ...site, send, restartBrowser }
  }

  it('shows stale stored data while it refetches', async () => {
    const { server, run, open, restartBrowser } = createDurableSite()
    const a = open()
    a.show()
    await restartBrowser(a)
    server.value = 1
    server.delayNext(1000)
    const inB = open().show()
    await run()
    expect(inB.result).toMatchObject({ data: 0, fetchStatus: 'fetching' })
    await run(1000)
    expect(inB.shown).toEqual([0, 1])
  })

  it('shows stale stored data offline, and refetches when the network returns', async () => {
    const { server, run, open, restartBrowser } = createDurableSite()
    const a = open()
    a.show()
    await restartBrowser(a)
    server.value = 1
    const b = open()
    b.onlineManager.setOnline(false)
    const inB = b.show()
    await run()
    expect(inB.result).toMatchObject({ data: 0, fetchStatus: 'paused' })
    b.onlineManager.setOnline(true)
    await run()
    expect(inB.shown).toEqual([0, 1])
  })

  it('does not count a stored result as fresh after a write to its key', async () => {
    const { server, run, open, restartBrowser } = createDurableSite()
    const a = open()
    a.show({ staleTime: Infinity })
    await run(2000)
    server.value = 1
    a.client.setQueryData(KEY, 1)
    await restartBrowser(a)
    const inB = open().show({ staleTime: Infinity })
    await run()
    expect(inB.data).toBe(1)
  })

  it.each([
    ['ensureQueryData', (tab) => void tab.client.ensureQueryData(tab.query())],
    ['an observer with refetchOnMount: false', (tab) => tab.show({ refetchOnMount: false })],
  ])('does not leave %s with a stored result that a write has outdated', async (_, load) => {
    const { server, run, open, restartBrowser } = createDurableSite()
    const a = open()
    a.show({ staleTime: Infinity })
    await run(2000)
    server.value = 1
    a.client.setQueryData(KEY, 1)
    await restartBrowser(a)
    const b = open()
    load(b)
    await run(2000)
    expect(b.client.getQueryData(KEY)).toBe(1)
  })

  it('wipes a stored result that no tab holds at a removal by a predicate', async () => {
    const { server, run, open, reload, restartBrowser } = createDurableSite()
    server.value = "ann's"
    const a = open()
    a.show({ staleTime: Infinity })
    await restartBrowser(a)
    const b = open()
    await run()
    server.value = "bob's"
    b.client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'public' })
    await run(2000)
    const disabled = b.show({ staleTime: Infinity, enabled: false })
    await run()
    const reloaded = reload(b).show({ staleTime: Infinity })
    await run()
    expect([disabled.shown, reloaded.shown]).toEqual([[], ["bob's"]])
  })

  it('shares and stores one page whose param has an undefined field', async () => {
    const { world, server, run, openTabs } = createSite(setup)
    const options = { initialPageParam: { cursor: undefined, limit: 10 }, refetchInterval: 1000 }
    for (const tab of openTabs(3)) tab.showFeed(options)
    await run(20_000)
    expect(server.count).toBe(19)
    expect([world.partition.cache.all().length, world.disks.all('query').length]).toEqual([2, 1])
  })

  it("refetches for a durable mutation's invalidates in a tab that reloaded during it", async () => {
    const { server, run, open, reload, send } = createDurableSite()
    send.mockImplementation((value) => server.save(value, 500))
    const a = open()
    a.show()
    await run(2000)
    void a.mutate({ mutationKey: ['save'] }, 1)
    await run(100)
    const inA = reload(a).show()
    await run(10_000)
    expect([server.value, inA.data]).toEqual([1, 1])
  })

  it('sends a durable mutation once, after its tab and the worker have gone', async () => {
    const { server, run, open, send, restartBrowser } = createDurableSite()
    const a = open()
    a.onlineManager.setOnline(false)
    void a.mutate({ mutationKey: ['save'] }, 1)
    await restartBrowser(a)
    expect(send).not.toHaveBeenCalled()
    open()
    await run(3000)
    expect([send.mock.calls.length, server.value]).toEqual([1, 1])
  })

  it("wipes the disk and another tab's entry in the outbox at a clear", async () => {
    const { world, run, openTabs, send } = createDurableSite()
    const [a, b] = openTabs(2)
    const stored = () => ['query', 'mutation'].map((kind) => world.disks.all(kind).length > 0)
    b.show({ staleTime: Infinity })
    await run()
    for (const tab of [a, b]) tab.onlineManager.setOnline(false)
    const settled = vi.fn()
    void b.mutate({ mutationKey: ['save'] }, 1).then(settled)
    await run(2000)
    expect(stored()).toEqual([true, true])

    a.client.clear()
    await run(2000)
    expect(stored()).toEqual([false, false])
    for (const tab of [a, b]) tab.onlineManager.setOnline(true)
    await run(2000)
    expect([send.mock.calls.length, settled.mock.calls.length]).toEqual([0, 1])
  })
})
