/** A connection changes nothing for a tab that is alone. */
import { experimental_createQueryPersister as createQueryPersister } from '@tanstack/query-persist-client-core'
import { describe, expect, it } from 'vitest'
import { dehydrate, hydrate, QueryClient } from '../../../client/index.js'
import { playOnBoth } from './rig/against-tanstack.js'
import { httpError, later } from './rig/backend.js'
import { setups } from './rig/setups.js'
import { createSite, FILTER, KEY } from './rig/site.js'

describe.each(setups({ functions: 'closures' }))('%s', (_, setup) => {
  it('has the result in the cache one task after a closure returned it', async () => {
    const { server, run, open } = createSite(setup)
    const a = open({ latencyMs: 20 })
    const read = []
    const inA = a.show({
      async queryFn(context) {
        const data = await server.get(context)
        setTimeout(() => read.push(a.client.getQueryState(KEY)))
        return data
      },
    })
    await run()
    server.value = 1
    inA.refetch()
    await run()
    expect(read).toMatchObject([0, 1].map((data) => ({ data, status: 'success' })))
  })

  it('lets experimental_createQueryPersister store each result and restore the last', async () => {
    const { world, server, run, open } = createSite(setup)
    const items = new Map()
    const storage = {
      getItem: (name) => items.get(name),
      setItem: (name, text) => void items.set(name, text),
      removeItem: (name) => void items.delete(name),
    }
    const options = { persister: createQueryPersister({ storage }).persisterFn, staleTime: 60_000 }
    const stored = () => [...items.values()].map((text) => JSON.parse(text).state.data)
    const a = open({ latencyMs: 20 })
    const inA = a.show(options)
    await run()
    expect(stored()).toEqual([0])
    server.value = 1
    inA.refetch()
    await run()
    expect(stored()).toEqual([1])

    a.close()
    world.killWorker()
    await run()
    const restored = open().show(options)
    await run()
    expect([restored.data, server.count]).toEqual([1, 2])
  })
})

const SEEDS = {
  setQueryData: (client) => client.setQueryData(KEY, 'seed'),
  hydrate(client) {
    const source = new QueryClient()
    source.setQueryData(KEY, 'seed')
    hydrate(client, dehydrate(source))
  },
}

/** Each gets `look`, which lets time pass and then notes the result and the count of requests. */
const WHILE_UNMOUNTED = {
  async 'fetches after going offline and back'({ setOnline, show, look }) {
    setOnline(false)
    await look()
    setOnline(true)
    show()
    await look()
  },
  async 'fetches once the network is back, having been unmounted offline'(stage) {
    const { client, setOnline, show, look } = stage
    client.mount()
    setOnline(false)
    await look()
    client.unmount()
    setOnline(true)
    show()
    await look()
  },
  async 'fetches again after a fetch was paused offline'({ client, setOnline, show, look }) {
    setOnline(false)
    const observer = show()
    await look()
    setOnline(true)
    await look()
    void client.cancelQueries()
    await look()
    void observer.refetch()
    await look()
  },
  async 'retries after a short time offline, in which a fetch was asked for'(stage) {
    const { client, server, query, setOnline, show, look } = stage
    server.failWith(() => httpError(503))
    show()
    await look(300)
    setOnline(false)
    void client.prefetchQuery(query({ queryKey: ['other'] }))
    await look(300)
    setOnline(true)
    await look(20_000)
  },
  async 'keeps its retries while offline'({ server, setOnline, show, look }) {
    server.failWith(() => httpError(503))
    show()
    await look()
    setOnline(false)
    await look(20_000)
    setOnline(true)
    await look(20_000)
  },
  async 'keeps its retries while hidden'({ server, setFocused, show, look }) {
    server.failWith(() => httpError(503))
    show()
    await look()
    setFocused(false)
    await look(20_000)
    setFocused(true)
    await look(20_000)
  },
  async 'polls only while visible'({ setFocused, show, look }) {
    show({ refetchInterval: 2000 })
    await look(3000)
    setFocused(false)
    await look(6000)
    setFocused(true)
    await look(4400)
  },
  async 'polls once it is visible, having started hidden'({ setFocused, show, look }) {
    setFocused(false)
    show({ refetchInterval: 2000 })
    await look(3000)
    setFocused(true)
    await look(4400)
  },
}

describe.each(setups())('%s', (_, setup) => {
  describe.each(Object.keys(SEEDS))('after %s and a mount in the same tick', (seed) => {
    it.each(['new', 'connected'])(
      'has isFetchedAfterMount wait for a fetch in a %s tab',
      async (age) => {
        const { run, open } = createSite(setup)
        const a = open()
        if (age === 'connected') await run()
        SEEDS[seed](a.client)
        const { observer, results, now } = a.observe(a.query({ staleTime: Infinity }))
        await run()
        expect([...results, now()].filter((result) => result.isFetchedAfterMount)).toEqual([])
        void observer.refetch()
        await run()
        expect(now()).toMatchObject({ data: 0, isFetchedAfterMount: true })
      },
    )
  })

  it.each(Object.keys(WHILE_UNMOUNTED))(
    'an unmounted client %s, as TanStack does',
    async (name) => {
      const { ours, theirs } = await playOnBoth(setup, async (stage) => {
        const { library, client, server, query, run } = stage
        const seen = []
        client.unmount()
        await WHILE_UNMOUNTED[name]({
          ...stage,
          show(options) {
            const observer = new library.QueryObserver(client, query(options))
            observer.subscribe(() => {})
            return observer
          },
          async look(ms) {
            await run(ms)
            const { status, fetchStatus, fetchFailureCount } = client.getQueryState(KEY) ?? {}
            seen.push({ status, fetchStatus, fetchFailureCount, requests: server.count })
          },
        })
        return seen
      })
      expect(ours).toEqual(theirs)
    },
  )

  it.each(['in the same tick', 'later'])(
    'has the events of TanStack when a fetch starts offline and is cancelled %s without revert',
    async (when) => {
      const { ours, theirs } = await playOnBoth(
        setup,
        async ({ client, query, setOnline, run }) => {
          const events = []
          client.getQueryCache().subscribe(({ type, action, query: { state } }) => {
            if (type === 'updated')
              events.push(`${action.type}: ${state.status}/${state.fetchStatus}`)
          })
          setOnline(false)
          void client.prefetchQuery(query())
          if (when === 'later') await run()
          void client.cancelQueries(FILTER, { revert: false })
          await run()
          return events
        },
      )
      expect(theirs).toContain('pause: pending/paused')
      expect(ours).toEqual(theirs)
    },
  )

  it('drops a running mutation and its variables from the MutationCache at a clear', async () => {
    const signIn = { mutationKey: ['signIn'], mutationFn: () => later(2000, 'done') }
    const { run, open } = createSite(setup, { mutations: [signIn] })
    const a = open()
    const mutations = a.client.getMutationCache()
    const options = setup.functions === 'closures' ? signIn : { mutationKey: signIn.mutationKey }
    void a.mutate(options, { password: 'secret' })
    await run()
    a.client.clear()
    expect([mutations.getAll().length, a.client.isMutating()]).toEqual([0, 0])
    await run(3000)
    expect(mutations.getAll().length).toBe(0)
  })
})

describe.each(setups({ functions: 'worker functions' }))('%s', (_, setup) => {
  it("forgets a partition's env when its last tab moves to another", async () => {
    const { server, run, open } = createSite(setup)
    const asAnn = { connect: { partition: 'ann' } }
    const [a, b] = [open(asAnn), open(asAnn)]
    a.client.setEnv({ token: "ann's" })
    await run()
    a.client.setPartition('bob')
    await run()
    void b.client.prefetchQuery({ queryKey: ['while B stays'] })
    await run()
    b.client.setPartition('bob')
    await run()
    open(asAnn).show()
    await run()
    expect(server.requests.map(({ env }) => env)).toEqual([{ token: "ann's" }, {}])
  })
})

it.each(['in-thread', 'everything', 'requests'])(
  'changes only one empty query by a write to its state in place (%s)',
  async (share) => {
    const { run, open } = createSite({ share, functions: 'closures', isStored: false })
    const newClient = () => (share === 'in-thread' ? new QueryClient() : open().client)
    const build = (client, name) => client.getQueryCache().build(client, { queryKey: [name] })
    const client = newClient()
    const [written, sibling] = [build(client, 'written'), build(client, 'sibling')]
    await run()

    const { state } = written
    state.isInvalidated = true
    const queries = [written, sibling, build(client, 'later'), build(newClient(), 'foreign')]
    const flags = queries.map((query) => query.state.isInvalidated)
    state.isInvalidated = false
    expect(flags).toEqual([true, false, false, false])
  },
)

it("finishes a fetch at 'requests' whose observer unmounts at once, as TanStack does", async () => {
  const setup = { share: 'requests', functions: 'closures', isStored: false }
  const { ours, theirs } = await playOnBoth(setup, async ({ library, client, query, run }) => {
    const unmount = new library.QueryObserver(client, query()).subscribe(() => {})
    unmount()
    await run()
    return [client.getQueryData(KEY), client.getQueryState(KEY).fetchStatus]
  })
  expect(theirs).toEqual([0, 'idle'])
  expect(ours).toEqual(theirs)
})
