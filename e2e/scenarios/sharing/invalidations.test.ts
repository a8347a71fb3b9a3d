/** No change is lost while the data counts as fresh. */
import dayjs from 'dayjs'
import { Decimal } from 'decimal.js'
import { describe, expect, it, vi } from 'vitest'
import { setups } from './rig/setups.js'
import { createSite, FILTER, KEY } from './rig/site.js'
import { captureWarnings } from './rig/warnings.js'

const FOR_EVER = { staleTime: Infinity }

/** Each makes a value that stays in its tab, and reads the server's number back from it. */
const OWN_VALUES = {
  dayjs: { wrap: (n) => ({ due: dayjs(n) }), read: ({ due }) => due.valueOf() },
  Decimal: { wrap: (n) => [new Decimal(n)], read: ([price]) => price.toNumber() },
  'shared: false': { wrap: (n) => n, read: (n) => n, options: { shared: false } },
}

describe.each(setups())('%s', (_, setup) => {
  /** At 'requests', a tab acts on another's invalidation only at a trigger of its own. */
  const catchUp = async (tab, run) => {
    if (setup.share === 'requests') tab.refocus()
    await run(1000)
  }

  it.each([
    ['cancels and invalidates', 'before'],
    ['cancels and invalidates', 'after'],
    ['invalidates', 'after'],
  ])("gets past another tab's first load when a tab %s, having mounted %s", async (how, when) => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    server.delayNext(1000)
    const inB = b.show(FOR_EVER)
    await run(100)
    const early = when === 'before' ? a.show(FOR_EVER) : undefined
    await run(100)

    server.value = 1
    if (how !== 'invalidates') void a.client.cancelQueries(FILTER)
    await run(10)
    a.invalidate()
    await run(10)
    const inA = early ?? a.show(FOR_EVER)
    await run(2000)
    await catchUp(b, run)
    expect([inA.data, inB.data]).toEqual([1, 1])
  })

  it('does not store as fresh a prefetch that an invalidation overtook', async () => {
    const { server, run, open } = createSite(setup)
    const [a, b] = [open(), open()]
    server.delayNext(1000)
    void b.client.prefetchQuery(b.query(FOR_EVER))
    await run(200)
    server.value = 1
    a.invalidate()
    await run(2000)
    const inC = open().show(FOR_EVER)
    await run()
    expect(inC.data).toBe(1)
  })

  it("refetches for an invalidation that another tab's cancel would swallow", async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const inA = a.show(FOR_EVER)
    b.show(FOR_EVER)
    await run()
    server.value = 1
    a.invalidate()
    await run(30)
    void b.client.cancelQueries(FILTER)
    await run(1000)
    expect(inA.result).toMatchObject({ data: 1, fetchStatus: 'idle' })
  })

  it('refetches for an invalidation whose tab closes before the answer', async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [inA] = [a, b].map((tab) => tab.show(FOR_EVER))
    await run()
    server.delayMs = 1000
    server.value = 1
    b.invalidate()
    await run(200)
    b.close()
    await run(5000)
    await catchUp(a, run)
    if (setup.share === 'requests') await run()
    expect(inA.shown).toEqual([0, 1])
  })

  it.each(['before', 'after'])(
    "refetches every page for an invalidation just %s another tab's fetchNextPage",
    async (when) => {
      const { server, run, openTabs } = createSite(setup)
      server.respond = ({ pageParam }) => `${pageParam} v${server.value}`
      const [a, b] = openTabs(2)
      const [inA, inB] = [a.showFeed(FOR_EVER), b.showFeed(FOR_EVER)]
      await run()
      server.value = 1
      const steps = [a.invalidate, () => void inB.observer.fetchNextPage()]
      for (const step of when === 'before' ? steps : steps.reverse()) {
        step()
        await run(30)
      }
      await run(1000)
      expect([inA.data.pages[0], inB.data.pages[1]]).toEqual(['0 v1', '1 v1'])
    },
  )

  it.each([
    ['fetchNextPage', ['edited', 2]],
    ['fetchPreviousPage', [0, 'edited']],
  ])("keeps another tab's write to a page during %s", async (method, together) => {
    const { server, run, openTabs } = createSite(setup)
    server.respond = ({ pageParam }) => pageParam
    const [a, b] = openTabs(2)
    const options = {
      ...FOR_EVER,
      initialPageParam: 1,
      getPreviousPageParam: (_page, _pages, first) => first - 1,
    }
    const [inA, inB] = [a.showFeed(options), b.showFeed(options)]
    await run()
    void inA.observer[method]()
    await run(30)
    b.client.setQueryData(KEY, (feed) => ({ ...feed, pages: ['edited'] }))
    await run()

    const apart = [together.map((page) => (page === 'edited' ? 1 : page)), ['edited']]
    expect([inA.data.pages, inB.data.pages]).toEqual(
      setup.share === 'everything' ? [together, together] : apart,
    )
  })

  it.each([0, 3, 15])(
    'makes at most two requests for an event that six tabs hear %i ms apart',
    async (gapMs) => {
      const { server, run, openTabs } = createSite(setup)
      const tabs = openTabs(6)
      const screens = tabs.map((tab) => tab.show(FOR_EVER))
      await run()
      for (const event of [1, 2, 3]) {
        server.resetCount()
        server.value = event
        for (const tab of tabs) {
          tab.invalidate()
          if (gapMs > 0) await run(gapMs)
        }
        await run(1000)
        expect(screens.map(({ data }) => data)).toEqual(tabs.map(() => event))
        expect(server.count).toBeLessThanOrEqual(2)
      }
    },
  )

  it('resolves an invalidation only with data that was requested after it', async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    a.show(FOR_EVER)
    b.show(FOR_EVER)
    await run()
    b.invalidate()
    await run(30)
    server.value = 1
    const resolved = vi.fn()
    void a.client.invalidateQueries(FILTER).then(() => resolved(a.client.getQueryData(KEY)))
    await run(1000)
    expect(resolved).toHaveBeenCalledWith(1)
  })

  it('refetches once at the first mount after this tab finished a mutation', async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    b.show(FOR_EVER)
    await run()
    void a.mutate({ mutationFn: () => server.save(1) })
    await run()
    server.resetCount()

    const inA = a.show(FOR_EVER)
    await run()
    a.show(FOR_EVER)
    await run()
    expect([inA.data, server.count]).toEqual([1, 1])
  })

  if (setup.functions === 'worker functions') return

  describe.each(Object.keys(OWN_VALUES))('for a query that %s keeps in each tab', (kind) => {
    const { wrap, read, options } = OWN_VALUES[kind]
    async function twoCopies() {
      captureWarnings()
      const site = createSite(setup)
      site.server.respond = () => wrap(site.server.value)
      const [a, b] = site.openTabs(2)
      const [inA, inB] = [a, b].map((tab) => tab.show({ ...FOR_EVER, ...options }))
      await site.run()
      site.server.value = 1
      site.server.resetCount()
      return { ...site, a, b, inA, inB }
    }

    it.each([
      ['its key', FILTER],
      ['its exact key', { ...FILTER, exact: true }],
      ['everything', undefined],
    ])('tells the other tab of an invalidation of %s', async (_, filter) => {
      const { server, run, a, b, inA, inB } = await twoCopies()
      void a.client.invalidateQueries(filter)
      await run()
      await catchUp(b, run)
      expect([read(inA.data), read(inB.data), server.count]).toEqual([1, 1, 2])
    })

    it('tells of an invalidation by a tab that does not hold the query', async () => {
      const { run, open, b, inB } = await twoCopies()
      open().invalidate()
      await run()
      await catchUp(b, run)
      expect(read(inB.data)).toBe(1)
    })

    it('refetches an unobserved copy when it is next mounted', async () => {
      const { run, a, b, inB } = await twoCopies()
      inB.unmount()
      a.invalidate()
      await run()
      const again = b.show({ ...FOR_EVER, ...options })
      await run()
      expect(read(again.data)).toBe(1)
    })

    it('leaves it alone when another key is invalidated', async () => {
      const { server, run, a, b } = await twoCopies()
      void a.client.invalidateQueries({ queryKey: ['other'] })
      await run()
      await catchUp(b, run)
      expect(server.count).toBe(0)
    })
  })
})
