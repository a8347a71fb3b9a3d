/** One tab does not undo another's edit. */
import { describe, expect, it, vi } from 'vitest'
import { httpError, later } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, FILTER, KEY } from './rig/site.js'

const refuseAfter = (ms) => () => later(ms).then(() => Promise.reject(httpError(409)))

/** Tabs A and B, both showing the server's 0. */
async function twoTabs(setup, optionsOfB = {}) {
  const site = createSite(setup)
  const [a, b] = site.openTabs(2)
  const [inA, inB] = [a.show(), b.show(optionsOfB)]
  await site.run(700)
  site.server.resetCount()
  return { ...site, a, b, inA, inB }
}

const FETCHES = {
  'is focused': ({ b }) => b.refocus(),
  refetches: ({ inB }) => inB.refetch(),
  invalidates: ({ b }) => b.invalidate(),
  prefetches: ({ b }) => void b.client.prefetchQuery(b.query()),
  opens: ({ open }) => open().show(),
  reloads: ({ b, reload }) => reload(b).show(),
  reconnects({ b }) {
    b.onlineManager.setOnline(false)
    b.onlineManager.setOnline(true)
  },
}

const DISCARDS = {
  'rolls back an edit of its own': ({ b }) => b.edit(2, refuseAfter(100), { invalidates: false }),
  'resets the query': ({ b }) => void b.client.resetQueries(FILTER),
  'removes the query': ({ b }) => b.client.removeQueries(FILTER),
}

describe.each(setups())('%s', (_, setup) => {
  it('keeps a pending edit on show while another tab polls', async () => {
    const { server, run, a, inA, inB } = await twoTabs(setup, { refetchInterval: 400 })
    a.edit(1, () => server.save(1, 1500))
    await run(3000)
    expect([inA.shown, inB.data]).toEqual([[0, 1], 1])
  })

  it('keeps an edit that is not invalidated when another tab mounts the query', async () => {
    const { server, run, open } = createSite(setup)
    const [a, b] = [open(), open()]
    const inA = a.show()
    await run()
    a.edit(1, () => server.save(1, 1500), { invalidates: false })
    await run()
    b.show()
    await run(3000)
    expect(inA.shown).toEqual([0, 1])
  })

  it.each(Object.keys(FETCHES))('keeps a pending edit on show when another tab %s', async (how) => {
    const scene = await twoTabs(setup)
    const { server, run, a, inA } = scene
    a.edit(1, () => server.save(1, 1500))
    await run()
    FETCHES[how](scene)
    await run(3000)
    expect(inA.shown).toEqual([0, 1])
  })

  it("keeps an edit that began during another tab's request, and answers that tab", async () => {
    const { server, run, a, inA, inB } = await twoTabs(setup)
    const answered = vi.fn()
    server.delayNext(600)
    void inB.observer.refetch().then(answered)
    await run(200)
    a.edit(1, () => server.save(1, 1500), { invalidates: false })
    await run(3000)
    expect(inA.shown).toEqual([0, 1])
    expect(answered).toHaveBeenCalledWith(expect.objectContaining({ status: 'success' }))
  })

  it.each([
    ['the editing tab', 1000],
    ['the other tab', 1000],
    ['the other tab', 60_000],
  ])('keeps an offline edit when %s is first back online, after %i ms', async (first, ms) => {
    const { server, run, a, b, inA } = await twoTabs(setup)
    const tabs = first === 'the editing tab' ? [a, b] : [b, a]
    for (const tab of tabs) tab.onlineManager.setOnline(false)
    a.edit(1, () => server.save(1, 1500))
    await run(ms)
    for (const tab of tabs) {
      tab.onlineManager.setOnline(true)
      await run(10)
    }
    await run(3000)
    expect([inA.shown, server.value]).toEqual([[0, 1], 1])
  })

  it('keeps each of two edits in a row beside a polling tab', async () => {
    const { server, run, a, inA } = await twoTabs(setup, { refetchInterval: 400 })
    a.edit(1, () => server.save(1, 1500), { invalidates: false })
    await run(1000)
    a.edit(2, () => server.save(2, 1500), { invalidates: false })
    await run(4000)
    expect(inA.shown).toEqual([0, 1, 2])
  })

  it('shows a refused edit until it is rolled back, and not again', async () => {
    const { run, a, inA, inB } = await twoTabs(setup, { refetchInterval: 400 })
    a.edit(1, refuseAfter(1500))
    await run(1400)
    expect(inA.shown).toEqual([0, 1])
    await run(2000)
    expect([inA.shown, inB.data]).toEqual([[0, 1, 0], 0])
  })

  it.each(Object.keys(DISCARDS))(
    'keeps a pending edit on show when another tab %s',
    async (how) => {
      const scene = await twoTabs(setup)
      const { server, run, a, inA } = scene
      a.edit(1, () => server.save(1, 3000))
      await run()
      DISCARDS[how](scene)
      await run(2000)
      expect(inA.shown).toEqual([0, 1])
      await run(2000)
      expect(inA.data).toBe(1)
    },
  )

  it('answers another tab within ten seconds of a long save, and still keeps the edit', async () => {
    const { server, run, a, inA, inB } = await twoTabs(setup)
    a.edit(1, () => server.save('saved', 30_000))
    await run()
    server.value = 'news'
    inB.refetch()
    await run(10_500)
    expect(inB.result).toMatchObject({ data: 'news', fetchStatus: 'idle' })
    expect(inA.shown).toEqual([0, 1])
    await run(20_000)
    expect(inA.data).toBe('saved')
  })

  it("lets the editing tab's own refetch replace its edit, as TanStack does", async () => {
    const { server, run, a, inA } = await twoTabs(setup)
    a.edit(1, () => server.save(1, 1500))
    await run()
    inA.refetch()
    await run(3000)
    expect(inA.shown).toEqual([0, 1, 0, 1])
  })

  it('answers a waiting tab once the editing tab has closed', async () => {
    const { run, a, inB } = await twoTabs(setup)
    a.edit(1, () => new Promise(() => {}))
    await run()
    inB.refetch()
    await run()
    a.close()
    await run()
    expect(inB.result).toMatchObject({ data: 0, fetchStatus: 'idle' })
  })

  it('holds up no other key for a pending edit', async () => {
    const { server, run, a, b } = await twoTabs(setup)
    a.edit(1, () => server.save(1, 5000))
    await run()
    const other = b.show({ queryKey: ['other'] })
    await run()
    expect(other.data).toBe(0)
  })

  it.each([0, 3000])('has a row in both lists after an undo %i ms later', async (ms) => {
    const { server, run, openTabs } = createSite(setup)
    server.value = ['ann', 'bob']
    const [a, b] = openTabs(2)
    const inA = a.show({ queryKey: [...KEY, { sort: 'name' }], staleTime: Infinity })
    const inB = b.show({ queryKey: [...KEY, { sort: 'date' }], staleTime: Infinity })
    await run()

    const snapshot = a.client.getQueriesData(FILTER)
    a.client.setQueriesData(FILTER, (rows) => rows.filter((row) => row !== 'bob'))
    if (ms > 0) await run(ms)
    expect(inA.data).toEqual(['ann'])
    for (const [queryKey, rows] of snapshot) a.client.setQueryData(queryKey, rows)
    await run()
    expect([inA.data, inB.data]).toEqual([server.value, server.value])
  })

  it('has the row after an undo in a list that is opened later', async () => {
    const { server, run, open } = createSite(setup)
    server.value = ['ann', 'bob']
    const byDate = { queryKey: [...KEY, { sort: 'date' }], staleTime: Infinity }
    const [a, b] = [open(), open()]
    a.show({ queryKey: [...KEY, { sort: 'name' }], staleTime: Infinity })
    b.show(byDate)
    await run()
    b.close()
    await run()

    const snapshot = a.client.getQueriesData(FILTER)
    a.client.setQueriesData(FILTER, (rows) => rows.filter((row) => row !== 'bob'))
    await run()
    for (const [queryKey, rows] of snapshot) a.client.setQueryData(queryKey, rows)
    await run()
    const inC = open().show(byDate)
    await run()
    expect(inC.data).toEqual(['ann', 'bob'])
  })
})

describe.each(setups({ share: 'everything' }))('%s', (_, setup) => {
  it('makes one refetch after a save, however many were wanted during it', async () => {
    const { server, run, open, a, b, inB } = await twoTabs(setup)
    a.edit(1, () => server.save('saved', 2000), { invalidates: false })
    await run()
    b.refocus()
    inB.refetch()
    const inC = open().show()
    await run(1000)
    expect(server.count).toBe(0)
    await run(2000)
    expect([server.count, inB.data, inC.data]).toEqual([1, 'saved', 'saved'])
  })

  it('makes no refetch after a save if none was wanted', async () => {
    const { server, run, a, inB } = await twoTabs(setup)
    a.edit(1, () => server.save(1, 1500), { invalidates: false })
    await run(3000)
    expect([server.count, inB.shown]).toEqual([0, [0, 1]])
  })

  it("keeps a pending edit on show when another tab's updater undoes it", async () => {
    const { server, run, a, b, inA } = await twoTabs(setup)
    a.edit(1, () => server.save(1, 1500))
    await run()
    b.client.setQueryData(KEY, () => 0)
    await run(3000)
    expect(inA.shown).toEqual([0, 1])
  })

  it('keeps an edit that another tab has written over when the worker is replaced', async () => {
    const { world, server, run, a, b, inA } = await twoTabs(setup)
    a.edit(1, () => server.save(1, 8000))
    await run()
    b.client.setQueryData(KEY, 0)
    await run()
    world.killWorker()
    await run(12_000)
    expect(inA.shown).toEqual([0, 1])
  })

  it("keeps a write of a mutation's result against another tab's older request", async () => {
    const { server, run, a, inA, inB } = await twoTabs(setup)
    const forEver = a.show({ staleTime: Infinity })
    server.delayNext(1000)
    inB.refetch()
    await run(100)
    void a
      .mutate({ mutationFn: () => server.save(1) })
      .then((saved) => a.client.setQueryData(KEY, saved))
    await run(5000)
    expect([inA.shown, forEver.result.isStale]).toEqual([[0, 1], false])
  })

  it('has a row in both lists after an undo by an updater', async () => {
    const { server, run, openTabs } = createSite(setup)
    server.value = ['ann', 'bob']
    const [a, b] = openTabs(2)
    const inA = a.show({ queryKey: [...KEY, { sort: 'name' }], staleTime: Infinity })
    const inB = b.show({ queryKey: [...KEY, { sort: 'date' }], staleTime: Infinity })
    await run()

    const snapshot = a.client.getQueriesData(FILTER)
    a.client.setQueriesData(FILTER, (rows) => rows.filter((row) => row !== 'bob'))
    await run()
    for (const [queryKey, rows] of snapshot) a.client.setQueryData(queryKey, () => rows)
    await run()
    expect([inA.data, inB.data]).toEqual([server.value, server.value])
  })
})
