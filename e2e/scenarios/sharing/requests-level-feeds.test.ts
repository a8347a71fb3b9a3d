/** At 'requests', each tab has its own feed, and the requests for its pages are shared. */
import { describe, expect, it } from 'vitest'
import { playOnBoth } from './rig/against-tanstack.js'
import { httpError } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'
import { captureWarnings } from './rig/warnings.js'

const FOR_EVER = { staleTime: Infinity }
const PAGING = { initialPageParam: 0, getNextPageParam: (_page, _pages, last) => last + 1 }

const onePage = (page) => ({ pages: [page], pageParams: [0] })

describe.each(setups({ share: 'requests' }))('%s', (_, setup) => {
  it('makes one poll of each page for ten tabs that opened apart', async () => {
    const { server, run, open } = createSite(setup)
    server.respond = ({ pageParam }) => [pageParam, Date.now()]
    for (let opened = 0; opened < 10; opened++) {
      const { observer } = open().showFeed({ refetchInterval: 5000 })
      await run(150)
      for (let page = 1; page < 3; page++) {
        void observer.fetchNextPage()
        await run(150)
      }
    }
    await run(10_000)
    server.resetCount()
    await run(50_000)
    // The interval counts from the last page's answer, so nine polls fit.
    expect(server.count).toBe(9 * 3)
  })

  it('requests each page at most twice for an event that ten tabs hear', async () => {
    const { server, run, openTabs } = createSite(setup)
    const tabs = openTabs(10)
    const screens = tabs.map((tab) => tab.showFeed(FOR_EVER))
    await run()
    for (let page = 1; page < 3; page++) {
      for (const { observer } of screens) void observer.fetchNextPage()
      await run()
    }
    server.resetCount()
    server.value = 1
    for (const tab of tabs) {
      tab.invalidate()
      await run(3)
    }
    await run(5000)
    for (const { data } of screens) expect(data.pages).toEqual([1, 1, 1])
    expect(server.count).toBeLessThanOrEqual(2 * 3)
  })

  it('outdates the pages at a write to a feed that began as a write', async () => {
    const { server, run, open } = createSite(setup)
    const a = open()
    a.client.setQueryData(KEY, onePage(0))
    const inA = a.showFeed(FOR_EVER)
    await run()
    inA.refetch()
    await run()
    server.value = 1
    a.client.setQueryData(KEY, onePage(1))
    await run()
    const inB = open().showFeed(FOR_EVER)
    await run()
    expect(inB.data).toEqual(onePage(1))
  })

  it("outdates the pages at a live tab's write", async () => {
    const { server, run, open } = createSite(setup)
    open().showFeed(FOR_EVER)
    const live = open({ connect: { share: 'everything' } })
    live.showFeed(FOR_EVER)
    await run()
    server.value = 1
    live.client.setQueryData(KEY, onePage(1))
    await run()
    const inC = open().showFeed(FOR_EVER)
    await run()
    expect(inC.data).toEqual(onePage(1))
  })

  it('answers both tabs when the one that asked first is frozen for a while', async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    server.delayMs = 500
    const inA = a.showFeed()
    await run(50)
    const inB = b.showFeed()
    await run(50)
    a.goAway()
    await run(10_000)
    expect(inB.result).toMatchObject({ data: onePage(0), fetchStatus: 'idle' })
    a.comeBack()
    await run(5000)
    expect(inA.result).toMatchObject({ data: onePage(0), fetchStatus: 'idle' })
  })

  it('counts the failures of a next page as TanStack does', async () => {
    const { ours, theirs } = await playOnBoth(setup, async (stage) => {
      const { library, client, server, query, run } = stage
      const options = query({ ...PAGING, retryDelay: 10 })
      const observer = new library.InfiniteQueryObserver(client, options)
      observer.subscribe(() => {})
      await run()
      server.failWith(() => httpError(500))
      void observer.fetchNextPage()
      await run(2000)
      const { isFetchNextPageError, failureCount } = observer.getCurrentResult()
      return { isFetchNextPageError, failureCount, requests: server.count }
    })
    expect(theirs).toEqual({ isFetchNextPageError: true, failureCount: 4, requests: 5 })
    expect(ours).toEqual(theirs)
  })

  it("pauses a page's retries while offline, as TanStack does", async () => {
    const { ours, theirs } = await playOnBoth(setup, async (stage) => {
      const { library, client, server, query, run, setOnline } = stage
      server.failWith(() => httpError(500))
      const observer = new library.InfiniteQueryObserver(client, query(PAGING))
      observer.subscribe(() => {})
      await run()
      setOnline(false)
      await run(5000)
      const { fetchStatus } = observer.getCurrentResult()
      server.respond = () => 1
      setOnline(true)
      await run(2000)
      return [fetchStatus, observer.getCurrentResult().data, server.count]
    })
    expect(theirs).toEqual(['paused', onePage(1), 2])
    expect(ours).toEqual(theirs)
  })

  if (setup.functions === 'worker functions') return

  it('has each tab request the pages that cannot be shared, once each time', async () => {
    captureWarnings()
    const { server, run, openTabs } = createSite(setup)
    server.respond = ({ pageParam }) => ({ read: () => pageParam })
    const screens = openTabs(3).map((tab) => tab.showFeed())
    await run()
    for (const { observer } of screens) void observer.fetchNextPage()
    await run()
    for (const screen of screens) screen.refetch()
    await run(2000)
    for (const { data, result } of screens) {
      expect([data.pages.map((page) => page.read()), result.fetchStatus]).toEqual([[0, 1], 'idle'])
    }
    expect(server.count).toBe(3 * 4)
  })
})

describe.each(setups({ share: 'requests', isStored: false }))('%s', (_, setup) => {
  it('fetches a feed anew after its gcTime, as TanStack does', async () => {
    const { ours, theirs } = await playOnBoth(setup, async ({ client, server, query, run }) => {
      const options = query({ ...PAGING, ...FOR_EVER, gcTime: 1000 })
      void client.prefetchInfiniteQuery(options)
      await run(3500)
      server.value = 1
      void client.prefetchInfiniteQuery(options)
      await run()
      return client.getQueryData(KEY)
    })
    expect([ours, theirs]).toEqual([onePage(1), onePage(1)])
  })
})
