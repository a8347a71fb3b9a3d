/** A tab that is alone fetches before it has the link's code, and no tab pays a request for that. */
import {
  defineQuery,
  dehydrate,
  experimental_streamedQuery,
  hydrate,
  QueryClient,
} from '../../../client/index.js'
import { describe, expect, it, vi } from 'vitest'
import { later } from '../sharing/rig/backend.js'
import { setups } from '../sharing/rig/setups.js'
import { createSite, KEY } from '../sharing/rig/site.js'
import { LinkCode } from './rig/link-code.js'

const FRESH = { staleTime: Infinity }

/** One tab, whose link code has yet to arrive. */
function start(setup, serve?) {
  const site = createSite(setup, serve)
  const code = new LinkCode()
  const join = () => (code.arrive(), site.run())
  return { ...site, code, join, a: site.open({ linkCode: code.load }) }
}

describe.each(setups({ functions: 'closures', isStored: false }))('%s', (_, setup) => {
  it('shows the data before it has joined, and then gives it to the other tabs', async () => {
    const { a, server, run, join, open } = start(setup)
    const inA = a.show(FRESH)
    await run(110)
    expect([inA.data, a.client.getConnection().status]).toEqual([0, 'connecting'])
    const before = inA.result

    await join()
    const inB = open().show(FRESH)
    await run()
    expect(inA.result).toBe(before)
    expect([inB.data, inB.result.dataUpdatedAt, server.count]).toEqual([0, before.dataUpdatedAt, 1])
  })

  it('makes one request for ten tabs that open at once, whenever the first one joins', async () => {
    for (const joinMs of [0, 50, 99, 100, 101, 102, 103, 104, 105, 500]) {
      const { a, server, run, join, openTabs } = start(setup)
      const screens = [a, ...openTabs(9)].map((tab) => tab.show())
      await run(joinMs)
      await join()
      expect([joinMs, server.count, ...screens.map(({ shown }) => shown)]).toEqual([
        joinMs,
        1,
        ...screens.map(() => [0]),
      ])
    }
  })

  it('makes one request if the code takes long, and reaches the other tabs first', async () => {
    const { a, server, run, join, open } = start(setup)
    const code = new LinkCode()
    const screens = [a, open({ linkCode: code.load })].map((tab) => tab.show())
    await run(3000)
    code.arrive()
    await run(300)
    await join()
    expect([server.count, ...screens.map(({ shown }) => shown)]).toEqual([1, [0], [0]])
  })

  it('keeps a request that is under way at the join, for itself and for a later tab', async () => {
    const { a, server, run, join, open } = start(setup)
    server.delayMs = 3000
    const statuses = new Set<string>()
    const inA = a.show()
    inA.observer.subscribe(({ fetchStatus, data }) => statuses.add(`${fetchStatus} ${data}`))
    await run(100)
    await join()
    const inB = open().show()
    await run(3000)
    expect([inA.data, inB.data, server.count]).toEqual([0, 0, 1])
    expect([...statuses]).toEqual(['idle 0'])
  })

  it.each(['finished', 'under way'])('does the same for a first page that is %s', async (when) => {
    const { a, server, run, join, open } = start(setup)
    const inA = a.showFeed(FRESH)
    await run(when === 'finished' ? 200 : 20)
    await join()
    const inB = open().showFeed(FRESH)
    await run()
    expect([inA.data.pages, inB.data.pages, server.count]).toEqual([[0], [0], 1])
  })

  it('can still abort that request after the join', async () => {
    const { a, run, join } = start(setup)
    const signals: AbortSignal[] = []
    const inA = a.show({ queryFn: ({ signal }) => (signals.push(signal), later(5000, 1)) })
    await run(20)
    await join()
    expect(signals.map(({ aborted }) => aborted)).toEqual([false])
    inA.unmount()
    await run()
    expect(signals.map(({ aborted }) => aborted)).toEqual([true])
  })

  it('shares the retries of a request that failed before the join', async () => {
    const { a, server, run, join, openTabs } = start(setup)
    server.failWith(() => new Error('down'))
    const screens = [a, ...openTabs(4)].map((tab) => tab.show())
    await run(300)
    await join()
    await run(10_000)
    expect(screens.map(({ result }) => result.error?.message)).toEqual(screens.map(() => 'down'))
    expect(server.count).toBe(4)
  })

  it('answers a promise once, with the data, across the join', async () => {
    const { a, server, run, join } = start(setup)
    const onSuccess = (a.client.getQueryCache().config.onSuccess = vi.fn())
    const answers = [a.client.fetchQuery(a.query()), a.client.ensureQueryData(a.query())]
    await run(20)
    await join()
    expect([await Promise.all(answers), server.count, onSuccess.mock.calls.length]).toEqual([
      [0, 0],
      1,
      1,
    ])
  })

  it('goes on with a stream, and repeats no chunk', async () => {
    const { a, run, code } = start(setup)
    const streamFn = vi.fn(async function* () {
      for (const chunk of [1, 2, 3, 4]) yield await later(100, chunk)
    })
    const inA = a.show({ queryFn: experimental_streamedQuery({ streamFn }) })
    await run(250)
    code.arrive()
    await run(1000)
    expect(inA.shown).toEqual([[1], [1, 2], [1, 2, 3], [1, 2, 3, 4]])
    expect([inA.result.fetchStatus, streamFn.mock.calls.length]).toEqual(['idle', 1])
  })

  it('goes on polling after the join', async () => {
    const { a, server, run, join } = start(setup)
    a.show({ refetchInterval: 1000 })
    await run(200)
    await join()
    await run(2000)
    expect(server.count).toBe(3)
  })

  it('waits for the shared cache if another tab is open', async () => {
    const { a, server, run, join, open } = start(setup)
    a.show(FRESH)
    await join()
    const code = new LinkCode()
    const inB = open({ linkCode: code.load }).show(FRESH)
    await run(1000)
    code.arrive()
    await run()
    expect([inB.data, server.count]).toEqual([0, 1])
    if (setup.share === 'everything') expect(inB.result.isFetchedAfterMount).toBe(false)
  })

  it('is alone again once the other tab has closed, or is in the back/forward cache', async () => {
    const { a, run, join, open, server } = start(setup)
    await join()
    const fetchesAtOnce = async () => {
      await run()
      server.resetCount()
      const tab = open({ linkCode: new LinkCode().load })
      tab.show()
      await run(50)
      tab.close()
      return server.count === 1
    }
    expect(await fetchesAtOnce()).toBe(false)
    a.goAway()
    expect(await fetchesAtOnce()).toBe(true)
    a.comeBack()
    expect(await fetchesAtOnce()).toBe(false)
    a.close()
    expect(await fetchesAtOnce()).toBe(true)
  })

  it('keeps the other tabs waiting for two seconds at most', async () => {
    const { run, open } = start(setup)
    const inB = open().show()
    await run(1990)
    expect(inB.data).toBeUndefined()
    await run(200)
    expect(inB.data).toBe(0)
  })

  it.each(['finished', 'under way'])(
    'does not pass off as fresh a result, %s, that has missed an invalidation',
    async (when) => {
      const { a, server, run, code, open } = start(setup)
      server.delayNext(when === 'finished' ? 100 : 3000)
      a.show(FRESH)
      const b = open()
      await run(2500)
      server.value = 1
      b.invalidate()
      await run(50)
      code.arrive()
      await run(50)
      const inB = b.show(FRESH)
      await run(5000)
      expect([inB.data, inB.result.isStale]).toEqual([1, false])
    },
  )

  it.each(['finished', 'under way'])(
    'does not bring back a result, %s, from before a clear that it has not heard of',
    async (when) => {
      const { server, run, open } = createSite(setup)
      const code = new LinkCode()
      const a = open({ linkCode: code.load, platform: { broadcast: undefined } })
      server.value = 'ann'
      server.delayNext(when === 'finished' ? 100 : 3000)
      a.show(FRESH)
      const b = open()
      await run(2500)
      server.value = 'bob'
      b.client.clear()
      await run(50)
      code.arrive()
      await run(50)
      const inB = b.show(FRESH)
      await run(5000)
      expect(inB.shown).toEqual(['bob'])
    },
  )

  it("leaves to the worker what may be the worker's to run, or to judge", async () => {
    const inWorker = vi.fn(() => 'from the worker')
    const inTab = vi.fn(() => 'from the tab')
    const defined = (queryFn) => defineQuery({ queryKey: ['defined'], queryFn })
    const queries = [
      { queryKey: ['byDefault'], queryFn: inWorker },
      defined(inWorker),
      { queryKey: KEY, ...FRESH },
    ]
    const { a, server, run, join } = start(setup, { queries })
    a.client.setDefaultOptions({ queries: { queryFn: inTab } })
    const rendered = new QueryClient()
    rendered.setQueryData(KEY, 'rendered')
    hydrate(a.client, dehydrate(rendered))
    const results = [a.observe({ queryKey: ['byDefault'] }), a.observe(defined(inTab)())]
    a.show()
    await run(300)
    expect([inTab.mock.calls.length, server.count]).toEqual([0, 0])
    await join()
    expect(results.map(({ now }) => now().data)).toEqual(['from the worker', 'from the worker'])
  })

  it('runs a query that is not shared at once, even beside other tabs', async () => {
    const { server, run, open } = start(setup)
    const code = new LinkCode()
    const inB = open({ linkCode: code.load }).show({ shared: false })
    server.delayMs = 5000
    await run(0)
    expect(server.count).toBe(1)
    code.arrive()
    await run(6000)
    expect([inB.data, server.count]).toEqual([0, 1])
  })
})

describe.each(setups({ functions: 'closures', isStored: true }))('%s', (_, setup) => {
  it('makes no request for fresh data that is stored', async () => {
    const { a, server, run, join, open, world } = start(setup)
    a.show(FRESH)
    await run(200)
    await join()
    await run(2000)
    a.close()
    world.killWorker()
    const code = new LinkCode()
    const inB = open({ linkCode: code.load }).show(FRESH)
    await run(1000)
    code.arrive()
    await run()
    expect([inB.data, server.count]).toEqual([0, 1])
  })
})
