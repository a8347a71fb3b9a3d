import { describe, expect, it, vi } from 'vitest'
import { InfiniteQueryObserver } from '../../../client/index.js'
import { sleep } from '../rig/clock.js'
import { inOneThread, inTwoTabs } from '../rig/pair.js'

const queryKey = ['feed']
const paging = {
  initialPageParam: 0,
  getNextPageParam: (_page, _pages, param) => (param < 2 ? param + 1 : null),
  getPreviousPageParam: (_page, _pages, param) => (param > -1 ? param - 1 : null),
}

describe.each([
  { kind: 'in-thread', isClosure: true, open: () => inOneThread() },
  { kind: 'across tabs, with a closure', isClosure: true, open: () => inTwoTabs() },
  {
    kind: "with a worker's function that the tab pages through",
    open: ({ queryFn }) => inTwoTabs({}, { queries: [{ queryKey, queryFn }] }),
  },
  {
    kind: "with a worker's definition that pages",
    open: (definition) => inTwoTabs({}, { queries: [{ queryKey, ...paging, ...definition }] }),
  },
])('an infinite query $kind', ({ isClosure, open }) => {
  function setUp(maxPages?: number) {
    const queryFn = vi.fn(({ pageParam }) => sleep(10).then(() => `page ${pageParam}`))
    const { a, b, run } = open({ queryFn, maxPages })
    const options = { queryKey, ...paging, maxPages, ...(isClosure && { queryFn }) }
    const observe = ({ client }) => {
      const observer = new InfiniteQueryObserver(client, { ...options, staleTime: Infinity })
      observer.subscribe(() => {})
      return observer
    }
    const after = async (promise) => (await run(100), promise)
    const asked = () => queryFn.mock.calls.splice(0).map(([{ pageParam }]) => pageParam)
    return { a, b, run, options, queryFn, observe, after, asked }
  }

  it('loads pages at both ends, once for all, until there are no more', async () => {
    const { a, b, run, observe, after, asked } = setUp()
    const [first, second] = [observe(a), observe(b)]
    await run()

    const next = first.fetchNextPage()
    await run(8)
    expect(second.getCurrentResult()).toMatchObject({
      isFetchingNextPage: true,
      isRefetching: false,
    })
    expect((await after(next)).data.pageParams).toEqual([0, 1])
    await after(second.fetchPreviousPage())
    await after(second.fetchNextPage())
    await after(first.fetchNextPage())

    expect(asked()).toEqual([0, 1, -1, 2])
    for (const observer of [first, second]) {
      expect(observer.getCurrentResult()).toMatchObject({
        data: { pages: ['page -1', 'page 0', 'page 1', 'page 2'], pageParams: [-1, 0, 1, 2] },
        hasNextPage: false,
        hasPreviousPage: false,
      })
    }
  })

  it('keeps maxPages, and refetches those in order when another user invalidates', async () => {
    const { a, b, run, observe, after, asked } = setUp(2)
    const feed = observe(a)
    await run()
    await after(feed.fetchNextPage())
    await after(feed.fetchNextPage())
    expect(asked()).toEqual([0, 1, 2])

    await after(b.client.invalidateQueries({ queryKey }))
    expect(asked()).toEqual([1, 2])
    expect((await after(feed.fetchPreviousPage())).data.pageParams).toEqual([0, 1])
  })

  it('prefetches several pages, and retries only the one that failed', async () => {
    const { a, b, options, queryFn, observe, after, asked } = setUp()
    queryFn.mockResolvedValueOnce('page 0').mockRejectedValueOnce(new Error('down'))
    await after(a.client.prefetchInfiniteQuery({ ...options, pages: 3, retry: 1, retryDelay: 5 }))
    const feed = await after(observe(b))

    expect(asked()).toEqual([0, 1, 1, 2])
    expect(feed.getCurrentResult().data.pages).toEqual(['page 0', 'page 1', 'page 2'])
  })

  it('loads no more pages of a refetch once it is cancelled', async () => {
    const { a, b, run, options, queryFn, observe, after, asked } = setUp()
    await after(a.client.prefetchInfiniteQuery({ ...options, pages: 3 }))
    asked()
    queryFn.mockImplementation(() => sleep(100).then(() => 'slow'))
    void observe(a).refetch()
    await run()
    void b.client.cancelQueries({ queryKey })
    await run(500)
    expect(asked()).toEqual([0])
  })
})
