import { describe, expect, it, vi } from 'vitest'
import { flushMicrotasks, sleep, useFakePage } from './rig/clock.js'
import { bothLibraries, tabquery, tanstack } from './rig/libraries.js'

useFakePage()

const everyQuery = { shouldDehydrateQuery: () => true }
const throughJson = (value) => JSON.parse(JSON.stringify(value))

describe.each(bothLibraries)('$name', ({ library }) => {
  const { MutationObserver, QueryClient, dehydrate, hydrate, onlineManager } = library

  function clientFetching(queryFn, config?) {
    const client = new QueryClient(config)
    void client.prefetchQuery({ queryKey: ['slow'], queryFn })
    return client
  }
  const failLater = () => sleep(10).then(() => Promise.reject(new Error('secret')))

  it('dehydrates only successful queries and paused mutations by default', async () => {
    const client = clientFetching(() => sleep(10))
    client.setQueryData(['done'], 1)
    const mutate = (name) =>
      new MutationObserver(client, { mutationKey: [name], mutationFn: async () => 1 }).mutate()
    await mutate('sent')
    onlineManager.setOnline(false)
    void mutate('paused')

    const { queries, mutations } = dehydrate(client)

    expect(queries.map((query) => query.queryKey)).toEqual([['done']])
    expect(mutations.map((mutation) => mutation.mutationKey)).toEqual([['paused']])
    const [queryCache, mutationCache] = [client.getQueryCache(), client.getMutationCache()]
    expect(queryCache.getAll().map(library.defaultShouldDehydrateQuery)).toEqual([false, true])
    expect(mutationCache.getAll().map(library.defaultShouldDehydrateMutation)).toEqual([
      false,
      true,
    ])
    expect(dehydrate(client, { shouldDehydrateMutation: () => true }).mutations).toHaveLength(2)
  })

  it("transforms data with the client's defaults, which a call can override", () => {
    const defaultOptions = {
      dehydrate: { serializeData: (date) => date.getTime() },
      hydrate: { deserializeData: (time) => new Date(time) },
    }
    const [server, first, second] = [1, 2, 3].map(() => new QueryClient({ defaultOptions }))
    server.setQueryData(['date'], new Date(5))

    hydrate(first, dehydrate(server))
    hydrate(second, dehydrate(server, { serializeData: () => 'sent' }), {
      defaultOptions: { deserializeData: (text) => `${text} and received` },
    })

    expect(first.getQueryData(['date'])).toEqual(new Date(5))
    expect(second.getQueryData(['date'])).toBe('sent and received')
  })

  it('builds hydrated queries with the given options and their own meta', async () => {
    const server = new QueryClient()
    await server.prefetchQuery({ queryKey: ['a'], queryFn: () => 1, meta: { from: 'server' } })
    const client = new QueryClient({ defaultOptions: { hydrate: { queries: { retry: 7 } } } })

    hydrate(client, dehydrate(server), { defaultOptions: { queries: { gcTime: 20 } } })

    const query = client.getQueryCache().find({ queryKey: ['a'] })
    expect(query.options).toMatchObject({ retry: 7, gcTime: 20 })
    expect(query.meta).toEqual({ from: 'server' })
    await vi.advanceTimersByTimeAsync(20)
    expect(client.getQueryData(['a'])).toBeUndefined()
  })

  it('dehydrates one query with dehydrateQuery', () => {
    const client = new QueryClient()
    client.setQueryData(['a'], 1)
    const [query] = client.getQueryCache().getAll()
    expect(library.dehydrateQuery(query)).toEqual(dehydrate(client).queries[0])
    expect(library.dehydrateQuery(query, (n) => n + 1).state.data).toBe(2)
  })

  it('accepts a state that lacks its lists', () => {
    const client = new QueryClient()
    hydrate(client, {})
    expect(client.getQueryCache().getAll()).toEqual([])
  })

  it('waits for a pending promise in place of a fetch, and transforms its data', async () => {
    const server = clientFetching(() => sleep(10).then(() => 'data'))
    const client = new QueryClient()
    const queryFn = vi.fn()

    hydrate(client, dehydrate(server, { ...everyQuery, serializeData: (data) => `${data} out` }), {
      defaultOptions: { deserializeData: (data) => `${data} in` },
    })
    expect(client.getQueryState(['slow'])).toMatchObject({
      status: 'pending',
      fetchStatus: 'fetching',
    })
    const joined = client.fetchQuery({ queryKey: ['slow'], queryFn })
    await vi.advanceTimersByTimeAsync(10)

    expect(await joined).toBe('data out in')
    expect(queryFn).not.toHaveBeenCalled()
  })

  it('takes data at once from a thenable that has already resolved', () => {
    const state = dehydrate(
      clientFetching(() => sleep(10)),
      everyQuery,
    )
    // React hands over a streamed promise in this form.
    state.queries[0].promise = { then: (resolve) => void resolve('streamed') }
    const client = new QueryClient()

    hydrate(client, state)

    expect(client.getQueryState(['slow'])).toMatchObject({
      data: 'streamed',
      status: 'success',
      fetchStatus: 'idle',
    })
  })

  it('retries a rejected promise with the query function of the client', async () => {
    vi.spyOn(console, 'error').mockImplementation(() => {})
    const queries = { retry: 1, retryDelay: 5, queryFn: () => 'second try' }
    const client = new QueryClient({ defaultOptions: { hydrate: { queries } } })
    hydrate(client, dehydrate(clientFetching(failLater), everyQuery))
    await vi.advanceTimersByTimeAsync(15)
    expect(client.getQueryData(['slow'])).toBe('second try')
  })

  it.each([
    { shouldRedactErrors: undefined, message: 'redacted' },
    { shouldRedactErrors: () => true, message: 'redacted' },
    { shouldRedactErrors: () => false, message: 'secret' },
  ])('rejects a pending promise with "$message"', async ({ shouldRedactErrors, message }) => {
    vi.spyOn(console, 'error').mockImplementation(() => {})
    const { queries } = dehydrate(clientFetching(failLater), { ...everyQuery, shouldRedactErrors })
    await vi.advanceTimersByTimeAsync(10)
    await expect(queries[0].promise).rejects.toThrow(message)
  })
})

describe.each([
  { direction: 'from TanStack to tabquery', from: tanstack, to: tabquery },
  { direction: 'from tabquery to TanStack', from: tabquery, to: tanstack },
])('a state stored as JSON, $direction', ({ from, to }) => {
  it('keeps queries and their age', async () => {
    const source = new from.QueryClient()
    const queryKey = ['feed', { b: 1, a: 2 }]
    await source.prefetchInfiniteQuery({ queryKey, queryFn: () => 'page', initialPageParam: 0 })
    vi.advanceTimersByTime(50)
    const target = new to.QueryClient()

    to.hydrate(target, throughJson(from.dehydrate(source)))

    expect(target.getQueryData(queryKey)).toEqual({ pages: ['page'], pageParams: [0] })
    expect(target.getQueryState(queryKey)).toEqual(source.getQueryState(queryKey))
  })

  it('resumes paused mutations in the order of their scope, without a second onMutate', async () => {
    const source = new from.QueryClient()
    from.onlineManager.setOnline(false)
    const options = { mutationKey: ['save'], scope: { id: 'a' }, onMutate: (n) => `context ${n}` }
    for (const n of [30, 10]) void new from.MutationObserver(source, options).mutate(n)
    await flushMicrotasks()
    const stored = throughJson(from.dehydrate(source))
    from.onlineManager.setOnline(true)

    const target = new to.QueryClient()
    const [onMutate, onSuccess] = [vi.fn(), vi.fn()]
    target.setMutationDefaults(['save'], { mutationFn: sleep, onMutate, onSuccess })
    to.hydrate(target, stored)
    const resumed = target.resumePausedMutations()
    await vi.advanceTimersByTimeAsync(40)
    await resumed

    expect(onSuccess.mock.calls.map((args) => args[2])).toEqual(['context 30', 'context 10'])
    expect(onMutate).not.toHaveBeenCalled()
  })
})
