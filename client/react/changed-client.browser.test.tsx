import { StrictMode, Suspense, type ReactNode } from 'react'
import { describe, expect, it } from 'vitest'
import * as hooks from './index.js'
import { QueryClientProvider, type QueryClient } from './index.js'
import { render, renderHook, settle } from './testing/page.js'
import { createSource } from './testing/source.js'
import { OUR_TARGETS } from './testing/targets.js'

type Options = ReturnType<typeof createSource<string>>['options'] & { staleTime: number }
const PAGING = { initialPageParam: 0, getNextPageParam: () => 1 }
const asPages = (word: string) => ({ pages: [word], pageParams: [0] })

const READERS: Record<string, (options: Options, client?: QueryClient) => ReactNode> = {
  useQuery: (options, client) => hooks.useQuery(options, client).data,
  useSuspenseQuery: (options, client) => hooks.useSuspenseQuery(options, client).data,
  useQueries: (options, client) => hooks.useQueries({ queries: [options] }, client)[0].data,
  useSuspenseQueries: (options, client) =>
    hooks.useSuspenseQueries({ queries: [options] }, client)[0].data,
  useInfiniteQuery: (options, client) =>
    hooks.useInfiniteQuery({ ...options, ...PAGING }, client).data?.pages,
  useSuspenseInfiniteQuery: (options, client) =>
    hooks.useSuspenseInfiniteQuery({ ...options, ...PAGING }, client).data.pages,
}

const observersOf = (client: QueryClient) =>
  client
    .getQueryCache()
    .getAll()
    .flatMap((query) => query.observers).length

// The new client is always in-thread, since two on one worker would hold the same data.
describe.each(OUR_TARGETS)('leaving a client $name', ({ createClient }) => {
  describe.each(['argument', 'provider'])('given as %s', (way) => {
    it.each(Object.entries(READERS))('%s moves over whole', async (name, useData) => {
      const [before, after, source] = [createClient(), new hooks.QueryClient(), createSource()]
      const write = (client: QueryClient, word: string) =>
        client.setQueryData(source.queryKey, name.includes('Infinite') ? asPages(word) : word)
      const Reader = ({ client }: { client?: QueryClient }) =>
        useData({ ...source.options, staleTime: Infinity }, client)
      const app = (client: QueryClient) => (
        <StrictMode>
          {way === 'argument' && <Reader client={client} />}
          {way === 'provider' && <QueryClientProvider client={client} children={<Reader />} />}
        </StrictMode>
      )
      write(before, 'before')
      write(after, 'after')
      const page = render(app(before))
      expect([page.text(), observersOf(before)]).toEqual(['before', 1])

      page.render(app(after))
      expect([page.text(), observersOf(before), observersOf(after)]).toEqual(['after', 0, 1])
      write(after, 'edited')
      write(before, 'unheard')
      await page.shows('edited')
    })
  })

  it("never shows the old client's data as a placeholder, and fetches on the new", async () => {
    const [before, after, source] = [createClient(), new hooks.QueryClient(), createSource()]
    const options = { ...source.options, placeholderData: hooks.keepPreviousData }
    const hook = renderHook((client) => hooks.useQuery(options, client).data, before)
    await source.resolve('private')
    await hook.becomes('private')
    hook.values.length = 0
    hook.rerender(after)
    await source.resolve('public')
    await hook.becomes('public')
    expect(hook.values).not.toContain('private')
  })

  it('suspends on a new client that has no data, and then lets go of the old', async () => {
    const [before, after, source] = [createClient(), new hooks.QueryClient(), createSource()]
    before.setQueryData(source.queryKey, 'before')
    const Reader = ({ client }: { client: QueryClient }) =>
      hooks.useSuspenseQuery({ ...source.options, staleTime: Infinity }, client).data
    const app = (client: QueryClient) => (
      <Suspense fallback="loading" children={<Reader client={client} />} />
    )
    const page = render(app(before))
    page.render(app(after))
    expect(page.text()).toBe('loading')
    await source.resolve('after')
    await page.shows('after')
    await settle(before)
    expect([observersOf(before), observersOf(after)]).toEqual([0, 1])
  })

  it('mutations and counts start afresh, and what was under way ends on the old', async () => {
    const [before, after] = [createClient(), new hooks.QueryClient()]
    const [save, load] = [createSource(), createSource()]
    const hook = renderHook(
      (client) => ({
        ...hooks.useMutation({ mutationFn: save.call }, client),
        counts: [hooks.useIsFetching({}, client), hooks.useIsMutating({}, client)],
        states: hooks.useMutationState({ select: ({ state }) => state.variables }, client),
      }),
      before,
    )
    void before.prefetchQuery(load.options)
    const underWay = hook.now().mutateAsync('old')
    await hook.matches({ status: 'pending', counts: [1, 1], states: ['old'] })

    hook.rerender(after)
    expect(hook.now()).toMatchObject({ status: 'idle', counts: [0, 0], states: [] })
    expect(before.getQueryCache().hasListeners()).toBe(false)
    expect(before.getMutationCache().hasListeners()).toBe(false)
    await save.resolve('saved')
    expect(await underWay).toBe('saved')

    hook.now().mutate('new')
    await hook.matches({ status: 'pending', counts: [0, 1], states: ['new'] })
  })
})
