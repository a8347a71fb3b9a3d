import { describe, expect, it, vi } from 'vitest'
import { flushMicrotasks, sleep, useFakePage } from './rig/clock.js'
import { bothLibraries } from './rig/libraries.js'

useFakePage()

describe.each(bothLibraries)('$name', ({ library }) => {
  const { InfiniteQueryObserver, QueryClient, QueryObserver } = library
  const queryKey = ['a']

  describe('persister', () => {
    it('wraps the query function, and gets its context and the query', async () => {
      const client = new QueryClient()
      const persister = vi.fn(async (queryFn, context) => `${await queryFn(context)}, stored`)
      const queryFn = (context) => `data for ${context.queryKey}`

      expect(await client.query({ queryKey, queryFn, persister })).toBe('data for a, stored')
      expect(persister).toHaveBeenCalledExactlyOnceWith(
        expect.any(Function),
        expect.objectContaining({ client, queryKey, signal: expect.any(AbortSignal) }),
        client.getQueryCache().find({ queryKey }),
      )
    })

    it('can answer offline, without the query function', async () => {
      library.onlineManager.setOnline(false)
      const queryFn = vi.fn()
      const data = await new QueryClient().query({ queryKey, queryFn, persister: () => 'stored' })
      expect(data).toBe('stored')
      expect(queryFn).not.toHaveBeenCalled()
    })

    it('wraps all pages of an infinite query at once', async () => {
      const stored = []
      const data = await new QueryClient().infiniteQuery({
        queryKey,
        queryFn: ({ pageParam }) => `page ${pageParam}`,
        initialPageParam: 1,
        getNextPageParam: (_page, _pages, param) => param + 1,
        pages: 2,
        persister: async (queryFn, context) => stored[stored.push(await queryFn(context)) - 1],
      })
      expect(data).toEqual({ pages: ['page 1', 'page 2'], pageParams: [1, 2] })
      expect(stored).toEqual([data])
    })
  })

  it('lets a behavior replace the attempt', async () => {
    const onFetch = (context) => {
      const { fetchFn } = context
      context.fetchFn = async () => `${await fetchFn()} after ${context.state.data}`
    }
    const client = new QueryClient()
    client.setQueryData(queryKey, 'old')
    const data = await client.query({ queryKey, queryFn: () => 'new', behavior: { onFetch } })
    expect(data).toBe('new after old')
  })

  it('identifies queries by queryKeyHashFn, in filters too', () => {
    const queryKeyHashFn = (key) => key.join('/').toLowerCase()
    const client = new QueryClient({ defaultOptions: { queries: { queryKeyHashFn } } })
    client.setQueryData(['User', 1], 'Ada')

    expect(client.getQueryData(['USER', '1'])).toBe('Ada')
    expect(client.getQueryCache().get('user/1').queryKey).toEqual(['User', 1])
    expect(client.getQueriesData({ queryKey: ['user', 1], exact: true })).toHaveLength(1)
  })

  it('keeps retrying with retry: true, at most 30 s apart', async () => {
    const times = []
    const queryFn = () => (times.push(Date.now()), Promise.reject(new Error('down')))
    new QueryObserver(new QueryClient(), { queryKey, queryFn, retry: true }).subscribe(() => {})
    await vi.advanceTimersByTimeAsync(100_000)
    const gaps = times.slice(1).map((time, index) => (time - times[index]) / 1000)
    expect(gaps).toEqual([1, 2, 4, 8, 16, 30, 30])
  })

  it('runs a dependent query once a listener enables it', async () => {
    const client = new QueryClient()
    const postsOf = (id) => ({
      queryKey: ['posts', id],
      queryFn: id ? () => `posts of ${id}` : library.skipToken,
    })
    const posts = new QueryObserver(client, postsOf(undefined))
    posts.subscribe(() => {})
    const user = new QueryObserver(client, { queryKey, queryFn: () => sleep(10).then(() => 42) })
    user.subscribe(({ data }) => posts.setOptions(postsOf(data)))

    await flushMicrotasks()
    expect(posts.getCurrentResult()).toMatchObject({ isEnabled: false, fetchStatus: 'idle' })
    await vi.advanceTimersByTimeAsync(10)
    expect(posts.getCurrentResult().data).toBe('posts of 42')
  })

  it('does not run a settled mutation again on continue()', async () => {
    const client = new QueryClient()
    const mutationFn = vi.fn(async () => 1)
    const mutation = client.getMutationCache().build(client, { mutationFn })
    await mutation.execute(undefined)
    await mutation.continue()
    expect(mutationFn).toHaveBeenCalledOnce()
  })

  it('refuses an enabled that is not a boolean', () => {
    const client = new QueryClient()
    expect(() => new QueryObserver(client, { queryKey, enabled: 'yes' })).toThrow(/enabled/)
  })

  it('fails the query when structuralSharing throws', async () => {
    vi.spyOn(console, 'error').mockImplementation(() => {})
    const client = new QueryClient()
    const structuralSharing = () => {
      throw new Error('cannot share')
    }
    await client.prefetchQuery({ queryKey, queryFn: () => 1, structuralSharing })
    expect(client.getQueryState(queryKey)).toMatchObject({ status: 'error', fetchStatus: 'idle' })
  })

  it('gives the page param functions the edge page, all pages and their params', async () => {
    const [getNextPageParam, getPreviousPageParam] = [vi.fn(() => 9), vi.fn(() => null)]
    const [pages, pageParams] = [
      ['first', 'last'],
      [1, 2],
    ]
    const observer = new InfiniteQueryObserver(new QueryClient(), {
      queryKey,
      initialData: { pages, pageParams },
      initialPageParam: 1,
      getNextPageParam,
      getPreviousPageParam,
    })
    expect(observer.getCurrentResult()).toMatchObject({ hasNextPage: true, hasPreviousPage: false })
    expect(getNextPageParam).toHaveBeenLastCalledWith('last', pages, 2, pageParams)
    expect(getPreviousPageParam).toHaveBeenLastCalledWith('first', pages, 1, pageParams)
  })

  it('folds the chunks of a stream with a reducer', async () => {
    const queryFn = library.experimental_streamedQuery({
      async *streamFn() {
        for (const word of ['a', 'b']) yield sleep(10).then(() => word)
      },
      reducer: (text, word) => text + word,
      initialValue: '>',
    })
    const observer = new QueryObserver(new QueryClient(), { queryKey, queryFn })
    observer.subscribe(() => {})

    await vi.advanceTimersByTimeAsync(10)
    expect(observer.getCurrentResult()).toMatchObject({ data: '>a', isFetching: true })
    await vi.advanceTimersByTimeAsync(10)
    expect(observer.getCurrentResult()).toMatchObject({ data: '>ab', isFetching: false })
  })

  it('fills in the defaults that depend on other options', () => {
    const defaulted = (options) => new QueryClient().defaultQueryOptions({ queryKey, ...options })
    expect(defaulted({})).toMatchObject({
      queryHash: '["a"]',
      refetchOnReconnect: true,
      throwOnError: false,
    })
    expect(defaulted({ networkMode: 'always' }).refetchOnReconnect).toBe(false)
    expect(defaulted({ suspense: true }).throwOnError).toBe(true)
    expect(defaulted({ queryFn: library.skipToken }).enabled).toBe(false)
    expect(defaulted({ persister: () => 1 }).networkMode).toBe('offlineFirst')
  })
})
