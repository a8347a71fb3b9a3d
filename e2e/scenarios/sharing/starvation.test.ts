/** A tab gets its answer, however busy another keeps the query. */
import { describe, expect, it, vi } from 'vitest'
import { later } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, FILTER, KEY } from './rig/site.js'

/** Tabs A and B, both showing the server's 0. */
async function twoTabs(setup, options = {}) {
  const site = createSite(setup)
  const [a, b] = site.openTabs(2)
  const [inA, inB] = [a.show(options), b.show(options)]
  await site.run(700)
  site.server.resetCount()
  return { ...site, a, b, inA, inB }
}

describe.each(setups({ share: 'everything' }))('%s', (_, setup) => {
  it.each([
    [2, 600],
    [2, 800],
    [3, 800],
  ])('keeps answering %i tabs whose refetches of %i ms overlap in turn', async (count, delayMs) => {
    const { server, run, openTabs } = createSite(setup)
    const screens = openTabs(count).map((tab) => tab.show())
    await run()
    server.delayMs = delayMs
    server.respond = () => server.count
    // Every tab refetches once a second, and must have newer data after every two.
    for (let period = 0; period < 15; period++) {
      const before = screens.map(({ data }) => data)
      for (const screen of [...screens, ...screens]) {
        screen.refetch()
        await run(1000 / count)
      }
      screens.forEach(({ data }, index) => expect(data).toBeGreaterThan(before[index]))
    }
  })

  it("answers a refetch while another tab's mutation keeps writing its progress", async () => {
    const { server, run, a, inB } = await twoTabs(setup)
    server.delayMs = 300
    void a.mutate({
      async mutationFn() {
        for (let step = 1; step < 300; step++) {
          a.client.setQueryData(KEY, step)
          await later(200)
        }
      },
    })
    await run()
    const answered = vi.fn()
    void inB.observer.refetch().then(answered)
    await run(40_000)
    expect([answered.mock.calls.length, server.count]).toEqual([1, 1])
  })

  it.each([
    ['cancelling', 3, ({ a }) => void a.client.cancelQueries(FILTER)],
    [
      'saving',
      2,
      ({ a, server }, n) => a.edit(n, () => server.save(n, 500), { invalidates: false }),
    ],
  ])('answers a refetch while another tab keeps %s', async (_, requests, interrupt) => {
    const scene = await twoTabs(setup)
    const { server, run, inB } = scene
    server.delayMs = 600
    const answered = vi.fn()
    void inB.observer.refetch().then(answered)
    for (let step = 1; step < 100; step++) {
      await run(400)
      interrupt(scene, step)
    }
    expect([answered.mock.calls.length, server.count]).toEqual([1, requests])
  })

  it.each(['always', 'offlineFirst'])(
    "answers a fetch with networkMode '%s' while another tab's edit is paused offline",
    async (networkMode) => {
      const { server, run, a, b } = await twoTabs(setup, { networkMode })
      for (const tab of [a, b]) tab.onlineManager.setOnline(false)
      a.edit(1, () => server.save(1))
      await run()
      const answered = vi.fn()
      void b.client.fetchQuery(b.query({ networkMode })).then(answered)
      await run(11_000)
      expect(answered.mock.calls).toEqual([[0]])
    },
  )

  it("ends two tabs' mutations that each await an invalidation of the other's edit", async () => {
    const { server, run, openTabs } = createSite(setup)
    const tabs = openTabs(2)
    for (const tab of tabs) for (const id of [0, 1]) tab.show({ queryKey: [...KEY, id] })
    await run()
    const ended = vi.fn()
    tabs.forEach(({ client, mutate }, id) => {
      void mutate({
        mutationFn: () => server.save(1, 300),
        onMutate: () => void client.setQueryData([...KEY, id], 1),
        onSettled: () => client.invalidateQueries(FILTER),
      }).then(ended)
    })
    await run(8000)
    expect(ended.mock.calls).toEqual([[1], [1]])
  })

  it("resolves an invalidation that waits for another tab's edit when the worker dies", async () => {
    const { world, server, run, a, b, inB } = await twoTabs(setup, { staleTime: Infinity })
    a.edit(1, () => server.save('saved', 4000), { invalidates: false })
    await run()
    const resolved = vi.fn()
    void b.client.invalidateQueries(FILTER).then(resolved)
    await run()
    world.killWorker()
    await run(30_000)
    expect([inB.data, resolved.mock.calls.length]).toEqual(['saved', 1])
  })
})
