import { StrictMode } from 'react'
import { describe, expect, it } from 'vitest'
import { ErrorBoundary, render, renderHook, settle, until } from './testing/page.js'
import { createSource } from './testing/source.js'
import { TARGETS } from './testing/targets.js'

describe.each(TARGETS)('$name', ({ library, createClient }) => {
  const { IsRestoringProvider, QueryClientProvider, focusManager } = library
  const { useInfiniteQuery, useIsFetching, useIsRestoring, useQuery, useQueryClient } = library

  describe('useQuery', () => {
    it('is loading from its first render, and renders once more for the data', async () => {
      const [client, source] = [createClient(), createSource()]
      const hook = renderHook(() => {
        const { status, fetchStatus, data } = useQuery(source.options, client)
        return [status, fetchStatus, data]
      })
      await source.resolve('a')
      await hook.becomes(['success', 'idle', 'a'])
      await settle(client)
      expect(hook.values).toEqual([
        ['pending', 'fetching', undefined],
        ['success', 'idle', 'a'],
      ])
    })

    it('makes one request for two components in StrictMode, and leaves no observer', async () => {
      const [client, source] = [createClient(), createSource()]
      const Reader = () => useQuery(source.options, client).data
      const page = render(
        <StrictMode>
          <Reader />
          <Reader />
        </StrictMode>,
      )
      await source.resolve('a')
      await page.shows('aa')
      await settle(client)
      const query = client.getQueryCache().find(source.options)!
      expect([source.calls.length, query.getObserversCount()]).toEqual([1, 2])
      page.unmount()
      expect(query.getObserversCount()).toBe(0)
    })

    it('loads in StrictMode with a function that uses its signal', async () => {
      const { queryKey } = createSource()
      const client = createClient()
      const queryFn = ({ signal }: { signal: AbortSignal }) =>
        Promise.resolve().then(() => (signal.aborted ? 'aborted' : 'whole'))
      const Reader = () => useQuery({ queryKey, queryFn }, client).data
      await render(<StrictMode children={<Reader />} />).shows('whole')
    })

    it('aborts the request when the last component goes', async () => {
      const [client, source] = [createClient(), createSource()]
      const { queryKey, call, calls } = source
      const hook = renderHook(() => useQuery({ queryKey, queryFn: (c) => call(c.signal) }, client))
      await until(() => calls.length === 1)
      const signal = calls[0]!.argument as AbortSignal
      expect(signal.aborted).toBe(false)
      hook.unmount()
      await until(() => signal.aborted)
    })

    it('renders only for the fields that it reads, or those that it names', async () => {
      const [client, source] = [createClient(), createSource()]
      const options = { ...source.options, initialData: 'a', staleTime: Infinity }
      const tracked = renderHook(() => useQuery(options, client).data)
      const named = renderHook(
        () => useQuery({ ...options, notifyOnChangeProps: ['isFetching'] }, client).data,
      )
      await settle(client)
      void client.refetchQueries(options)
      await until(() => named.values.length === 2)
      await source.resolve('a')
      await until(() => named.values.length === 3)
      expect(tracked.values).toEqual(['a'])
    })

    it('keeps the identity of what an inline select gives', async () => {
      const [client, source] = [createClient(), createSource<{ id: number; seen: number }>()]
      const hook = renderHook(
        () => useQuery({ ...source.options, select: ({ id }) => ({ id }) }, client).data,
      )
      await source.resolve({ id: 1, seen: 0 })
      await hook.becomes({ id: 1 })
      const selected = hook.now()
      client.setQueryData(source.queryKey, { id: 1, seen: 1 })
      await settle(client)
      expect(hook.values).toHaveLength(2)
      hook.rerender()
      expect(hook.now()).toBe(selected)
    })

    it('follows its key, and can keep the previous data meanwhile', async () => {
      const [client, first, second] = [createClient(), createSource(), createSource()]
      const hook = renderHook(({ options }) => {
        const result = useQuery({ ...options, placeholderData: library.keepPreviousData }, client)
        return [result.data, result.isPlaceholderData]
      }, first)
      await first.resolve('a')
      await hook.becomes(['a', false])
      hook.rerender(second)
      expect(hook.now()).toEqual(['a', true])
      await second.resolve('b')
      await hook.becomes(['b', false])
      expect(client.getQueryCache().find(first.options)!.getObserversCount()).toBe(0)
    })

    it('waits for the query that it depends on', async () => {
      const [client, user, posts] = [createClient(), createSource(), createSource()]
      const hook = renderHook(() => {
        const { data: name } = useQuery(user.options, client)
        const queryFn = name ? () => posts.call(name) : library.skipToken
        return useQuery({ queryKey: posts.queryKey, queryFn }, client).data
      })
      await settle(client)
      expect(posts.calls).toEqual([])
      await user.resolve('ada')
      await posts.resolve('posts')
      await hook.becomes('posts')
      expect(posts.calls).toMatchObject([{ argument: 'ada' }])
    })

    it('fetches a disabled query on refetch, with the function of the last render', async () => {
      const [client, { queryKey }] = [createClient(), createSource()]
      const hook = renderHook(
        (word) => ({ ...useQuery({ queryKey, queryFn: () => word, enabled: false }, client) }),
        'old',
      )
      const { refetch } = hook.now()
      hook.rerender('new')
      await refetch()
      await hook.matches({ data: 'new', refetch })
    })

    it('neither fetches nor listens until it is subscribed', async () => {
      const [client, source] = [createClient(), createSource()]
      const hook = renderHook((subscribed) => {
        const { data, isFetching } = useQuery({ ...source.options, subscribed }, client)
        return [data, isFetching]
      }, false as boolean)
      client.setQueryData(source.queryKey, 'a')
      await settle(client)
      expect([hook.values, source.calls]).toEqual([[[undefined, false]], []])
      hook.rerender(false)
      expect(hook.now()).toEqual(['a', false])
      hook.rerender(true)
      await source.resolve('b')
      await hook.becomes(['b', false])
    })

    it('gives an error as a result, unless throwOnError picks it', async () => {
      const [client, source] = [createClient(), createSource()]
      const throwOnError = (error: Error) => error.message === 'fatal'
      const Reader = () => useQuery({ ...source.options, throwOnError }, client).error?.message
      const page = render(<ErrorBoundary children={<Reader />} />)
      await source.reject('mild')
      await page.shows('mild')
      void client.refetchQueries(source.options)
      await source.reject('fatal')
      await page.shows('caught fatal')
      await settle(client)
      expect(source.calls).toHaveLength(2)
    })

    it('tries a failed query again on mount, if throwOnError let the error pass', async () => {
      const [client, source] = [createClient(), createSource()]
      const useStatus = () => useQuery({ ...source.options, throwOnError: () => false }, client)
      const first = renderHook(() => useStatus().status)
      await source.reject('mild')
      await first.becomes('error')
      const second = renderHook(() => useStatus().status)
      await source.resolve('a')
      await second.becomes('success')
    })
  })

  it('useInfiniteQuery loads pages in both directions, up to maxPages', async () => {
    const [client, { queryKey }] = [createClient(), createSource()]
    const feed = library.infiniteQueryOptions({
      queryKey,
      queryFn: ({ pageParam }) => pageParam,
      initialPageParam: 1,
      getNextPageParam: (last) => (last < 2 ? last + 1 : undefined),
      getPreviousPageParam: (first) => first - 1,
      maxPages: 2,
    })
    const hook = renderHook(() => ({ ...useInfiniteQuery(feed, client) }))
    await hook.matches({ data: { pages: [1] }, hasNextPage: true })
    await hook.now().fetchNextPage()
    await hook.matches({ data: { pages: [1, 2] }, hasNextPage: false })
    await hook.now().fetchPreviousPage()
    await hook.matches({ data: { pages: [0, 1] }, hasNextPage: true })
  })

  it('useIsFetching counts the fetches that match', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const counts = renderHook(() => [useIsFetching({}, client), useIsFetching(a.options, client)])
    renderHook(() => [useQuery(a.options, client), useQuery(b.options, client)])
    await counts.becomes([2, 1])
    await a.resolve('a')
    await counts.becomes([1, 0])
    await b.resolve('b')
    await counts.becomes([0, 0])
  })

  it('IsRestoringProvider holds fetches back until the restore is over', async () => {
    const [client, source] = [createClient(), createSource()]
    const Reader = () => `${useIsRestoring()} ${useQuery(source.options, client).fetchStatus}`
    const app = (value: boolean) => <IsRestoringProvider value={value} children={<Reader />} />
    const page = render(app(true))
    await settle(client)
    expect([page.text(), source.calls]).toEqual(['true idle', []])
    page.render(app(false))
    expect(page.text()).toBe('false fetching')
    await source.resolve('a')
    await page.shows('false idle')
  })

  describe('QueryClientProvider', () => {
    it('gives its client to hooks that name no other', () => {
      const [provided, named] = [createClient(), createClient()]
      const hook = renderHook(
        () => [useQueryClient(), useQueryClient(named)],
        undefined,
        (node) => <QueryClientProvider client={provided} children={node} />,
      )
      expect(hook.now()[0]).toBe(provided)
      expect(hook.now()[1]).toBe(named)
    })

    it('is asked for by name when it is missing', () => {
      const Reader = () => useQuery({ queryKey: ['a'] }).status
      const page = render(<ErrorBoundary children={<Reader />} />)
      expect(page.text()).toMatch(/No QueryClient set.*QueryClientProvider/)
    })

    it('passes on focus while it is mounted, in StrictMode too', async () => {
      const [client, source] = [createClient(), createSource()]
      const refocus = () => [false, undefined].forEach((value) => focusManager.setFocused(value))
      const provider = render(<StrictMode children={<QueryClientProvider client={client} />} />)
      const hook = renderHook(() => useQuery(source.options, client).data)
      await source.resolve('a')
      await hook.becomes('a')
      refocus()
      await source.resolve('b')
      await hook.becomes('b')
      provider.unmount()
      refocus()
      await settle(client)
      expect(source.calls).toHaveLength(2)
    })
  })
})
