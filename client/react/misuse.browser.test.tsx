import { Suspense } from 'react'
import { describe, expect, it } from 'vitest'
import * as tabquery from './index.js'
import { ErrorBoundary, render, settle, until } from './testing/page.js'
import { createSource } from './testing/source.js'
import { OUR_TARGETS, openTab } from './testing/targets.js'

const { QueryClient, QueryClientProvider, skipToken, useQuery } = tabquery
const load = async () => 1

function renderUse(client: tabquery.QueryClient, use: () => unknown) {
  const Probe = () => (use(), 'rendered')
  return render(
    <QueryClientProvider client={client}>
      <ErrorBoundary>
        <Suspense children={<Probe />} />
      </ErrorBoundary>
    </QueryClientProvider>,
  )
}

describe('the arguments of an earlier version get a clear error', () => {
  it.each([
    ['useQuery', [['a'], { queryFn: load }], '{ queryKey, queryFn }'],
    ['useQuery', ['a', load], '{ queryKey, queryFn }'],
    ['useInfiniteQuery', [['a'], load], '{ queryKey, queryFn }'],
    ['useSuspenseQuery', [['a'], load], '{ queryKey, queryFn }'],
    ['useSuspenseInfiniteQuery', [['a'], load], '{ queryKey, queryFn }'],
    ['usePrefetchQuery', [['a'], load], '{ queryKey, queryFn }'],
    ['usePrefetchInfiniteQuery', [['a'], load], '{ queryKey, queryFn }'],
    ['useQueries', [[{ queryKey: ['a'] }]], '{ queries }'],
    ['useSuspenseQueries', [[{ queryKey: ['a'] }]], '{ queries }'],
    ['useMutation', [load, {}], '{ mutationFn }'],
    ['useMutation', [['a'], load], '{ mutationFn }'],
    ['useIsFetching', [['a']], '{ queryKey }'],
    ['useIsMutating', [['a']], '{ mutationKey }'],
  ] as const)('%s, given %j', (hook, args, example) => {
    const page = renderUse(new QueryClient(), () => Reflect.apply(tabquery[hook], null, args))
    expect(page.text()).toContain(`a hook takes one object of options, such as ${example}`)
  })

  it('but a definition, which is a function, serves as a filter', () => {
    const definition = tabquery.defineQuery({ queryKey: ['a'], queryFn: load })
    const page = renderUse(new QueryClient(), () => tabquery.useIsFetching(definition))
    expect(page.text()).toBe('rendered')
  })
})

it.each(['useSuspenseQuery', 'useSuspenseInfiniteQuery', 'useSuspenseQueries'] as const)(
  '%s reports skipToken',
  (hook) => {
    const query = { queryKey: ['a'], queryFn: skipToken }
    const options = hook === 'useSuspenseQueries' ? { queries: [query] } : query
    const page = renderUse(new QueryClient(), () => Reflect.apply(tabquery[hook], null, [options]))
    expect(page.complaints.splice(0)).toContainEqual([
      expect.stringContaining('["a"] has skipToken in a suspense hook'),
    ])
    page.unmount()
  },
)

describe.each(OUR_TARGETS)('a missing function, $name', ({ createClient }) => {
  it.each([
    ['useQuery', (queryKey: string[]) => useQuery({ queryKey }).data],
    ['useQueries', (queryKey: string[]) => tabquery.useQueries({ queries: [{ queryKey }] })],
    ['useSuspenseQuery', (queryKey: string[]) => tabquery.useSuspenseQuery({ queryKey })],
  ])('is reported once by %s', async (_, use) => {
    const [client, { queryKey }] = [createClient(), createSource()]
    const page = renderUse(client, () => use(queryKey))
    await until(() => page.complaints.length > 0)
    await client.refetchQueries({ queryKey })
    await settle(client)
    expect(page.complaints.splice(0)).toEqual([
      [expect.stringContaining(`Missing queryFn for ${JSON.stringify(queryKey)}`)],
    ])
  })

  it('is not reported while another observer has it, or nothing fetches', async () => {
    const [client, source, idle] = [createClient(), createSource(), createSource()]
    const page = renderUse(client, () => [
      useQuery(source.options),
      useQuery({ queryKey: source.queryKey }),
      useQuery({ queryKey: idle.queryKey, enabled: false }),
    ])
    await source.resolve('data')
    await settle(client)
    expect([client.getQueryData(source.queryKey), page.complaints]).toEqual(['data', []])
  })
})

it("the worker's function is not reported missing, even before the tab has joined", async () => {
  const [client, queryKey] = [openTab(), ['served', crypto.randomUUID()]]
  const page = renderUse(client, () => useQuery({ queryKey }))
  expect(client.getConnection().status).toBe('connecting')
  await until(() => client.getQueryData(queryKey) === 'worker 1')
  expect(page.complaints).toEqual([])
})
