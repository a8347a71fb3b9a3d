/** No tab waits for ever on a request that another tab made. */
import { describe, expect, it, vi } from 'vitest'
import { playOnBoth } from './rig/against-tanstack.js'
import { setups } from './rig/setups.js'
import { createSite, FILTER } from './rig/site.js'

/** B's first load is under way. The server takes `delaysMs` over it and the requests after it. */
async function loadingInB(setup, ...delaysMs) {
  const site = createSite(setup)
  site.server.delayNext(...delaysMs)
  const inB = site.open().show()
  await site.run()
  return { ...site, inB }
}

describe.each(setups())('%s', (_, setup) => {
  it("starts a new attempt for a tab that reloads during another's hung request", async () => {
    const { server, run, open, reload, inB } = await loadingInB(setup, Infinity)
    const a = open()
    a.show()
    await run()
    const inA = reload(a).show()
    await run()
    expect([inA.data, server.count]).toEqual([0, 2])
    if (setup.share === 'everything') expect(inB.data).toBe(0)
  })

  it('starts a new attempt when the tab that made the hung request reloads', async () => {
    const { server, run, openTabs, reload } = createSite(setup)
    server.delayNext(Infinity)
    const [a, b] = openTabs(2)
    a.show()
    await run()
    b.show()
    await run()
    const inA = reload(a).show()
    await run()
    expect(inA.data).toBe(0)
  })

  it("starts a new attempt at a refetch() during another tab's hung first load", async () => {
    const { server, run, open } = await loadingInB(setup, Infinity)
    const inA = open().show()
    await run()
    inA.refetch()
    // At 'requests' it may join the tab's own first load, as on TanStack, and wait for the repeat.
    await run(setup.share === 'requests' ? 5500 : 500)
    expect([inA.data, server.count]).toEqual([0, 2])
  })

  it("starts a new attempt at a refetch() during another tab's hung refetch", async () => {
    const { server, run, openTabs } = createSite(setup)
    const [inA, inB] = openTabs(2).map((tab) => tab.show())
    await run()
    server.delayNext(Infinity)
    inB.refetch()
    await run()
    server.value = 1
    inA.refetch()
    await run()
    expect(inA.result).toMatchObject({ data: 1, fetchStatus: 'idle' })
  })

  it('repeats a request once for the tabs that joined it, after five seconds', async () => {
    const { server, run, openTabs } = await loadingInB(setup, Infinity)
    const screens = openTabs(3).map((tab) => tab.show())
    await run(4000)
    expect(server.count).toBe(1)
    await run(1500)
    expect([screens.map(({ data }) => data), server.count]).toEqual([[0, 0, 0], 2])
  })

  it('answers a tab that opens long after a request hung', async () => {
    const { run, open } = await loadingInB(setup, Infinity)
    await run(60_000)
    const inA = open().show()
    await run(5500)
    expect(inA.data).toBe(0)
  })

  it('settles a fetchQuery that joined a hung request', async () => {
    const { run, open } = await loadingInB(setup, Infinity)
    const a = open()
    const answered = vi.fn()
    void a.client.fetchQuery(a.query()).then(answered)
    await run(5500)
    expect(answered).toHaveBeenCalledWith(0)
  })

  it('takes the answer to the first request if it comes before that of the repeat', async () => {
    const { server, run, open, inB } = await loadingInB(setup, 7000, Infinity)
    const inA = open().show()
    await run(7000)
    expect(server.count).toBe(2)
    for (const { result } of [inA, inB]) {
      expect(result).toMatchObject({ data: 0, fetchStatus: 'idle' })
    }
  })

  it('does not go back to the first request if it answers after the repeat', async () => {
    const { server, run, open } = await loadingInB(setup, 8000)
    server.value = 1
    const inA = open().show()
    await run(10_000)
    expect(inA.shown).toEqual([1])
  })

  it('does not repeat a slow request that no other tab has joined', async () => {
    const { server, run, open, inB } = await loadingInB(setup, 20_000)
    open().show({ queryKey: ['other'], enabled: false })
    await run(20_000)
    expect([inB.data, server.count]).toEqual([0, 1])
  })

  it.each(['refetchQueries', 'invalidateQueries'])(
    "joins a lone tab's %s to its own first load, as TanStack does",
    async (method) => {
      const { ours, theirs } = await playOnBoth(setup, async (stage) => {
        const { library, client, server, query, run } = stage
        server.delayNext(1000)
        const observer = new library.QueryObserver(client, query())
        observer.subscribe(() => {})
        await run()
        server.value = 1
        void client[method](FILTER)
        void observer.refetch()
        await run(2000)
        return [observer.getCurrentResult().data, server.count]
      })
      expect(ours).toEqual(theirs)
    },
  )
})

describe.each(setups({ share: 'everything' }))('%s', (_, setup) => {
  it.each(['refetch()', 'an invalidation'])(
    'ends with the answer to %s, though an older request answers first',
    async (how) => {
      const { server, run, open } = await loadingInB(setup, 1500, 2000)
      const a = open()
      const inA = a.show()
      await run()
      server.value = 1
      if (how === 'refetch()') inA.refetch()
      else a.invalidate()
      await run(4000)
      expect(inA.result).toMatchObject({ data: 1, fetchStatus: 'idle' })
    },
  )

  it('goes on polling in two tabs after a poll has hung', async () => {
    const { server, run, openTabs } = createSite(setup)
    const screens = openTabs(2).map((tab) => tab.show({ refetchInterval: 1000 }))
    await run(700)
    server.delayNext(Infinity)
    await run(2000)
    server.value = 1
    await run(60_000)
    expect(screens.map(({ data }) => data)).toEqual([1, 1])
  })

  it("answers a tab that is focused during another's hung refetch", async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [inA, inB] = [a.show(), b.show()]
    await run()
    server.delayNext(Infinity)
    inB.refetch()
    await run()
    server.value = 1
    a.refocus()
    await run(5500)
    expect(inA.result).toMatchObject({ data: 1, fetchStatus: 'idle' })
  })

  it("lets a tab that pages only when idle get past another's hung next page", async () => {
    const { server, run, openTabs } = createSite(setup)
    server.respond = ({ pageParam }) => pageParam
    const [inA, inB] = openTabs(2).map((tab) => tab.showFeed())
    await run()
    server.delayNext(Infinity)
    void inB.observer.fetchNextPage()
    await run(30_000)
    if (!inA.result.isFetching) void inA.observer.fetchNextPage()
    await run(30_000)
    expect(inA.data.pages).toEqual([0, 1])
  })
})
