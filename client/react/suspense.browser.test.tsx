import { StrictMode, Suspense, startTransition, useState, type ReactNode } from 'react'
import { describe, expect, it } from 'vitest'
import { ErrorBoundary, render, settle, until } from './testing/page.js'
import { createSource } from './testing/source.js'
import { TARGETS } from './testing/targets.js'

describe.each(TARGETS)('$name', ({ library, createClient }) => {
  const { QueryErrorResetBoundary, useQuery, useQueryErrorResetBoundary } = library
  const { useSuspenseInfiniteQuery, useSuspenseQueries, useSuspenseQuery } = library

  const renderGuarded = (node: ReactNode, { resets = true } = {}) =>
    render(
      <StrictMode>
        <QueryErrorResetBoundary>
          {({ reset }) => (
            <ErrorBoundary onReset={resets ? reset : undefined}>
              <Suspense fallback="loading">{node}</Suspense>
            </ErrorBoundary>
          )}
        </QueryErrorResetBoundary>
      </StrictMode>,
    )

  describe('useSuspenseQuery', () => {
    it('suspends for one request, even at gcTime 0, and keeps its data if a refetch fails', async () => {
      const [client, source] = [createClient(), createSource()]
      function Reader() {
        const { data, status } = useSuspenseQuery({ ...source.options, gcTime: 0 }, client)
        return `${data} ${status}`
      }
      const page = renderGuarded(<Reader />)
      expect(page.text()).toBe('loading')
      await source.resolve('a')
      await page.shows('a success')
      await settle(client)
      expect(source.calls).toHaveLength(1)

      void client.refetchQueries(source.options)
      await source.reject('down')
      await page.shows('a error')
    })

    it('ignores defaults that would leave it without data', async () => {
      const queries = { enabled: false, placeholderData: 'placeholder' }
      const [client, source] = [createClient({ defaultOptions: { queries } }), createSource()]
      const Reader = () => useSuspenseQuery(source.options, client).data
      const page = renderGuarded(<Reader />)
      expect(page.text()).toBe('loading')
      await until(() => source.calls.length === 1)
    })

    it('keeps the old data on screen during a transition to another key', async () => {
      const [client, first, second] = [createClient(), createSource(), createSource()]
      client.setQueryData(first.queryKey, 'a')
      function Reader() {
        const [{ options }, setSource] = useState(first)
        const { data } = useSuspenseQuery({ ...options, staleTime: Infinity }, client)
        return <button onClick={() => startTransition(() => setSource(second))}>{data}</button>
      }
      const page = renderGuarded(<Reader />)
      page.click()
      await until(() => second.calls.length === 1)
      await settle(client)
      expect(page.text()).toBe('a')
      await second.resolve('b')
      await page.shows('b')
      expect(second.calls).toHaveLength(1)
    })

    it('throws its error, and tries once more for each reset', async () => {
      const [client, source] = [createClient(), createSource()]
      const Reader = () => useSuspenseQuery(source.options, client).data
      const page = renderGuarded(<Reader />)
      await source.reject('first')
      await page.shows('caught first')
      page.click()
      await source.reject('second')
      await page.shows('caught second')
      page.click()
      await source.resolve('a')
      await page.shows('a')
      expect(source.calls).toHaveLength(3)
    })

    it('throws again with no request if the boundary is not reset', async () => {
      const [client, source] = [createClient(), createSource()]
      await Promise.all([client.prefetchQuery(source.options), source.reject('down')])
      const Reader = () => useSuspenseQuery(source.options, client).data
      const page = renderGuarded(<Reader />, { resets: false })
      await page.shows('caught down')
      page.click()
      await settle(client)
      expect([page.text(), source.calls.length]).toEqual(['caught down', 1])
    })

    it('throws the error of its select', async () => {
      const [client, source] = [createClient(), createSource()]
      client.setQueryData(source.queryKey, 'a')
      const select = (): string => {
        throw new Error('unselectable')
      }
      const Reader = () => useSuspenseQuery({ ...source.options, select }, client).data
      await renderGuarded(<Reader />).shows('caught unselectable')
    })
  })

  it('useQueryErrorResetBoundary resets useQuery without a boundary of its own', async () => {
    const [client, source] = [createClient(), createSource()]
    const Reader = () => useQuery({ ...source.options, throwOnError: true }, client).data
    const App = () => (
      <ErrorBoundary onReset={useQueryErrorResetBoundary().reset} children={<Reader />} />
    )
    const page = render(<App />)
    await source.reject('first')
    await page.shows('caught first')
    page.click()
    await source.reject('second')
    await page.shows('caught second')
    page.click()
    await source.resolve('a')
    await page.shows('a')
  })

  it('useSuspenseInfiniteQuery suspends for the first page only', async () => {
    const [client, source] = [createClient(), createSource()]
    const feed = { ...source.options, initialPageParam: 0, getNextPageParam: () => 1 }
    function Feed() {
      const { data, fetchNextPage, isFetchingNextPage } = useSuspenseInfiniteQuery(feed, client)
      const text = data.pages.join('') + (isFetchingNextPage ? '…' : '')
      return <button onClick={() => fetchNextPage()}>{text}</button>
    }
    const page = renderGuarded(<Feed />)
    await source.resolve('a')
    await page.shows('a')
    page.click()
    await page.shows('a…')
    await source.resolve('b')
    await page.shows('ab')
  })

  it('useSuspenseQueries fetches side by side, and a reset retries only what failed', async () => {
    const [client, a, b] = [createClient(), createSource(), createSource()]
    const queries = [a, b].map(({ options }) => ({ ...options, staleTime: Infinity }))
    const Reader = () =>
      useSuspenseQueries(
        { queries, combine: (all) => all.map(({ data }) => data.toUpperCase()).join('') },
        client,
      )
    const page = renderGuarded(<Reader />)
    await b.resolve('b')
    await a.reject('down')
    await page.shows('caught down')
    page.click()
    await a.resolve('a')
    await page.shows('AB')
    expect([a.calls.length, b.calls.length]).toEqual([2, 1])
  })

  it('the prefetch hooks start what a suspended sibling would hold up, once', async () => {
    const client = createClient()
    const [blocker, single, paged] = [createSource(), createSource(), createSource()]
    const feed = { ...paged.options, initialPageParam: 0, getNextPageParam: () => 1 }
    function Reader() {
      const first = useSuspenseQuery({ ...blocker.options, staleTime: 1e6 }, client).data
      const second = useSuspenseQuery({ ...single.options, staleTime: 1e6 }, client).data
      return (
        first + second + useSuspenseInfiniteQuery({ ...feed, staleTime: 1e6 }, client).data.pages
      )
    }
    function App() {
      library.usePrefetchQuery(single.options, client)
      library.usePrefetchInfiniteQuery(feed, client)
      return <Suspense children={<Reader />} />
    }
    const page = render(<App />)
    await Promise.all([single.resolve('b'), paged.resolve('c')])
    await blocker.resolve('a')
    await page.shows('abc')
    page.render(<App />)
    await settle(client)
    expect([single.calls.length, paged.calls.length]).toEqual([1, 1])
  })
})
