/** Fetches and mutations that are under way at the join end as they do in a tab that has joined. */
import { describe, expect, it, vi } from 'vitest'
import { hydrate } from '../../../client/index.js'
import { later } from '../sharing/rig/backend.js'
import { setups } from '../sharing/rig/setups.js'
import { FILTER, KEY } from '../sharing/rig/site.js'
import { LIVE, snapshot, starter } from './rig/starter.js'

const FRESH = { staleTime: Infinity }
const LATE = { isAlone: true, isLate: true }
const refuse = () => Promise.reject(new Error('refused'))

describe.each(['after', 'before'])('%s the join', (when) => {
  const start = starter(when)

  describe.each(setups({ functions: 'closures', isStored: false }))('%s', (_, setup) => {
    it('a load that begins in the millisecond of a clear is kept', async () => {
      const { b, server, run, join } = await start(setup, LATE)
      b.client.clear()
      const inB = b.show(FRESH)
      await run()
      b.client.setQueryData(KEY, (data) => [data, 'added'])
      await join()
      expect([inB.data, server.count]).toEqual([[0, 'added'], 1])
    })

    it.each([
      ['ended', 500],
      ['was cancelled', 20],
    ])('a paused refetch does not take over a request that %s', async (_, ms) => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      const inB = b.show(FRESH)
      await run(ms)
      void b.client.cancelQueries(FILTER)
      await run(10)
      b.onlineManager.setOnline(false)
      server.value = 1
      void b.client.refetchQueries(FILTER)
      await join()
      b.onlineManager.setOnline(true)
      await run()
      expect([inB.data, server.count]).toEqual([1, 2])
    })

    it('a request that began online is answered offline', async () => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      const inB = b.show()
      await run(20)
      b.onlineManager.setOnline(false)
      await join()
      expect([inB.data, inB.result.fetchStatus, server.count]).toEqual([0, 'idle', 1])
    })

    it('a request that began online, and fails offline, pauses', async () => {
      const { b, server, run, join } = await start(setup, { isAlone: true })
      server.failWith(() => new Error('down'))
      const inB = b.show()
      await run(20)
      b.onlineManager.setOnline(false)
      await join(20_000)
      expect([inB.result.fetchStatus, server.count]).toEqual(['paused', 1])
    })

    it('a write does not call off the refetch of invalidated data', async () => {
      const { b, server, run, join } = await start(setup)
      hydrate(b.client, snapshot('old'))
      b.invalidate()
      const result = b.client.query(b.query(FRESH))
      await run(10)
      b.client.setQueryData(KEY, 'written')
      await join()
      expect([await result, server.count]).toEqual([0, 1])
    })

    it('the refetch after an invalidation leaves the data fresh', async () => {
      const { b, run, join } = await start(setup)
      const inB = b.show(FRESH)
      await run(10)
      b.client.setQueryData(KEY, 'written')
      b.invalidate()
      await run(10)
      await join()
      expect([inB.data, inB.result.isStale]).toEqual([0, false])
    })

    it.each([
      ['a write', (client) => client.setQueryData(KEY, 'written')],
      ['a snapshot', (client) => hydrate(client, snapshot('rendered'))],
    ])("a second caller gets the fetch's result, in spite of %s", async (_, change) => {
      const { b, run, join } = await start(setup, { isAlone: true })
      b.show()
      await run(10)
      const result = b.client.query(b.query(FRESH))
      await run(10)
      change(b.client)
      await join()
      expect(await result).toBe(0)
    })

    it.each([true, false])(
      "a later observer's staleTime does not call off a fetch (alone: %s)",
      async (isAlone) => {
        const { a, b, server, run, join } = await start(setup, { isAlone })
        ;(a ?? b).show()
        await run()
        server.value = 1
        const inB = b.show()
        await run(10)
        b.show(FRESH)
        await join()
        expect([inB.data, server.count]).toEqual([1, 2])
      },
    )

    it('the error of a refetch stays until the next fetch', async () => {
      const { b, server, run, join } = await start(setup, LATE)
      const inB = b.show({ ...FRESH, retry: false })
      await run()
      server.failWith(() => new Error('down'))
      b.invalidate()
      await run()
      await join()
      expect(inB.result).toMatchObject({ data: 0, status: 'error', failureCount: 1, isStale: true })
      b.show({ ...FRESH, queryFn: () => 1 })
      await run()
      expect(inB.result).toMatchObject({ data: 1, status: 'success' })
    })

    it.each([
      ['offline', false],
      ['for its turn', true],
    ])('a mutation that waits %s is not sent after a clear', async (_, isOnline) => {
      const { b, run, join } = await start(setup)
      const [scope, mutationFn] = [{ id: 'todos' }, vi.fn()]
      b.onlineManager.setOnline(isOnline)
      void b.mutate({ scope, mutationFn: () => later(200) })
      void b.mutate({ scope, mutationFn })
      await run(20)
      b.client.clear()
      await join()
      b.onlineManager.setOnline(true)
      await run()
      expect(mutationFn).not.toHaveBeenCalled()
    })

    it('a paused mutation that has left the cache is not resumed', async () => {
      const { b, run, join } = await start(setup)
      const mutationFn = vi.fn()
      b.client.setMutationDefaults(['save'], { mutationFn, scope: { id: 'todos' } })
      b.onlineManager.setOnline(false)
      void b.mutate({ mutationKey: ['save'] })
      await run(20)
      b.client.getMutationCache().clear()
      await join()
      b.onlineManager.setOnline(true)
      await run()
      expect(mutationFn).not.toHaveBeenCalled()
    })

    it.each([undefined, { id: 'session' }])(
      'a logout request is sent, as the user who leaves, although a clear follows (scope: %j)',
      async (scope) => {
        const { b, run, join } = await start(setup)
        const tokens = []
        const mutationFn = (_, { env }) => (tokens.push(env.token), later(300))
        b.client.setEnv({ token: 'ann' })
        b.client.setMutationDefaults(['logout'], { mutationFn, scope })
        void b.mutate({ mutationKey: ['logout'] })
        await run(100)
        b.client.clear()
        await join()
        expect(tokens).toEqual(['ann'])
      },
    )
  })

  it("the error of a refetch gives way to another tab's later data", async () => {
    const { a, b, run, join } = await start(LIVE, { isLate: true })
    hydrate(b.client, snapshot('old'))
    const inB = b.show({ queryFn: refuse, retry: false })
    await run()
    const inA = a.show()
    await run()
    await join()
    for (const { result } of [inA, inB]) expect(result).toMatchObject({ data: 0, error: null })
  })

  it('a rollback in the only tab does not cost a later write', async () => {
    const { b, server, run, join } = await start(LIVE, LATE)
    const inB = b.show(FRESH)
    await run()
    b.edit('guess', refuse, { invalidates: false })
    await run()
    b.client.setQueryData(KEY, 'draft')
    await join()
    expect([inB.data, server.count]).toEqual(['draft', 1])
  })

  it('a rollback to a snapshot does not leave other tabs with that snapshot', async () => {
    const { a, b, server, run, join } = await start()
    server.value = 1
    const inA = a.show(FRESH)
    await run()
    hydrate(b.client, snapshot(0, { updatedAt: 1 }))
    b.edit('guess', refuse, { invalidates: false })
    await run(20)
    await join()
    expect(inA.data).toBe(1)
  })
})
