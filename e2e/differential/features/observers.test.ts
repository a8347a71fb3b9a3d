import { describe, expect, it, vi } from 'vitest'
import { keepPreviousData, QueriesObserver, QueryCache, skipToken } from '../../../client/index.js'
import { sleep } from '../rig/clock.js'
import { bothPlaces } from '../rig/pair.js'

const queryKey = ['todos']
const counter = () => {
  let count = 0
  return vi.fn(() => sleep(10).then(() => ++count))
}

describe.each(bothPlaces)('$place', ({ open }) => {
  it("runs a dependent query once another user's fetch has given it its key", async () => {
    const { a, b, run } = open()
    const postsOf = (id) => ({
      queryKey: ['posts', id],
      queryFn: id ? () => `posts of ${id}` : skipToken,
    })
    const posts = b.observe(postsOf(undefined))
    const user = b.observe({ queryKey: ['user'], enabled: false })
    user.observer.subscribe(({ data }) => posts.observer.setOptions(postsOf(data)))
    await run()
    expect(posts.now()).toMatchObject({ isEnabled: false, status: 'pending', fetchStatus: 'idle' })

    a.observe({ queryKey: ['user'], queryFn: () => 42 })
    await run()
    expect(posts.now().data).toBe('posts of 42')
  })

  it('fetches a lazy query only on refetch, whoever invalidates it', async () => {
    const { a, b, run } = open()
    const queryFn = counter()
    const lazy = b.observe({ queryKey, queryFn, enabled: false })
    await run()
    expect(queryFn).not.toHaveBeenCalled()

    const refetched = lazy.observer.refetch()
    await run()
    void a.client.invalidateQueries({ queryKey, refetchType: 'all' })
    await run()
    expect((await refetched).data).toBe(1)
    expect(queryFn).toHaveBeenCalledOnce()
  })

  it('selects for one observer, and only when the data has changed', async () => {
    const { a, b, run } = open()
    const queryFn = async () => [{ id: 1 }, { id: 2 }]
    const select = vi.fn((todos) => todos.length)
    const [whole, count] = [
      a.observe({ queryKey, queryFn }),
      b.observe({ queryKey, queryFn, select }),
    ]
    await run()
    void whole.observer.refetch()
    await run()
    expect([whole.now().data, count.now().data]).toEqual([[{ id: 1 }, { id: 2 }], 2])
    expect(select).toHaveBeenCalledOnce()
  })

  it('caches initialData for everybody, and placeholderData for nobody', async () => {
    const { a, b, run } = open()
    const queryFn = counter()
    const seeded = a.observe({ queryKey, queryFn, initialData: 'initial', staleTime: 1000 })
    const held = a.observe({ queryKey: ['other'], enabled: false, placeholderData: 'placeholder' })
    expect(seeded.now()).toMatchObject({ data: 'initial', isPlaceholderData: false })
    await run()

    const same = b.observe({ queryKey, queryFn, staleTime: 1000 })
    const other = b.observe({ queryKey: ['other'], enabled: false })
    await run()
    expect([same.now().data, other.now().data]).toEqual(['initial', undefined])
    expect(held.now()).toMatchObject({ data: 'placeholder', isPlaceholderData: true })
    expect(queryFn).not.toHaveBeenCalled()
  })

  it('refetches initialData that is dated as stale', async () => {
    const { b, run } = open()
    const dated = { initialData: 0, initialDataUpdatedAt: Date.now() - 2000, staleTime: 1000 }
    const todos = b.observe({ queryKey, queryFn: counter(), ...dated })
    await run()
    expect([todos.results[0].data, todos.now().data]).toEqual([0, 1])
  })

  it('keeps the previous page on show while the next one loads', async () => {
    const { a, b, run } = open()
    const page = (n) => ({ queryKey: ['page', n], queryFn: () => sleep(100).then(() => n) })
    a.observe(page(1))
    const shown = b.observe({ ...page(1), placeholderData: keepPreviousData })
    await run(150)
    shown.observer.setOptions({ ...page(2), placeholderData: keepPreviousData })
    await run()
    expect(shown.now()).toMatchObject({ data: 1, isPlaceholderData: true, isFetching: true })
    await run(100)
    expect(shown.now()).toMatchObject({ data: 2, isPlaceholderData: false })
  })

  it('notifies only of the fields that were read', async () => {
    const { a, b, run } = open()
    const owner = a.observe({ queryKey, queryFn: () => sleep(10).then(() => 'same') })
    const reader = b.observe({ queryKey, enabled: false })
    await run()
    expect(reader.observer.trackResult(reader.now()).data).toBe('same')
    reader.results.length = 0

    void owner.observer.refetch()
    await run()
    a.client.setQueryData(queryKey, 'new')
    await run()
    expect(reader.results.map(({ data }) => data)).toEqual(['new'])
  })

  it('keeps the identity of what a refetch did not change', async () => {
    const { a, b, run } = open()
    let version = 0
    const owner = a.observe({ queryKey, queryFn: () => [{ fixed: true }, { version: ++version }] })
    const reader = b.observe({ queryKey, enabled: false })
    await run()
    const before = [owner, reader].map(({ now }) => now().data)
    void owner.observer.refetch()
    await run()
    for (const [at, { now }] of [owner, reader].entries()) {
      expect(now().data[0]).toBe(before[at][0])
      expect(now().data[1]).toEqual({ version: 2 })
    }
  })

  it('fetches a static query again only after a reset', async () => {
    const { a, b, run } = open()
    const todos = b.observe({ queryKey, queryFn: counter(), staleTime: 'static' })
    await run()
    void a.client.invalidateQueries()
    void a.client.refetchQueries()
    await run()
    expect(todos.now()).toMatchObject({ data: 1, isStale: false })

    void a.client.resetQueries()
    await run()
    expect(todos.now().data).toBe(2)
  })

  it('combines a list of mixed queries, and notifies when the combination changes', async () => {
    const { a, b, run } = open()
    const queries = [
      { queryKey: ['name'], queryFn: () => 'Ada' },
      { queryKey: ['tags'], queryFn: () => ['x'], select: (tags) => tags.length },
    ]
    const combine = (results) => results.map(({ data }) => data)
    const list = new QueriesObserver(b.client, queries)
    const listener = vi.fn()
    list.setQueries(queries, { combine })
    list.subscribe(listener)
    const combined = () => list.getOptimisticResult(queries, combine)[1]()
    await run()
    expect(combined()).toEqual(['Ada', 1])

    listener.mockClear()
    a.client.setQueryData(['tags'], ['y'])
    await run()
    expect(listener).not.toHaveBeenCalled()
    a.client.setQueryData(['tags'], ['y', 'z'])
    await run()
    expect(listener).toHaveBeenCalledOnce()
    expect(combined()).toEqual(['Ada', 2])
  })

  it("tells the cache's listeners and callbacks of another user's fetch", async () => {
    const [onSuccess, onSettled] = [vi.fn(), vi.fn()]
    const queryCache = new QueryCache({ onSuccess, onSettled })
    const { a, b, run } = open({ queryCache })
    const events = []
    queryCache.subscribe((event) => events.push(event.action?.type ?? event.type))
    const reader = b.observe({ queryKey, enabled: false, gcTime: 100 })
    await run()
    void a.client.prefetchQuery({ queryKey, queryFn: counter(), gcTime: 100 })
    await run()
    reader.stop()
    await run(200)

    expect(events.filter((type) => type !== 'observerResultsUpdated')).toEqual([
      'added',
      'observerAdded',
      'fetch',
      'success',
      'observerRemoved',
      'removed',
    ])
    expect(onSuccess).toHaveBeenCalledExactlyOnceWith(1, reader.observer.getCurrentQuery())
    expect(onSettled).toHaveBeenCalledOnce()
  })

  it("runs the function that a fetch was given, though a render puts the observer's back", async () => {
    const { b, run } = open()
    const options = { queryKey, queryFn: () => 'observed' }
    const todos = b.observe(options)
    await run()
    void todos.observer.getCurrentQuery().fetch({ ...options, queryFn: () => 'given' })
    todos.observer.setOptions(options)
    await run()
    expect(todos.now().data).toBe('given')
  })

  it("applies what devtools do to a Query for all of the query's users", async () => {
    const { a, b, run } = open()
    const reader = b.observe({ queryKey, queryFn: counter(), staleTime: Infinity })
    a.observe({ queryKey, enabled: false })
    await run()
    const query = a.client.getQueryCache().find({ queryKey })
    const afterwards = async (act) => (act(), await run(), reader.now())

    expect(await afterwards(() => query.setData(7))).toMatchObject({ data: 7, isStale: false })
    expect(await afterwards(() => query.invalidate())).toMatchObject({ isStale: true })
    const failed = { status: 'error', error: new Error('by hand') }
    expect(await afterwards(() => query.setState(failed))).toMatchObject(failed)
    expect(await afterwards(() => query.reset())).toMatchObject({ status: 'pending' })
  })
})
