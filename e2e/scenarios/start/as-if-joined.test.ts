/** What an app does before the join ends as it does in a tab that has joined. */
import { describe, expect, it } from 'vitest'
import { dehydrate, hydrate, QueryClient } from '../../../client/index.js'
import { createApp } from '../offline/rig/app.js'
import { later } from '../sharing/rig/backend.js'
import { setups } from '../sharing/rig/setups.js'
import { FILTER, KEY } from '../sharing/rig/site.js'
import { LinkCode } from './rig/link-code.js'
import { LIVE, REQUESTS, snapshot, starter } from './rig/starter.js'

const BOTH = setups({ functions: 'closures', isStored: false })
const FRESH = { staleTime: Infinity }
const IDLE = { enabled: false }
const append =
  (item) =>
  (list = []) => [...list, item]
const refuse = () => Promise.reject(new Error('refused'))

describe.each(['after', 'before'])('%s the join', (when) => {
  const start = starter(when)

  it.each([false, 'requests'])(
    'a query with shared: %s stays in its tab when a reader gives no such option',
    async (shared) => {
      const { a, b, run, join } = await start()
      const inA = a.show(IDLE)
      b.show({ ...FRESH, shared, initialData: 'blank' })
      b.client.setQueryData(KEY, 'private')
      b.observe({ queryKey: KEY, ...IDLE })
      await run(20)
      await join()
      expect(inA.data).toBeUndefined()
    },
  )

  it('an optimistic edit is not undone by the fetch that it has cancelled', async () => {
    const { a, b, server, run, join } = await start()
    server.delayMs = 1000
    a.show()
    await run(20)
    const inB = b.show()
    b.edit('saved', () => server.save('saved', 200), { invalidates: false })
    await run(20)
    await join(3000)
    expect(inB.shown).toEqual(['saved'])
  })

  it('a mutation that fails does not undo a write that was none of its own', async () => {
    const { b, server, run, join } = await start(LIVE, { isAlone: true })
    const inB = b.show(FRESH)
    await run(200)
    b.client.setQueryData(KEY, 'draft')
    void b.mutate({ mutationFn: refuse })
    await run(20)
    await join()
    expect([inB.data, server.count]).toEqual(['draft', 1])
  })

  it('an edit whose rollback comes later leaves no trace', async () => {
    const { a, b, run, join } = await start()
    const inA = a.show(FRESH)
    await run()
    b.edit('guess', () => later(300).then(refuse), { invalidates: false })
    await run(20)
    await join(1000)
    expect(inA.data).toBe(0)
  })

  it('an invalidation makes one request for all tabs', async () => {
    const { a, b, server, run, join } = await start()
    a.show(FRESH)
    await run()
    hydrate(b.client, snapshot(0))
    b.show(FRESH)
    server.resetCount()
    b.invalidate()
    await run(20)
    await join()
    expect(server.count).toBe(1)
  })

  it("an old snapshot that was invalidated does not make the other tabs' data stale", async () => {
    const { a, b, run, join } = await start()
    const inA = a.show(FRESH)
    await run()
    hydrate(b.client, snapshot('old', { isInvalidated: true, updatedAt: 1 }))
    await join()
    expect([inA.data, inA.result.isStale]).toEqual([0, false])
  })

  it.each(['collected', 'disposed'])(
    'an invalidation outlasts the write before it, if the query is then %s',
    async (how) => {
      const { a, b, server, run, join } = await start()
      a.show(FRESH).unmount()
      await run()
      a.client.setQueryData(KEY, 0)
      await run()
      b.client.setQueryDefaults(KEY, { gcTime: 10 })
      b.client.setQueryData(KEY, 'guess')
      server.value = 1
      b.invalidate()
      if (how === 'disposed') b.client.dispose()
      await run(50)
      await join()
      const inA = a.show(FRESH)
      await run()
      expect(inA.data).toBe(1)
    },
  )

  it('a removal of what is inactive spares what this tab shows', async () => {
    const { a, b, run, join } = await start()
    a.client.setQueryData(KEY, ['a'])
    await run()
    const inB = b.show(FRESH)
    b.client.removeQueries({ type: 'inactive' })
    await join()
    expect(inB.data).toEqual(['a'])
  })

  it('a write is not lost to a later removal of what is inactive', async () => {
    const { a, b, run, join } = await start()
    a.client.setQueryData(KEY, ['a'])
    await run()
    const inB = b.show({ ...FRESH, initialData: [] })
    b.client.setQueryData(KEY, append('b'))
    b.client.removeQueries({ type: 'inactive' })
    await join()
    expect(inB.data).toEqual(['a', 'b'])
  })

  it('an invalidation by predicate reaches a query that this tab has', async () => {
    const { a, b, server, run, join } = await start()
    const inA = a.show(FRESH)
    await run()
    const inB = b.show({ ...FRESH, meta: { tag: 'todos' } })
    server.value = 1
    void b.client.invalidateQueries({ predicate: ({ meta }) => meta?.tag === 'todos' })
    await join()
    expect([inA.data, inB.data]).toEqual([1, 1])
  })

  it("at 'requests', a first load that was invalidated under way is not fresh for a later tab", async () => {
    const { b, server, run, join, open } = await start(REQUESTS, { isAlone: true })
    b.show(FRESH)
    await run(50)
    server.value = 1
    b.invalidate()
    await run(300)
    await join()
    const inC = open().show(FRESH)
    await run()
    expect(inC.data).toBe(1)
  })

  it('a removal counts after very many actions', async () => {
    const { b, run, join } = await start()
    for (let count = 0; count < 600; count++)
      void b.client.invalidateQueries({ queryKey: ['other'] })
    b.client.setQueryData(KEY, 'removed')
    b.client.removeQueries(FILTER)
    await join()
    const inB = b.show(IDLE)
    await run()
    expect(inB.data).toBeUndefined()
  })

  it('a clear and a change of partition wipe the old one alone', async () => {
    const { a, b, world, run, join } = await start()
    a.client.setQueryData(KEY, 'ann')
    await run()
    b.client.clear()
    b.client.setPartition('bob')
    b.client.setQueryData(KEY, 'bob')
    await join()
    const { client } = world.partition
    expect([client, client.partition('bob')].map((one) => one.getQueryData(KEY))).toEqual([
      undefined,
      'bob',
    ])
  })

  describe.each(BOTH)('%s', (_, setup) => {
    it('a first load is aborted although it reads its signal late', async () => {
      const { b, run, join } = await start(setup, { isAlone: true })
      let signal!: AbortSignal
      const queryFn = async (context) => {
        await later(200)
        signal = context.signal
        return later(5000, 1)
      }
      b.show({ queryFn })
      await run(20)
      await join()
      void b.client.cancelQueries(FILTER)
      await run()
      expect(signal.aborted).toBe(true)
    })

    it('a query that was unmounted is not retried', async () => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      server.failWith(() => new Error('down'))
      const inB = b.show()
      await run(20)
      inB.unmount()
      await join(20_000)
      expect(server.count).toBe(1)
    })

    it.each([50, 150, 250])('three pages make three requests, joining at %i ms', async (ms) => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      void b.client.prefetchInfiniteQuery(b.feedQuery({ pages: 3 }))
      await run(ms)
      await join(1000)
      expect([b.client.getQueryData(KEY).pages, server.count]).toEqual([[0, 0, 0], 3])
    })

    it('a streamed promise saves the request', async () => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      const rendered = new QueryClient()
      void rendered.prefetchQuery({ queryKey: KEY, queryFn: () => later(200, 'streamed') })
      hydrate(b.client, dehydrate(rendered, { shouldDehydrateQuery: () => true }))
      const inB = b.show()
      await run(20)
      await join()
      expect([inB.shown, server.count]).toEqual([['streamed'], 0])
    })

    it('a query that is paused goes on', async () => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      b.onlineManager.setOnline(false)
      const inB = b.show()
      await run(20)
      await join()
      b.onlineManager.setOnline(true)
      await run()
      expect([inB.data, server.count]).toEqual([0, 1])
    })

    it('a first load after a mutation is made once', async () => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      void b.mutate({ mutationFn: () => later(5) })
      await run(20)
      const inB = b.show()
      await run(20)
      await join()
      expect([inB.data, server.count]).toEqual([0, 1])
    })

    it('a first load after setPartition is made once, and stays there', async () => {
      const { b, server, run, join, open } = await start(setup, { isAlone: true })
      server.value = 'ann'
      b.client.setPartition('ann')
      const inB = b.show(FRESH)
      await run(20)
      await join()
      const inC = open().show(IDLE)
      await run()
      expect([inB.data, inC.data, server.count]).toEqual(['ann', undefined, 1])
    })
  })

  it('a write by filter from before a clear does not touch what follows it', async () => {
    const { a, b, run, join } = await start()
    b.client.setQueriesData(FILTER, 'ann')
    b.client.clear()
    await run(20)
    a.client.setQueryData(KEY, 'bob')
    await run(20)
    await join()
    expect(a.client.getQueryData(KEY)).toBe('bob')
  })

  it("a removal does not take another tab's later write", async () => {
    const { a, b, run, join } = await start()
    b.client.removeQueries(FILTER)
    await run(1000)
    a.client.setQueryData(KEY, 'later')
    await run(20)
    await join()
    expect(a.client.getQueryData(KEY)).toBe('later')
  })

  it('a durable mutation outlasts a change of partition', async () => {
    const { world, open, run } = createApp({ share: 'everything' })
    const code = new LinkCode()
    const tab = open({ linkCode: code.load, isOnline: false })
    if (when === 'after') code.arrive()
    await run()
    tab.add('milk')
    await run(20)
    tab.client.setPartition('bob')
    code.arrive()
    await run(1000)
    expect(world.disks.all('mutation')).toHaveLength(1)
  })
})
