/** `clear()` is a logout, and no sequence of clears loops. */
import { describe, expect, it, vi } from 'vitest'
import { Random } from '../../../shared/testing/random.js'
import { QueryCache } from '../../../client/index.js'
import { httpError } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite } from './rig/site.js'

const isPrivate = ({ queryKey }) => queryKey[0] === 'me'

const onRefusal = (react) => (clear, get) => ({
  queryFn: (context) =>
    get(context).catch((error) => {
      react(clear)
      throw error
    }),
})

/** Where an app may call `clear()`. Those with a `queryFn` need closures. */
const INTERCEPTORS = {
  'before the throw': onRefusal((clear) => clear()),
  'a task after the throw': onRefusal((clear) => setTimeout(clear)),
  '300 ms after the throw': onRefusal((clear) => setTimeout(clear, 300)),
  '3 s after the throw': onRefusal((clear) => setTimeout(clear, 3000)),
  'in QueryCache.onError': (clear) => ({ cache: { onError: clear } }),
  '300 ms after QueryCache.onError': (clear) => ({
    cache: { onError: () => setTimeout(clear, 300) },
  }),
  'in QueryCache.onSuccess': (clear) => ({ cache: { onSuccess: clear } }),
  '300 ms after QueryCache.onSuccess': (clear) => ({
    cache: { onSuccess: () => setTimeout(clear, 300) },
  }),
}

/** Tabs that show a query that gets a 401, beside a public one. */
function signedOutTabs(setup, { count, when, retry }) {
  const site = createSite(setup)
  const { server, open } = site
  server.respond = (request) => {
    if (isPrivate(request)) throw httpError(401)
    return 'news'
  }
  const screens = Array.from({ length: count }, () => {
    const { cache, ...options } = INTERCEPTORS[when](() => tab.client.clear(), server.get)
    const tab = open({ queryCache: new QueryCache(cache) })
    return {
      news: tab.show({ queryKey: ['news'] }),
      me: tab.show({ queryKey: ['me'], retry, ...options }),
    }
  })
  return { ...site, screens }
}

describe.each(setups({ functions: 'closures' }))('%s', (_, setup) => {
  it.each([1, 3])('makes at most four requests when %i tabs clear at each 401', async (count) => {
    const options = { count, when: 'before the throw', retry: false }
    const { server, run, screens } = signedOutTabs(setup, options)
    await run(10_000)
    expect(server.requests.filter(isPrivate).length).toBeLessThanOrEqual(4)
    // At 'requests' the clear is TanStack's, which leaves the observer of a running fetch pending.
    if (setup.share === 'requests') return
    for (const { me, news } of screens) {
      expect(me.result).toMatchObject({ fetchStatus: 'idle', error: { status: 401 } })
      expect(news.data).toBe('news')
    }
  })
})

it.each(Array.from({ length: 100 }, (_, seed) => seed))(
  'makes at most four requests however late three tabs hear of a 401, from seed %i',
  async (seed) => {
    const random = new Random(seed)
    const { server, run, open } = createSite({ functions: 'closures', share: 'everything' })
    server.delayMs = random.pick([1, 5, 30, 100, 400])
    server.failWith(() => httpError(401))
    const screens = [1, 2, 3].map(() => {
      const slowestMs = random.pick([1, 10, 60])
      const tab = open({ latencyMs: () => random.pick([0, 1, slowestMs]) })
      const options = INTERCEPTORS['before the throw'](() => tab.client.clear(), server.get)
      return tab.show({ retry: false, ...options })
    })
    await run(30_000)
    expect(server.count).toBeLessThanOrEqual(4)
    for (const { result } of screens) expect(result.error).toMatchObject({ status: 401 })
  },
)

describe.each(setups())('%s', (_, setup) => {
  const places = Object.keys(INTERCEPTORS).filter(
    (when) => setup.functions === 'closures' || when.includes('QueryCache'),
  )
  describe.each(places)('with a clear %s', (when) => {
    it.each([
      [1, 'none', false],
      [3, 'none', false],
      [1, 'the default', undefined],
      [3, 'the default', undefined],
    ])('ends its requests in %i tabs whose retries are %s', async (count, _, retry) => {
      const { server, run } = signedOutTabs(setup, { count, when, retry })
      // Checked on the way, so that a loop fails early.
      for (let step = 0; step < 18; step++) {
        await run(5000)
        expect(server.count).toBeLessThan(100)
      }
      server.resetCount()
      await run(30_000)
      expect(server.count).toBe(0)
    })
  })

  it("tells each other tab's listeners of a clear, once", async () => {
    const { run, openTabs } = createSite(setup)
    const tabs = openTabs(3)
    const listeners = tabs.map(() => vi.fn())
    tabs.forEach((tab, index) => tab.client.subscribeToClear(listeners[index]))
    await run()
    tabs[0].client.clear()
    await run()
    expect(listeners.map(({ mock }) => mock.calls.length)).toEqual([0, 1, 1])
  })

  it('tells a listener of each clear until it is stopped', async () => {
    const { run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const listener = vi.fn()
    const stop = b.client.subscribeToClear(listener)
    for (const isLast of [false, false, true]) {
      await run()
      if (isLast) stop()
      a.client.clear()
    }
    await run()
    expect(listener).toHaveBeenCalledTimes(2)
  })

  it('tells of each clear in a series to a listener that clears too', async () => {
    const { run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    for (const tab of [a, b]) tab.show()
    const listener = vi.fn(() => b.client.clear())
    b.client.subscribeToClear(listener)
    await run()
    for (const count of [1, 2, 3, 4]) {
      a.client.clear()
      await run(3000)
      expect(listener).toHaveBeenCalledTimes(count)
    }
  })

  // A later clear cannot be told from a new logout, so it goes round a few times.
  describe.each([
    ['at once', (clear) => clear(), 1],
    ['a moment later', (clear) => setTimeout(clear, 50), 5],
  ])('with listeners that clear %s', (_, react, mostCalls) => {
    it.each([2, 3])('comes to an end in %i tabs', async (count) => {
      const { server, run, openTabs } = createSite(setup)
      const tabs = openTabs(count)
      const listeners = tabs.map((tab) => vi.fn(() => react(() => tab.client.clear())))
      const heard = () => listeners.map(({ mock }) => mock.calls.length)
      tabs.forEach((tab, index) => {
        tab.show()
        tab.client.subscribeToClear(listeners[index])
      })
      await run()
      tabs[0].client.clear()
      await run(2000)
      const calls = heard()
      expect(calls.slice(1)).not.toContain(0)
      expect(Math.max(...calls)).toBeLessThanOrEqual(mostCalls)

      server.resetCount()
      await run(60_000)
      expect([heard(), server.count]).toEqual([calls, 0])
    })
  })

  it('tells nobody of a clear in another partition, or from before the tab opened', async () => {
    const { run, open } = createSite(setup)
    const listener = vi.fn()
    const a = open()
    open({ connect: { partition: 'bob' } }).client.subscribeToClear(listener)
    await run()
    a.client.clear()
    await run()
    open().client.subscribeToClear(listener)
    await run()
    expect(listener).not.toHaveBeenCalled()
  })

  it('does not tell of a clear again when the worker is replaced', async () => {
    const { world, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const listener = vi.fn()
    b.client.subscribeToClear(listener)
    await run()
    a.client.clear()
    await run()
    world.killWorker()
    await run(3000)
    expect(listener).toHaveBeenCalledOnce()
  })
})

describe.each(setups({ share: 'everything' }))('%s', (_, setup) => {
  it.each([300, 5000])('wipes and refetches at each of three clears %i ms apart', async (ms) => {
    const { server, run, openTabs } = createSite(setup)
    const tabs = openTabs(2)
    const screens = tabs.map((tab) => tab.show({ staleTime: Infinity }))
    await run()
    for (const user of [1, 2, 3]) {
      server.value = user
      tabs[0].client.clear()
      await run(ms)
    }
    for (const { shown } of screens) {
      expect(shown).toEqual([0, undefined, 1, undefined, 2, undefined, 3])
    }
  })

  it('loads the query at a refetch once the user has signed in again', async () => {
    const options = { count: 3, when: 'in QueryCache.onError', retry: false }
    const { server, run, screens } = signedOutTabs(setup, options)
    await run(10_000)
    server.respond = () => 'ann'
    screens[0].me.refetch()
    await run()
    expect(screens[0].me.data).toBe('ann')
  })

  it.each([
    ['one tab', 0, 500],
    ['two tabs', 1, 20],
  ])("loads at a sign-in's clear, after a logout that cleared twice in %s", async (_, next, ms) => {
    const { server, run, openTabs } = createSite(setup)
    const tabs = openTabs(next + 1)
    const screens = tabs.map((tab) => tab.show())
    await run()
    server.failWith(() => httpError(401))
    tabs[0].client.clear()
    await run(ms)
    tabs[next].client.clear()
    await run(5000)

    server.respond = () => 'bob'
    tabs[0].client.clear()
    await run(30_000)
    for (const { shown } of screens) expect(shown).toEqual([0, undefined, 'bob'])
  })

  it.each([
    ['before the throw', 6000],
    ['300 ms after the throw', 11_000],
  ])("loads in every tab at a sign-in's clear, after clears %s", async (when, pauseMs) => {
    if (setup.functions !== 'closures') when = '300 ms after QueryCache.onError'
    const { server, run, screens, open } = signedOutTabs(setup, { count: 3, when, retry: false })
    await run(3000 + pauseMs)
    server.respond = () => 'ann'
    open().client.clear()
    await run()
    expect(screens.map(({ me }) => me.data)).toEqual(['ann', 'ann', 'ann'])
  })

  it("loads at a sign-in's clear that comes just after a refusal", async () => {
    const { server, run, open } = createSite(setup)
    const a = open()
    await run()
    server.failWith(() => httpError(401))
    const inA = a.show()
    await run(200)
    server.respond = () => 'bob'
    a.client.clear()
    await run(30_000)
    expect(inA.result).toMatchObject({ data: 'bob', fetchStatus: 'idle' })
  })

  it('ends its requests when the query that clears is mounted only once another has data', async () => {
    const { server, run, open } = createSite(setup)
    server.respond = (request) => {
      if (isPrivate(request)) throw httpError(401)
      return 'config'
    }
    const a = open({ queryCache: new QueryCache({ onError: () => a.client.clear() }) })
    let child
    a.show({ queryKey: ['config'] }).observer.subscribe(({ data }) => {
      if (data) return void (child ??= a.show({ queryKey: ['me'] }))
      child?.unmount()
      child = undefined
    })
    await run(300_000)
    expect(server.requests.some(isPrivate)).toBe(true)
    server.resetCount()
    await run(60_000)
    expect(server.count).toBe(0)
  })

  it('ends its requests when each slow answer brings a clear', async () => {
    const { server, run, open } = createSite(setup)
    server.delayMs = 5500
    const a = open({ queryCache: new QueryCache({ onSuccess: () => a.client.clear() }) })
    a.show()
    await run(300_000)
    server.resetCount()
    await run(60_000)
    expect(server.count).toBe(0)
  })

  it('ends its requests when two tabs remove their queries at each refusal', async () => {
    const { server, run, open } = createSite(setup)
    server.failWith(() => httpError(401))
    for (let count = 0; count < 2; count++) {
      const onError = () => tab.client.removeQueries()
      const tab = open({ queryCache: new QueryCache({ onError }) })
      tab.show({ retry: false })
    }
    await run(10_000)
    expect(server.count).toBe(1)
  })
})
