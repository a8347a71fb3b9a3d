/** At 'requests', a tab takes a shared result only if its own options would be content with it. */
import { describe, expect, it, vi } from 'vitest'
import { httpError } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, FILTER, KEY } from './rig/site.js'

const FOR_EVER = { staleTime: Infinity }

/** One tab has shown 0 for a minute, B has just connected, and the server has moved on to 1. */
async function besideOldResult(setup, options = FOR_EVER) {
  const site = createSite(setup)
  site.open().show(options)
  await site.run(60_000)
  site.server.value = 1
  const b = site.open()
  await site.run()
  return { ...site, b }
}

describe.each(setups({ share: 'requests' }))('%s', (_, setup) => {
  it("gives new data to stricter callers that join their own tab's fetch", async () => {
    const { run, b } = await besideOldResult(setup)
    b.show(FOR_EVER)
    const strict = b.show({ refetchOnMount: 'always' })
    const answered = vi.fn()
    void b.client.fetchQuery(b.query()).then(answered)
    await run(2000)
    expect([strict.data, answered.mock.calls]).toEqual([1, [[1]]])
  })

  it('revalidates a stale shared result for revalidateIfStale', async () => {
    const { run, b } = await besideOldResult(setup)
    void b.client.ensureQueryData(b.query({ revalidateIfStale: true }))
    await run(2000)
    expect(b.client.getQueryData(KEY)).toBe(1)
  })

  it('judges a shared result by what a staleTime function says of that result', async () => {
    const options = { staleTime: ({ state }) => (state.data === 0 ? 0 : Infinity) }
    const { run, b } = await besideOldResult(setup, options)
    const inB = b.show(options)
    await run(2000)
    expect(inB.data).toBe(1)
  })

  it('makes a request after a removal by a predicate in a tab that does not hold the query', async () => {
    const { run, open, b } = await besideOldResult(setup)
    b.client.removeQueries({ predicate: ({ queryKey }) => queryKey[0] === KEY[0] })
    await run()
    const inC = open().show(FOR_EVER)
    await run()
    expect(inC.shown).toEqual([1])
  })

  it('makes a request for a tab that is back online long after another', async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [, inB] = [a.show(), b.show()]
    await run()
    for (const tab of [a, b]) tab.onlineManager.setOnline(false)
    await run()
    a.onlineManager.setOnline(true)
    await run(600_000)
    server.value = 1
    b.onlineManager.setOnline(true)
    await run()
    expect(inB.shown).toEqual([0, 1])
  })

  it('does not count a joined first load as fresh after an invalidation without a refetch', async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    server.delayNext(2000)
    b.show(FOR_EVER)
    await run(200)
    server.value = 1
    const inA = a.show(FOR_EVER)
    await run(100)
    void a.client.invalidateQueries({ ...FILTER, refetchType: 'none' })
    await run(5000)
    expect(inA.result).toMatchObject({ data: 1, isStale: false })
  })

  it('does not retry a first load that is invalidated after its observer has left', async () => {
    const { server, run, open } = createSite(setup)
    server.failWith(() => httpError(500))
    const a = open()
    const inA = a.show()
    await run()
    inA.unmount()
    a.invalidate()
    await run(20_000)
    expect([server.count, a.client.getQueryState(KEY).fetchStatus]).toEqual([1, 'idle'])
  })

  it("does not put off a poll for another tab's invalidation", async () => {
    const { server, run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const inB = b.show({ refetchInterval: 10_000 })
    await run(9000)
    server.value = 1
    a.invalidate()
    await run(2000)
    expect(inB.shown).toEqual([0, 1])
  })

  it.each([
    ['no retries', { refetchInterval: 5000, retry: false }, 430, 50_000, 10],
    ['the default retries', { refetchInterval: 60_000 }, 8000, 670_000, 39],
  ])(
    'shares a failing poll with %s among tabs that opened apart',
    async (_, options, gapMs, forMs, count) => {
      const { server, run, open } = createSite(setup)
      server.failWith(() => httpError(500))
      for (let opened = 0; opened < 10; opened++) {
        open().show(options)
        await run(gapMs)
      }
      await run(60_000)
      server.resetCount()
      await run(forMs)
      expect(server.count).toBe(count)
    },
  )
})
