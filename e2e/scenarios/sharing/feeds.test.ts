/** Another tab does not move this one's place in a feed. */
import { describe, expect, it } from 'vitest'
import { dehydrate, hydrate, QueryClient } from '../../../client/index.js'
import { httpError, later } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite } from './rig/site.js'

const range = (length, from = 0) => Array.from({ length }, (_, index) => from + index)

/** A feed whose pages say when they were last changed: `versions[n]`, or else 0. */
function createFeedSite(setup) {
  const site = createSite(setup)
  const versions = {}
  site.server.respond = ({ pageParam }) => `${pageParam} v${versions[pageParam] ?? 0}`
  const pageOn = async (screen, times, method = 'fetchNextPage') => {
    for (let page = 0; page < times; page++) {
      void screen.observer[method]()
      await site.run(200)
    }
  }
  /** Opens a tab that has read `pages` pages. */
  const read = async (pages, options) => {
    const tab = site.open()
    const screen = tab.showFeed(options)
    await site.run()
    await pageOn(screen, pages - 1)
    site.server.resetCount()
    return [tab, screen]
  }
  return { ...site, versions, pageOn, read }
}

async function renderOnServer(options, page) {
  const client = new QueryClient()
  await client.prefetchInfiniteQuery({ ...options, queryFn: () => page })
  return dehydrate(client)
}

describe.each(setups())('%s', (_, setup) => {
  const WINDOW = { maxPages: 3, staleTime: Infinity }

  it('keeps a tab at the top while another slides its window of pages', async () => {
    const { pageOn, read } = createFeedSite(setup)
    const [, inB] = await read(1, WINDOW)
    const [, inA] = await read(7, WINDOW)
    expect(inA.data.pageParams).toEqual([4, 5, 6])
    expect(new Set(inB.shown.map((feed) => feed.pageParams[0]))).toEqual(new Set([0]))

    const last = inB.data.pageParams.at(-1)
    await pageOn(inB, 1)
    expect([inB.data.pageParams.at(-1), inA.data.pageParams]).toEqual([last + 1, [4, 5, 6]])
  })

  it('keeps the last page of a tab while another slides its window backwards', async () => {
    const { pageOn, read } = createFeedSite(setup)
    const options = {
      ...WINDOW,
      initialPageParam: 10,
      getPreviousPageParam: (_page, _pages, first) => first - 1,
    }
    const [, inB] = await read(1, options)
    const [, inA] = await read(1, options)
    await pageOn(inA, 6, 'fetchPreviousPage')
    expect([inA.data.pageParams, inB.data.pageParams.at(-1)]).toEqual([[4, 5, 6], 10])
  })

  it('starts a new tab at the top, though another has slid its window', async () => {
    const { read } = createFeedSite(setup)
    const [, inA] = await read(7, WINDOW)
    const [, inB] = await read(1, WINDOW)
    expect([inA.data.pageParams, inB.data.pageParams[0]]).toEqual([[4, 5, 6], 0])
  })

  it("refetches each tab's own window after an invalidation", async () => {
    const { run, versions, read } = createFeedSite(setup)
    const [b, inB] = await read(1, WINDOW)
    const [a, inA] = await read(7, WINDOW)
    for (const page of range(7)) versions[page] = 1
    b.invalidate()
    await run(1000)
    if (setup.share === 'requests') a.refocus()
    await run(1000)
    expect([inA.data.pages, inB.data.pages[0]]).toEqual([['4 v1', '5 v1', '6 v1'], '0 v1'])
  })

  it('makes one request to open a stale feed of 20 pages whose first is unchanged', async () => {
    const { server, run, open, read } = createFeedSite(setup)
    const [, inA] = await read(20)
    const inB = open().showFeed()
    await run(5000)
    expect(server.requests.map(({ pageParam }) => pageParam)).toEqual([0])
    expect([inA.data.pageParams, inB.data.pages[0]]).toEqual([range(20), '0 v0'])
  })

  it('does not count the other pages as fresh after that request', async () => {
    const { run, open, versions, read } = createFeedSite(setup)
    const options = { staleTime: 60_000 }
    const [a, inA] = await read(5, options)
    await run(61_000)
    versions[3] = 1
    open().showFeed(options)
    await run(1000)
    a.refocus()
    await run(1000)
    expect(inA.data.pages).toEqual(['0 v0', '1 v0', '2 v0', '3 v1', '4 v0'])
  })

  it("shows a new tab a changed first page, and keeps the reader's pages", async () => {
    const { run, open, versions, read } = createFeedSite(setup)
    const [, inA] = await read(5)
    versions[0] = 1
    const inB = open().showFeed()
    await run(2000)
    expect([inB.data.pages[0], inA.data.pageParams]).toEqual(['0 v1', range(5)])
  })

  it.each(['in the same tick', 'later'])(
    'shows a newer hydrated first page to an observer mounted %s, and cuts no list short',
    async (when) => {
      const { run, open, versions, read } = createFeedSite(setup)
      const options = { staleTime: Infinity }
      const [, inA] = await read(8, options)
      versions[0] = 1
      const b = open()
      hydrate(b.client, await renderOnServer(b.feedQuery(), '0 v1'))
      if (when === 'later') await run()
      const inB = b.showFeed(options)
      await run(2000)
      expect(new Set(inB.shown.map((feed) => feed.pages[0]))).toEqual(new Set(['0 v1']))
      expect(inA.data.pageParams).toEqual(range(8))
    },
  )

  it('lets both tabs page on after one has hydrated a newer first page', async () => {
    const { run, open, pageOn, read } = createFeedSite(setup)
    const options = { staleTime: Infinity }
    const [, inA] = await read(8, options)
    const b = open()
    hydrate(b.client, await renderOnServer(b.feedQuery(), '0 v1'))
    const inB = b.showFeed(options)
    await run()
    await pageOn(inB, 1)
    await pageOn(inA, 1)
    expect([inB.data.pages, inA.data.pageParams]).toEqual([['0 v1', '1 v0'], range(9)])
  })

  it("keeps the pages that a tab loaded during another's edit when that is rolled back", async () => {
    const { run, pageOn, read } = createFeedSite(setup)
    const [a] = await read(1)
    const [, inB] = await read(1)
    const refuse = () => later(2000).then(() => Promise.reject(httpError(409)))
    a.edit({ pages: ['edited'], pageParams: [0] }, refuse)
    await run()
    await pageOn(inB, 2)
    expect(inB.data.pageParams).toEqual(range(3))
    await run(5000)
    expect(inB.data.pages).toEqual(['0 v0', '1 v0', '2 v0'])
  })

  it("keeps a reader's pages when another tab prefetches fewer", async () => {
    const { run, open, read } = createFeedSite(setup)
    const [, inA] = await read(8)
    const b = open()
    for (let time = 0; time < 2; time++) {
      void b.client.prefetchInfiniteQuery(b.feedQuery({ pages: 2 }))
      await run(2000)
      expect(inA.data.pageParams).toEqual(range(8))
    }
  })
})
