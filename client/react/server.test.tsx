import * as tanstack from '@tanstack/react-query'
import { Suspense, type ReactNode } from 'react'
import { renderToReadableStream, renderToString } from 'react-dom/server'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import * as tabquery from './index.js'

// An app's one `createClient` runs on the server too, where there is no SharedWorker.
const connection = tabquery.connect({ sharedWorker: () => new SharedWorker('query.worker.js') })

describe.each([
  { name: 'TanStack', library: tanstack as unknown as typeof tabquery, config: {} },
  { name: 'no connection', library: tabquery, config: {} },
  { name: 'a connection', library: tabquery, config: { connection } },
])('on a server, with $name', ({ library, config }) => {
  const { HydrationBoundary, QueryClient, QueryClientProvider, dehydrate } = library

  const provide = (node: ReactNode, client = new QueryClient(config)) => (
    <QueryClientProvider client={client} children={node} />
  )

  it('renders every hook that does not suspend, with no request, timer or warning', () => {
    vi.useFakeTimers()
    const warn = vi.spyOn(console, 'error')
    onTestFinished(() => void (vi.useRealTimers(), warn.mockRestore()))
    const queryFn = vi.fn(() => 'fetched')
    const paging = { initialPageParam: 0, getNextPageParam: () => 1 }
    const Page = () =>
      [
        library.useQuery({ queryKey: ['a'], queryFn, refetchInterval: 10 }).status,
        library.useQuery({ queryKey: ['b'], queryFn, initialData: 'initial', staleTime: 9 }).data,
        library.useQueries({ queries: [{ queryKey: ['c'], queryFn }] })[0].fetchStatus,
        library.useInfiniteQuery({ queryKey: ['d'], queryFn, ...paging }).hasNextPage,
        library.useMutation({}).status,
        library.useIsFetching(),
        library.useIsMutating(),
        library.useMutationState().length,
        library.useIsRestoring(),
      ].join(' ')

    expect(renderToString(provide(<Page />))).toBe(
      'pending initial fetching false idle 0 0 0 false',
    )
    expect([queryFn.mock.calls, warn.mock.calls, vi.getTimerCount()]).toEqual([[], [], 0])
  })

  it('renders a dehydrated state, and keeps it from the next request', async () => {
    const loader = new QueryClient(config)
    const user = { queryKey: ['user'], queryFn: () => 'ada' }
    await loader.prefetchQuery(user)
    const Page = () => library.useQuery(user).data ?? 'nobody'
    const boundary = <HydrationBoundary state={dehydrate(loader)} children={<Page />} />
    expect(renderToString(provide(boundary))).toBe('ada')
    expect(renderToString(provide(<Page />))).toBe('nobody')
  })

  it('streams the fallback first and the data when it comes', async () => {
    let answer!: (data: string) => void
    const queryFn = vi.fn(() => new Promise<string>((resolve) => (answer = resolve)))
    const Page = () => <p>{library.useSuspenseQuery({ queryKey: ['a'], queryFn }).data}</p>
    const stream = await renderToReadableStream(
      provide(
        <main>
          <Suspense fallback="loading" children={<Page />} />
        </main>,
      ),
    )
    const reader = stream.pipeThrough(new TextDecoderStream()).getReader()
    expect((await reader.read()).value).toContain('loading')

    answer('streamed')
    let rest = ''
    for (let read = await reader.read(); !read.done; read = await reader.read()) rest += read.value
    expect(rest).toContain('<p>streamed</p>')
    expect(queryFn).toHaveBeenCalledOnce()
  })

  it('reports a failed suspense query after one try, and leaves its fallback', async () => {
    const error = new Error('down')
    const [queryFn, onError] = [vi.fn(() => Promise.reject<string>(error)), vi.fn()]
    const Page = () =>
      library.useSuspenseQueries({ queries: [{ queryKey: ['a'], queryFn }] })[0].data
    const stream = await renderToReadableStream(
      provide(
        <main>
          <Suspense fallback="loading" children={<Page />} />
        </main>,
      ),
      { onError },
    )
    expect(await new Response(stream).text()).toContain('loading')
    expect(onError).toHaveBeenCalledExactlyOnceWith(error, expect.anything())
    expect(queryFn).toHaveBeenCalledOnce()
  })
})
