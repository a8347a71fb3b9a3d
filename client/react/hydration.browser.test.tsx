import { StrictMode, Suspense, lazy, startTransition, useState, type ReactNode } from 'react'
import { renderToString } from 'react-dom/server'
import { describe, expect, it } from 'vitest'
import * as tabquery from './index.js'
import type { DehydratedState, QueryClient, QueryKey } from './index.js'
import { hydratePage, render, settle, until } from './testing/page.js'
import { createSource } from './testing/source.js'
import { TARGETS, openTab, workerRequests } from './testing/targets.js'

/** What a server sends of one query. */
function stateWith(queryKey: QueryKey, data: unknown, ageMs = 0): DehydratedState {
  const server = new tabquery.QueryClient()
  server.setQueryData(queryKey, data, { updatedAt: Date.now() - ageMs })
  return JSON.parse(JSON.stringify(tabquery.dehydrate(server)))
}

describe.each(TARGETS)('HydrationBoundary, $name', ({ library, createClient }) => {
  const { HydrationBoundary, QueryClientProvider, useQuery, useSuspenseQuery } = library

  const appWith = (client: QueryClient, state: DehydratedState | null, node: ReactNode) => (
    <StrictMode>
      <QueryClientProvider client={client}>
        <HydrationBoundary state={state} children={node} />
      </QueryClientProvider>
    </StrictMode>
  )

  it("hydrates the server's HTML, and fetches only what the server left out", async () => {
    const [client, sent, left] = [createClient(), createSource(), createSource()]
    const state = stateWith(sent.queryKey, 'server')
    function Reader() {
      const { data } = useQuery({ ...sent.options, staleTime: 60_000 })
      return `${data} ${useQuery(left.options).status}`
    }
    const html = renderToString(appWith(new library.QueryClient(), state, <Reader />))
    expect(html).toBe('server pending')
    const page = hydratePage(html, appWith(client, state, <Reader />))
    await left.resolve('a')
    await page.shows('server success')
    expect([sent.calls.length, left.calls.length]).toEqual([0, 1])
  })

  it('takes a later state only if it is newer, and accepts none', async () => {
    const [client, { queryKey, options }] = [createClient(), createSource()]
    const Reader = () => useQuery({ ...options, staleTime: Infinity }).data
    const page = render(appWith(client, stateWith(queryKey, 'first', 2000), <Reader />))
    expect(page.text()).toBe('first')
    page.render(appWith(client, stateWith(queryKey, 'newer', 1000), <Reader />))
    await page.shows('newer')
    page.render(appWith(client, stateWith(queryKey, 'older', 3000), <Reader />))
    page.render(appWith(client, null, <Reader />))
    await settle(client)
    expect(page.text()).toBe('newer')
  })

  it('leaves the data on screen alone until a transition commits', async () => {
    const [client, { queryKey, options }] = [createClient(), createSource()]
    const blocker = createSource()
    const [first, second] = [stateWith(queryKey, 'first', 1000), stateWith(queryKey, 'second')]
    const Reader = () => useQuery({ ...options, staleTime: Infinity }).data
    const Slow = () => useSuspenseQuery(blocker.options).data
    function App() {
      const [state, setState] = useState(first)
      const go = () => startTransition(() => setState(second))
      const button = (
        <button onClick={go}>
          <Reader />
          {state === second && <Slow />}
        </button>
      )
      return appWith(client, state, button)
    }
    const page = render(<App />)
    await settle(client)
    page.click()
    await until(() => blocker.calls.length === 1)
    await settle(client)
    expect(page.text()).toBe('first')
    await blocker.resolve('!')
    await page.shows('second!')
  })

  it.each([
    { name: 'has data and no observer', data: 'first', isObserved: false },
    { name: 'has an observer and no data', data: undefined, isObserved: true },
  ])('an abandoned transition does not change a query that $name', async ({ data, isObserved }) => {
    const [client, { queryKey, options }] = [createClient(), createSource()]
    const [blocker, state] = [createSource(), stateWith(queryKey, 'abandoned')]
    client.setQueryData(queryKey, data, { updatedAt: Date.now() - 1000 })
    const Reader = () => `${useQuery({ ...options, enabled: false }).data}`
    const Slow = () => useSuspenseQuery(blocker.options).data
    function App() {
      const [clicks, setClicks] = useState(0)
      const go = () =>
        blocker.calls.length === 0 ? startTransition(() => setClicks(1)) : setClicks(2)
      return (
        <button onClick={go}>
          {(isObserved || clicks === 2) && <Reader />}
          {clicks === 1 && <HydrationBoundary state={state} children={<Slow />} />}
          {clicks === 2 && ' in the end'}
        </button>
      )
    }
    const page = render(appWith(client, null, <App />))
    await settle(client)
    page.click()
    await until(() => blocker.calls.length === 1)
    page.click()
    await settle(client)
    await page.shows(`${data} in the end`)
  })

  it('applies its options to the client that it is given', () => {
    const [client, { queryKey }] = [createClient(), createSource()]
    const defaultOptions = { deserializeData: Number, queries: { gcTime: 1e7 } }
    const state = stateWith(queryKey, '7')
    render(<HydrationBoundary state={state} options={{ defaultOptions }} queryClient={client} />)
    const query = client.getQueryCache().find({ queryKey })!
    expect([query.state.data, query.gcTime]).toEqual([7, 1e7])
  })

  it('suspends on a query that the server is still streaming, with no request', async () => {
    const [client, server, source] = [createClient(), new library.QueryClient(), createSource()]
    void server.prefetchQuery(source.options)
    const state = library.dehydrate(server, { shouldDehydrateQuery: () => true })
    const Reader = () => useSuspenseQuery(source.options).data
    const page = render(appWith(client, state, <Suspense fallback="wait" children={<Reader />} />))
    await settle(client)
    expect(page.text()).toBe('wait')
    await source.resolve('streamed')
    await page.shows('streamed')
    await settle(client)
    expect(source.calls).toHaveLength(1)
  })
})

it("an inner boundary's newer data is in the server's HTML", () => {
  const { HydrationBoundary, useQuery } = tabquery
  const { queryKey, options } = createSource()
  const [outer, inner] = [stateWith(queryKey, 'outer', 1000), stateWith(queryKey, 'inner')]
  const Reader = () => useQuery({ ...options, staleTime: Infinity }).data
  const app = () => (
    <tabquery.QueryClientProvider client={new tabquery.QueryClient()}>
      <HydrationBoundary state={outer}>
        <HydrationBoundary state={inner} children={<Reader />} />
      </HydrationBoundary>
    </tabquery.QueryClientProvider>
  )
  expect(renderToString(app())).toBe('inner')
})

/** Tab A has loaded the key, so the worker holds `held`, fresh, after one request. */
async function primeWorker(kind: string) {
  const [id, source] = [crypto.randomUUID(), createSource()]
  const isServed = kind === 'a worker function'
  const options: tabquery.UseSuspenseQueryOptions<string> & { staleTime?: number } = isServed
    ? { queryKey: ['served', id] }
    : { ...source.options, staleTime: 60_000 }
  const a = openTab()
  const [held] = await Promise.all([a.fetchQuery(options), isServed || source.resolve('closure 1')])
  const requests = async () => (isServed ? workerRequests(id) : source.calls.length)
  return { a, options, held, requests }
}

describe.each(['a worker function', 'a closure'])('the worker holds fresh data of %s', (kind) => {
  const { HydrationBoundary, QueryClientProvider, useSuspenseQuery } = tabquery

  const appWith = (client: QueryClient, state: DehydratedState | null, node: ReactNode) => (
    <StrictMode>
      <QueryClientProvider client={client}>
        <HydrationBoundary state={state}>
          <Suspense fallback="loading">{node}</Suspense>
        </HydrationBoundary>
      </QueryClientProvider>
    </StrictMode>
  )
  const serverHtml = (state: DehydratedState, node: ReactNode) =>
    renderToString(appWith(new tabquery.QueryClient(), state, node))

  it.each([
    ['newer', -1, 'server'],
    ['older', 10_000, undefined],
    ['stale', 120_000, undefined],
  ])('a tab hydrates %s HTML with no request and no error', async (_, ageMs, winner) => {
    const { a, options, held, requests } = await primeWorker(kind)
    const [b, state] = [openTab(), stateWith(options.queryKey, 'server', ageMs)]
    const Reader = () => <p>{useSuspenseQuery(options).data}</p>
    const html = serverHtml(state, <Reader />)
    expect(html).toContain('<p>server</p>')

    const page = hydratePage(html, appWith(b, state, <Reader />))
    await until(() => b.getQueryCache().find(options)?.isActive())
    await page.shows(winner ?? held)
    await settle(b)
    await a.flush()
    expect([page.complaints, await requests()]).toEqual([[], 1])
    expect(a.getQueryData(options.queryKey)).toBe(winner ?? held)
  })

  it('a tab hydrates HTML that came with no dehydrated state', async () => {
    const { options, held, requests } = await primeWorker(kind)
    const b = openTab()
    const Reader = () => <p>{useSuspenseQuery(options).data}</p>
    const html = serverHtml(stateWith(options.queryKey, held), <Reader />)
    const page = hydratePage(html, appWith(b, null, <Reader />))
    await until(() => b.getQueryCache().find(options)?.isActive())
    await settle(b)
    expect([page.text(), page.complaints, await requests()]).toEqual([held, [], 1])
  })

  it('a part that hydrates after the newer data has come still matches its HTML', async () => {
    const { options, held, requests } = await primeWorker(kind)
    const [b, state] = [openTab(), stateWith(options.queryKey, 'server', 10_000)]
    function Reader() {
      const [listed] = tabquery.useSuspenseQueries({ queries: [options] })
      return (
        <p>
          {[useSuspenseQuery(options).data, tabquery.useQuery(options).data, listed.data].join()}
        </p>
      )
    }
    const code = createSource<{ default: typeof Reader }>()
    const Late = lazy(() => code.call('chunk'))

    const page = hydratePage(serverHtml(state, <Reader />), appWith(b, state, <Late />))
    await until(() => b.getQueryData(options.queryKey) === held)
    expect(page.text()).toBe('server,server,server')
    await code.resolve({ default: Reader })
    await page.shows([held, held, held].join())
    await settle(b)
    expect([page.complaints, await requests()]).toEqual([[], 1])
  })

  it('a query that the server rendered as pending matches too, however late', async () => {
    const { options, held, requests } = await primeWorker(kind)
    const b = openTab()
    const Reader = () => <p>{tabquery.useQuery(options).data ?? 'pending'}</p>
    const html = serverHtml({ queries: [], mutations: [] }, <Reader />)
    const code = createSource<{ default: typeof Reader }>()
    const Late = lazy(() => code.call('chunk'))

    const page = hydratePage(html, appWith(b, null, <Late />))
    await b.prefetchQuery(options)
    await code.resolve({ default: Reader })
    await page.shows(held)
    expect([page.complaints, await requests()]).toEqual([[], 1])
  })

  it('data from a plain hydrate call matches, though the worker has answered first', async () => {
    const { options, held, requests } = await primeWorker(kind)
    const [b, state] = [openTab(), stateWith(options.queryKey, 'server', 10_000)]
    const Reader = () => <p>{useSuspenseQuery(options).data}</p>
    tabquery.hydrate(b, state)
    await until(() => b.getQueryData(options.queryKey) === held)

    const page = hydratePage(serverHtml(state, <Reader />), appWith(b, null, <Reader />))
    await page.shows(held)
    expect([page.complaints, await requests()]).toEqual([[], 1])
  })

  it('data that the server streams matches its HTML, and then the newer shows', async () => {
    const { options, held, requests } = await primeWorker(kind)
    const [b, server, stream] = [openTab(), new tabquery.QueryClient(), createSource()]
    void server.prefetchQuery({ queryKey: options.queryKey, queryFn: stream.call })
    const state = tabquery.dehydrate(server, { shouldDehydrateQuery: () => true })
    state.queries[0]!.dehydratedAt = Date.now() - 10_000
    const Reader = () => <p>{useSuspenseQuery(options).data}</p>
    const html = serverHtml(stateWith(options.queryKey, 'server'), <Reader />)

    const page = hydratePage(html, appWith(b, state, <Reader />))
    await until(() => b.getQueryData(options.queryKey) === held)
    await stream.resolve('server')
    await page.shows(held)
    await settle(b)
    expect([page.complaints, await requests()]).toEqual([[], 1])
  })
})
