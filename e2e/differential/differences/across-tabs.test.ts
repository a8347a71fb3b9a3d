/** Pins each entry under "Across tabs" in docs/differences.md. */
import { expect, it, vi } from 'vitest'
import { dehydrate, hydrate, MutationObserver, QueryClient } from '../../../client/index.js'
import { sleep } from '../rig/clock.js'
import { documentedDifferences } from '../rig/documented.js'
import { inTwoTabs } from '../rig/pair.js'

const queryKey = ['todos']
const failing = (ms = 0) => vi.fn(() => sleep(ms).then(() => Promise.reject(new Error('down'))))

const PINS: Record<string, () => Promise<void>> = {
  async 'Synchronous reads see only what this tab has used'() {
    const { a, b, run } = inTwoTabs()
    a.client.setQueryData(queryKey, 1)
    void new MutationObserver(a.client, { mutationFn: () => sleep(1000) }).mutate()
    await run()
    expect(b.client.getQueryData(queryKey)).toBeUndefined()
    expect([a.client.isMutating(), b.client.isMutating()]).toEqual([1, 0])

    const ensured = b.client.ensureQueryData({ queryKey })
    await run()
    expect([await ensured, b.client.getQueryData(queryKey)]).toEqual([1, 1])
  },

  async "One user's options decide a fetch"() {
    const { a, b, run } = inTwoTabs()
    const [first, second] = [a, b].map(() => ({ queryFn: failing(100), retry: vi.fn(() => false) }))
    a.observe({ queryKey, ...first })
    await run()
    const joined = b.observe({ queryKey, ...second })
    await run(200)
    expect(joined.now().status).toBe('error')
    expect([first.queryFn, first.retry].map((spy) => spy.mock.calls.length)).toEqual([1, 1])
    expect([second.queryFn, second.retry].map((spy) => spy.mock.calls.length)).toEqual([0, 0])
  },

  async 'Functions run a message later'() {
    const { a, run } = inTwoTabs()
    const [kept, cancelled] = [vi.fn(() => 1), vi.fn(() => 1)]
    a.observe({ queryKey: ['kept'], queryFn: kept })
    a.observe({ queryKey, queryFn: cancelled })
    void a.client.cancelQueries({ queryKey })
    expect(a.client.getQueryState(['kept']).fetchStatus).toBe('fetching')
    expect(kept).not.toHaveBeenCalled()
    await run()
    expect([kept, cancelled].map((spy) => spy.mock.calls.length)).toEqual([1, 0])
  },

  async "Other tabs' changes arrive merged"() {
    const { a, b, run } = inTwoTabs()
    const reader = b.observe({ queryKey, enabled: false })
    await run()
    for (const n of [1, 2, 3]) a.client.setQueryData(queryKey, n)
    await run()
    expect(reader.results.map(({ data }) => data)).toEqual([undefined, 3])
  },

  async 'Cached data is immutable'() {
    const { a, b, run } = inTwoTabs()
    const reader = b.observe({ queryKey, enabled: false })
    a.client.setQueryData(queryKey, ['milk'])
    await run()
    a.client.setQueryData(queryKey, (todos) => (todos.push('eggs'), todos))
    await run()
    expect(reader.now().data).toEqual(['milk'])
  },

  async 'An updater may run again'() {
    const { a, b, run } = inTwoTabs()
    for (const tab of [a, b]) tab.observe({ queryKey, initialData: 0, enabled: false })
    await run()
    const increment = vi.fn((n) => n + 1)
    for (const { client } of [a, b]) client.setQueryData(queryKey, increment)
    await run()
    expect([a, b].map(({ client }) => client.getQueryData(queryKey))).toEqual([2, 2])
    expect(increment).toHaveBeenCalledTimes(3)
  },

  async 'A write that every tab makes is applied once for each'() {
    const { a, b, run } = inTwoTabs()
    for (const tab of [a, b]) tab.observe({ queryKey, initialData: [], enabled: false })
    await run()
    for (const { client } of [a, b]) client.setQueryData(queryKey, (all) => [...all, 'hi'])
    await run()
    expect(a.client.getQueryData(queryKey)).toEqual(['hi', 'hi'])
  },

  async 'Data crosses as a copy'() {
    const { a, b, run } = inTwoTabs()
    const reader = b.observe({ queryKey, enabled: false })
    a.client.setQueryData(queryKey, Object.assign(Object.create(null), { id: 1 }))
    await run()
    expect(reader.now().data).toStrictEqual({ id: 1 })
  },

  async 'Promises give the cached data'() {
    const { a, run } = inTwoTabs()
    await run()
    const structuralSharing = (_old, data) => `${data}, shared`
    const data = a.client.fetchQuery({ queryKey, queryFn: () => 'fetched', structuralSharing })
    await run()
    expect(await data).toBe('fetched, shared')
  },

  async "`structuralSharing` does not apply to a worker function's result"() {
    const { a, run } = inTwoTabs({}, { queries: [{ queryKey, queryFn: () => 'fetched' }] })
    const todos = a.observe({ queryKey, structuralSharing: () => 'shared' })
    await run()
    expect(todos.now().data).toBe('fetched')
  },

  async "A closure mutation ignores the worker's `invalidates`"() {
    const mutationKey = ['save']
    const mutations = [{ mutationKey, mutationFn: () => 1, invalidates: [queryKey] }]
    const { a, run } = inTwoTabs({}, { mutations })
    a.client.setQueryData(queryKey, 1)
    const isInvalidatedBy = async (options) => {
      void new MutationObserver(a.client, { mutationKey, ...options }).mutate()
      await run()
      return a.client.getQueryState(queryKey).isInvalidated
    }
    expect(await isInvalidatedBy({ mutationFn: async () => 1 })).toBe(false)
    expect(await isInvalidatedBy({})).toBe(true)
  },

  async 'Hydrating seeds data only'() {
    const { a, run } = inTwoTabs()
    const server = new QueryClient()
    server.setQueryData(queryKey, 'old')
    void server.prefetchQuery({ queryKey, queryFn: failing() })
    await run()
    expect(server.getQueryState(queryKey).status).toBe('error')
    hydrate(a.client, dehydrate(server, { shouldDehydrateQuery: () => true }))
    await run()
    expect(a.client.getQueryState(queryKey)).toMatchObject({ data: 'old', error: null })
  },

  async 'Removal reaches every tab'() {
    const { a, b, run } = inTwoTabs()
    b.observe({ queryKey: [...queryKey, 1], queryFn: () => 'fetched' })
    await run()
    for (const id of [1, 2]) b.client.setQueryData([...queryKey, id], 'written')
    await run()
    a.client.removeQueries({ queryKey })
    await run()
    expect(b.client.getQueriesData({})).toEqual([[[...queryKey, 1], 'fetched']])
  },

  async '`clear` is a logout'() {
    const { a, b, run } = inTwoTabs()
    const readers = [a, b].map((tab) => tab.observe({ queryKey, enabled: false }))
    a.client.setQueryData(queryKey, 'private')
    a.onlineManager.setOnline(false)
    const [mutationFn, onSettled] = [vi.fn(), vi.fn()]
    const paused = new MutationObserver(a.client, { mutationFn, onSettled }).mutate().catch(String)
    await run()
    a.client.clear()
    a.onlineManager.setOnline(true)
    await run()
    expect(readers.map(({ now }) => now().data)).toEqual([undefined, undefined])
    expect(await paused).toBe('Error: CancelledError')
    expect([mutationFn, onSettled].map((spy) => spy.mock.calls.length)).toEqual([0, 0])
  },

  async 'A query that was reset is still collected'() {
    const { a, run } = inTwoTabs()
    await run()
    a.client.setQueryData(queryKey, 1)
    void a.client.resetQueries()
    await run(6 * 60_000)
    expect(a.client.getQueryCache().getAll()).toEqual([])
  },

  async 'A query with `initialData` is never empty'() {
    const { a, run } = inTwoTabs()
    a.observe({ queryKey, queryFn: () => sleep(1000) })
    await run()
    const seeded = a.observe({ queryKey, initialData: 'initial', enabled: false })
    void a.client.cancelQueries()
    await run()
    expect(seeded.now()).toMatchObject({ data: 'initial', fetchStatus: 'idle' })
  },

  async "The worker goes by an option function's last answer"() {
    const { a, run } = inTwoTabs()
    a.client.setQueryData(queryKey, 'old')
    const enabled = ({ state }) => state.data === 'old'
    const todos = a.observe({ queryKey, queryFn: () => 'new', enabled, staleTime: Infinity })
    await run()
    void a.client.resetQueries()
    await run()
    expect(todos.now().data).toBe('new')
  },

  async 'A bulk refetch rejects once all of its fetches have ended'() {
    const { a, run } = inTwoTabs()
    await run()
    const quiet = { initialData: 0, staleTime: Infinity, retry: false }
    for (const ms of [10, 500]) a.observe({ queryKey: [ms], queryFn: failing(ms), ...quiet })
    const onError = vi.fn()
    a.client.refetchQueries({}, { throwOnError: true }).catch(onError)
    await run(400)
    expect(onError).not.toHaveBeenCalled()
    await run(200)
    expect(onError).toHaveBeenCalledOnce()
  },

  async "A promise waits two seconds for other tabs' fetches"() {
    const { a, b, run } = inTwoTabs()
    b.observe({ queryKey, queryFn: () => sleep(9000), initialData: 0, staleTime: Infinity })
    await run()
    const onDone = vi.fn()
    void a.client.invalidateQueries().then(onDone)
    await run(1900)
    expect(onDone).not.toHaveBeenCalled()
    await run(200)
    expect(onDone).toHaveBeenCalledOnce()
  },

  async "A failed mutation's writes are refetched"() {
    const { a, b, run } = inTwoTabs()
    const todos = b.observe({ queryKey, queryFn: () => 'truth', staleTime: Infinity })
    await run()
    const onMutate = () => a.client.setQueryData(queryKey, 'guess')
    new MutationObserver(a.client, { mutationFn: failing(10), onMutate }).mutate().catch(() => {})
    await run(200)
    expect(todos.now().data).toBe('truth')
  },
}

it.each(Object.entries(PINS))('%s', (_, pin) => pin())

it('the page lists just these', () => {
  expect(documentedDifferences('Across tabs')).toEqual(Object.keys(PINS))
})
