/** At 'requests' a tab behaves as on TanStack, and only its requests are shared. */
import { describe, expect, it, vi } from 'vitest'
import {
  dehydrate,
  hydrate,
  QueryCache,
  QueryClient,
  QueryObserver,
} from '../../../client/index.js'
import { httpError } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, FILTER, KEY } from './rig/site.js'

const FOR_EVER = { staleTime: Infinity }

/** Tabs A and B show 0, and the server has moved on to 1. */
async function twoTabs(setup, options = FOR_EVER, serve = {}) {
  const site = createSite(setup, serve)
  const [a, b] = site.openTabs(2)
  const [inA, inB] = [a.show(options), b.show(options)]
  await site.run()
  site.server.value = 1
  site.server.resetCount()
  return { ...site, a, b, inA, inB }
}

const OUTDATING = {
  writes: ({ a }) => a.client.setQueryData(KEY, 'written'),
  'writes by a filter': ({ a }) => a.client.setQueriesData(FILTER, 'written'),
  resets({ a, inA }) {
    inA.unmount()
    void a.client.resetQueries(FILTER)
  },
  removes: ({ a }) => a.client.removeQueries(FILTER),
  invalidates: ({ a }) => void a.client.invalidateQueries({ ...FILTER, refetchType: 'none' }),
  clears: ({ a }) => a.client.clear(),
}

const CHANGES = {
  ...OUTDATING,
  refetches: ({ inA }) => inA.refetch(),
  'invalidates and refetches': ({ a }) => a.invalidate(),
  polls: ({ a }) => a.show({ refetchInterval: 200 }),
  edits: ({ a, server }) => a.edit(2, () => server.save(2)),
  hydrates({ a }) {
    const source = new QueryClient()
    source.setQueryData(KEY, 'hydrated')
    hydrate(a.client, dehydrate(source))
  },
  fails({ inA, server }) {
    server.failWith(() => httpError(500))
    inA.refetch()
  },
}

describe.each(setups({ share: 'requests' }))('%s', (_, setup) => {
  describe('ten tabs', () => {
    it('make one request, and each tells its own QueryCache', async () => {
      const { server, run, open } = createSite(setup)
      const onSuccess = vi.fn()
      const screens = Array.from({ length: 10 }, () =>
        open({ queryCache: new QueryCache({ onSuccess }) }).show(),
      )
      await run()
      expect([server.count, screens.map(({ data }) => data)]).toEqual([1, Array(10).fill(0)])
      expect(onSuccess).toHaveBeenCalledTimes(10)
    })

    it('make one request if each mounts twice in one go, as under StrictMode', async () => {
      const { server, run, openTabs } = createSite(setup)
      const tabs = openTabs(10)
      await run()
      tabs[0].show()
      await run()
      for (const { client, query } of tabs.slice(1)) {
        const observer = new QueryObserver(client, query({ staleTime: 60_000 }))
        observer.subscribe(() => {})()
        observer.subscribe(() => {})
        await run()
        expect(observer.getCurrentResult()).toMatchObject({ data: 0, fetchStatus: 'idle' })
      }
      expect(server.count).toBe(1)
    })

    it('make one series of retries', async () => {
      const { server, run, openTabs } = createSite(setup)
      server.failWith(() => httpError(503))
      const screens = openTabs(10).map((tab) => tab.show())
      await run(20_000)
      expect(server.count).toBe(4)
      for (const { result } of screens) {
        expect(result).toMatchObject({ status: 'error', failureCount: 4, error: { status: 503 } })
      }
    })

    it.each([0, 130])('make one poll, having opened %i ms apart', async (gapMs) => {
      const { server, run, open } = createSite(setup)
      server.respond = () => Date.now()
      const screens = []
      while (screens.length < 10) {
        screens.push(open().show({ refetchInterval: 1000 }))
        await run(gapMs)
      }
      await run(3000)
      server.resetCount()
      await run(20_000)
      expect(server.count).toBeGreaterThanOrEqual(15)
      expect(server.count).toBeLessThanOrEqual(21)
      // A tab may take a result that is one interval old, and shows it for another.
      for (const { data } of screens) expect(Date.now() - data).toBeLessThan(2500)
    })

    it('make one request when the network returns', async () => {
      const { server, run, openTabs } = createSite(setup)
      const tabs = openTabs(10)
      const screens = tabs.map((tab) => tab.show())
      await run()
      server.value = 1
      server.resetCount()
      for (const isOnline of [false, true]) {
        for (const tab of tabs) tab.onlineManager.setOnline(isOnline)
        await run()
      }
      expect([server.count, screens.map(({ data }) => data)]).toEqual([1, Array(10).fill(1)])
    })

    it('count each message of a socket once', async () => {
      const { server, run, openTabs } = createSite(setup)
      server.value = []
      const tabs = openTabs(10)
      const screens = tabs.map((tab) => tab.show(FOR_EVER))
      await run()
      for (const message of ['a', 'b', 'c']) {
        for (const { client } of tabs) client.setQueryData(KEY, (old) => [...old, message])
        await run()
      }
      expect(screens.map(({ data }) => data)).toEqual(Array(10).fill(['a', 'b', 'c']))
    })
  })

  describe('a mounted observer', () => {
    it.each(Object.keys(CHANGES))('is left alone when another tab %s', async (how) => {
      const scene = await twoTabs(setup)
      const states = new Set()
      scene.inB.observer.subscribe(({ status, fetchStatus }) =>
        states.add(`${status}/${fetchStatus}`),
      )
      CHANGES[how](scene)
      await scene.run(10_000)
      states.delete('success/idle')
      expect([scene.inB.shown, [...states]]).toEqual([[0], []])
    })

    it("is marked stale by another tab's invalidation, and refetches at its focus", async () => {
      const { run, a, b, inA, inB } = await twoTabs(setup)
      a.invalidate()
      await run()
      expect([inA.data, inB.data, inB.result.isStale]).toEqual([1, 0, true])
      b.refocus()
      await run()
      expect([inB.data, inB.result.isStale]).toEqual([1, false])
    })

    it("takes the invalidating tab's result at that focus, if it is still fresh", async () => {
      const { server, run, a, b, inB } = await twoTabs(setup)
      a.invalidate()
      await run()
      b.refocus()
      await run()
      expect([inB.data, server.count]).toEqual([1, 1])
    })

    it('makes a request at its refetch(), however fresh the shared result', async () => {
      const { server, run, inA, inB } = await twoTabs(setup)
      inA.refetch()
      await run()
      server.value = 2
      inB.refetch()
      await run()
      expect([inA.data, inB.data]).toEqual([1, 2])
    })

    it.each(['cancelQueries', 'removeQueries', 'resetQueries', 'clear'])(
      'is answered though the tab whose request it joined calls %s',
      async (method) => {
        const { run, openTabs } = createSite(setup)
        const [a, b] = openTabs(2)
        a.show()
        await run(30)
        const inB = b.show()
        await run(30)
        void a.client[method]()
        await run()
        expect(inB.result).toMatchObject({ data: 0, fetchStatus: 'idle' })
      },
    )

    it('is answered though the tab whose request it joined closes', async () => {
      const { run, openTabs } = createSite(setup)
      const [a, b] = openTabs(2)
      a.show()
      await run(30)
      const inB = b.show()
      await run(30)
      a.close()
      await run()
      expect(inB.data).toBe(0)
    })

    it.each([
      ['closes', (tab) => tab.close()],
      ['cancels', (tab) => void tab.client.cancelQueries()],
    ])(
      "leaves its tab's fetchQuery an answer if it unmounts and the other tab %s",
      async (_, leave) => {
        const { server, run, openTabs } = createSite(setup)
        const [a, b] = openTabs(2)
        server.delayMs = 1000
        b.show()
        await run(50)
        const inA = a.show()
        const answered = vi.fn()
        void a.client.fetchQuery(a.query()).then(answered)
        await run(50)
        inA.unmount()
        await run(50)
        leave(b)
        await run(5000)
        expect(answered.mock.calls).toEqual([[0]])
      },
    )

    it.each(['a write', 'a mutation'])(
      'does not join a request that began before %s in its own tab',
      async (what) => {
        const { server, run, a, inA, inB } = await twoTabs(setup, {})
        server.delayNext(1000)
        inB.refetch()
        await run(100)
        server.value = 2
        if (what === 'a write') a.client.setQueryData(KEY, 2)
        else void a.mutate({ mutationFn: () => server.save(2) })
        await run(200)
        a.refocus()
        await run(2000)
        expect(inA.shown).toEqual([0, 2])
      },
    )

    it('keeps its own pages, and takes a page that another tab has loaded', async () => {
      const { server, run, openTabs } = createSite(setup)
      server.respond = ({ pageParam }) => pageParam
      const [inA, inB] = openTabs(2).map((tab) => tab.showFeed(FOR_EVER))
      await run()
      void inA.observer.fetchNextPage()
      await run()
      expect([inA.data.pages, inB.data.pages]).toEqual([[0, 1], [0]])
      void inB.observer.fetchNextPage()
      await run()
      expect([inB.data.pages, server.count]).toEqual([[0, 1], 2])
    })
  })

  describe('a new tab', () => {
    it('takes a result that is fresh by its staleTime, with the age of that result', async () => {
      const { server, run, open, inA } = await twoTabs(setup)
      await run(30_000)
      const inC = open().show({ staleTime: 60_000 })
      await run()
      expect([inC.data, server.count]).toEqual([0, 0])
      // The result passed through the ports on its way to A.
      expect(Math.abs(inC.result.dataUpdatedAt - inA.result.dataUpdatedAt)).toBeLessThan(20)
      await run(30_000)
      expect(inC.result.isStale).toBe(true)
    })

    it('makes a request if the result is too old for its staleTime', async () => {
      const { server, run, open } = await twoTabs(setup)
      await run(30_000)
      const inC = open().show({ staleTime: 10_000 })
      await run()
      expect([inC.data, server.count]).toEqual([1, 1])
      if (!setup.isStored) expect(inC.shown).toEqual([1])
    })

    it.each(Object.keys(OUTDATING))('makes a request after another tab %s', async (how) => {
      const scene = await twoTabs(setup)
      OUTDATING[how](scene)
      await scene.run()
      const inC = scene.open().show(FOR_EVER)
      await scene.run()
      expect(inC.data).toBe(1)
      expect(inC.shown).not.toContain('written')
    })

    it("gets nothing of another partition's", async () => {
      const { run, open } = await twoTabs(setup)
      const inC = open({ connect: { partition: 'bob' } }).show(FOR_EVER)
      await run()
      expect(inC.shown).toEqual([1])
    })
  })

  it("moves one tab to another partition's data, and leaves the other", async () => {
    const { run, a, inA, inB } = await twoTabs(setup)
    a.client.setPartition('bob')
    await run()
    expect([inA.data, inB.shown]).toEqual([1, [0]])
  })

  it("refetches in the calling tab for a worker mutation's invalidates, and marks the rest", async () => {
    const mutations = [{ mutationKey: ['save'], mutationFn: () => 'ok', invalidates: [KEY] }]
    const { run, a, inA, inB } = await twoTabs(setup, FOR_EVER, { mutations })
    const saved = a.mutate({ mutationKey: ['save'] })
    await run()
    expect([await saved, inA.data, inB.data, inB.result.isStale]).toEqual(['ok', 1, 0, true])
  })
})
