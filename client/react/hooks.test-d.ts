import { describe, expectTypeOf, test } from 'vitest'
import {
  QueryClient,
  infiniteQueryOptions,
  keepPreviousData,
  mutationOptions,
  queryOptions,
  skipToken,
  useInfiniteQuery,
  useIsMutating,
  useMutation,
  useMutationState,
  usePrefetchInfiniteQuery,
  usePrefetchQuery,
  useQuery,
  useSuspenseInfiniteQuery,
  useSuspenseQuery,
  type DataTag,
  type InfiniteData,
  type MutationState,
  type QueryKey,
  type UseQueryOptions,
  type UseQueryResult,
} from './index.js'

declare const isOn: boolean
declare const countKey: DataTag<['count'], number>
const client = new QueryClient()
const count = { queryKey: ['count'], queryFn: async () => 1 }

describe('useQuery', () => {
  test('narrows by status', () => {
    const result = useQuery(count)
    expectTypeOf(result).toEqualTypeOf<UseQueryResult<number, Error>>()
    if (result.isSuccess) expectTypeOf(result.data).toEqualTypeOf<number>()
    if (result.isError) expectTypeOf(result.error).toEqualTypeOf<Error>()
  })

  test('infers select and the key', () => {
    const { data } = useQuery({
      queryKey: ['user', 7] as const,
      queryFn: ({ queryKey }) => queryKey[1] + 1,
      select: (n) => n.toFixed(),
    })
    expectTypeOf(data).toEqualTypeOf<string | undefined>()
  })

  test('initialData that is certain removes undefined', () => {
    expectTypeOf(useQuery({ ...count, initialData: 0 }).data).toEqualTypeOf<number>()
    expectTypeOf(useQuery({ ...count, initialData: () => 0 }).data).toEqualTypeOf<number>()
    expectTypeOf(useQuery(queryOptions({ ...count, initialData: 0 })).data).toEqualTypeOf<number>()
    const skippable = queryOptions({
      ...count,
      queryFn: isOn ? count.queryFn : skipToken,
      initialData: 0,
    })
    expectTypeOf(useQuery(skippable).data).toEqualTypeOf<number>()
  })

  test('uncertain initialData and placeholderData do not', () => {
    const maybe = isOn ? 0 : undefined
    type Maybe = number | undefined
    expectTypeOf(useQuery({ ...count, initialData: maybe }).data).toEqualTypeOf<Maybe>()
    expectTypeOf(useQuery({ ...count, initialData: () => maybe }).data).toEqualTypeOf<Maybe>()
    expectTypeOf(
      useQuery({ queryKey: ['a'], initialData: (): Maybe => 0 }).data,
    ).toEqualTypeOf<Maybe>()
    expectTypeOf(useQuery({ ...count, placeholderData: 0 }).data).toEqualTypeOf<Maybe>()
    expectTypeOf(
      useQuery({ ...count, placeholderData: keepPreviousData }).data,
    ).toEqualTypeOf<Maybe>()
  })

  test('takes the type of its data from a typed key', () => {
    expectTypeOf(useQuery({ queryKey: countKey }).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(useSuspenseQuery({ queryKey: countKey, select: (n) => [n] }).data).toEqualTypeOf<
      number[]
    >()
    // @ts-expect-error the key carries another type than the function gives
    useQuery({ queryKey: countKey, queryFn: async () => 'one' })
    // @ts-expect-error the same
    queryOptions({ queryKey: countKey, queryFn: async () => 'one' })
  })

  test('can be wrapped in a generic hook', () => {
    function useWrapped<TFnData, TData, TKey extends QueryKey>(
      options: UseQueryOptions<TFnData, Error, TData, TKey>,
    ): UseQueryResult<TData> {
      return useQuery({ ...options, staleTime: 1 })
    }
    expectTypeOf(useWrapped({ ...count, select: String }).data).toEqualTypeOf<string | undefined>()
  })

  test('refuses wrong options', () => {
    // @ts-expect-error no key
    useQuery({ queryFn: count.queryFn })
    // @ts-expect-error initialData has another type than the function gives
    useQuery({ ...count, initialData: 'one' })
    // @ts-expect-error suspense has hooks of its own
    useQuery({ ...count, suspense: true })
  })
})

describe('useSuspenseQuery', () => {
  test('always has data', () => {
    expectTypeOf(useSuspenseQuery(queryOptions(count)).data).toEqualTypeOf<number>()
    expectTypeOf(useSuspenseQuery(queryOptions({ ...count, initialData: 0 })).status).toEqualTypeOf<
      'success' | 'error'
    >()
  })

  test('refuses what could leave it without', () => {
    // @ts-expect-error cannot be disabled
    useSuspenseQuery({ ...count, enabled: false })
    // @ts-expect-error has no placeholder
    useSuspenseQuery({ ...count, placeholderData: 0 })
    // @ts-expect-error cannot be skipped
    useSuspenseQuery(queryOptions({ ...count, queryFn: isOn ? count.queryFn : skipToken }))
  })
})

describe('queryOptions', () => {
  test('tags the key with the data before select', () => {
    const options = queryOptions({ ...count, select: (n) => n.toFixed() })
    expectTypeOf(client.getQueryData(options.queryKey)).toEqualTypeOf<number | undefined>()
    expectTypeOf(useQuery(options).data).toEqualTypeOf<string | undefined>()
    // @ts-expect-error the cache holds a number
    client.setQueryData(options.queryKey, 'one')
  })

  test('fits the client and the prefetch hook', () => {
    expectTypeOf(client.fetchQuery(queryOptions(count))).toEqualTypeOf<Promise<number>>()
    expectTypeOf(usePrefetchQuery(queryOptions(count))).toBeVoid()
    // @ts-expect-error there would be nothing to fetch
    usePrefetchQuery({ ...count, queryFn: skipToken })
  })
})

describe('infinite queries', () => {
  const feed = infiniteQueryOptions({
    queryKey: ['feed'],
    queryFn: async ({ pageParam }) => pageParam.toFixed(),
    initialPageParam: 0,
    getNextPageParam: (page) => page.length,
  })
  type Pages = InfiniteData<string, number>

  test('infer pages', () => {
    expectTypeOf(useInfiniteQuery(feed).data).toEqualTypeOf<Pages | undefined>()
    expectTypeOf(useSuspenseInfiniteQuery(feed).data).toEqualTypeOf<Pages>()
    expectTypeOf(client.getQueryData(feed.queryKey)?.pages).toEqualTypeOf<string[] | undefined>()
    expectTypeOf(useInfiniteQuery({ ...feed, select: (data) => data.pages }).data).toEqualTypeOf<
      string[] | undefined
    >()
    expectTypeOf(usePrefetchInfiniteQuery(feed)).toBeVoid()
  })

  test('initialData removes undefined', () => {
    const initialData = { pages: ['0'], pageParams: [0] }
    expectTypeOf(useInfiniteQuery({ ...feed, initialData }).data).toEqualTypeOf<Pages>()
  })

  test('have a key that takes and gives data with or without the type of the page param', () => {
    expectTypeOf(client.getQueryData(feed.queryKey)).toExtend<Pages | undefined>()
    client.setQueryData(feed.queryKey, (old: Pages | undefined) => old)
    client.setQueryData(feed.queryKey, (old: InfiniteData<string> | undefined) => old)
    // @ts-expect-error another type of page
    client.setQueryData(feed.queryKey, { pages: [1], pageParams: [0] })
  })

  test('need their paging options', () => {
    // @ts-expect-error no initialPageParam or getNextPageParam
    useInfiniteQuery(count)
  })
})

describe('mutations', () => {
  const rename = mutationOptions({
    mutationKey: ['rename'],
    mutationFn: async (name: string) => name.length,
    onMutate: () => ({ before: 'old' }),
    onError: (_error, _name, saved) =>
      expectTypeOf(saved).toEqualTypeOf<{ before: string } | undefined>(),
  })

  test('infer variables and data', () => {
    const { mutate, mutateAsync, data } = useMutation(rename)
    expectTypeOf(mutate('new')).toBeVoid()
    expectTypeOf(mutateAsync('new')).toEqualTypeOf<Promise<number>>()
    expectTypeOf(data).toEqualTypeOf<number | undefined>()
    expectTypeOf(useMutation({ mutationFn: async () => 1 }).mutate()).toBeVoid()
    // @ts-expect-error the variables are a string
    mutate(1)
    // @ts-expect-error the variables are required
    mutate()
  })

  test('serve as filters', () => {
    expectTypeOf(useIsMutating(rename)).toBeNumber()
    expectTypeOf(useMutationState({ filters: rename })).toEqualTypeOf<MutationState[]>()
    expectTypeOf(useMutationState({ select: (m) => m.state.submittedAt })).toEqualTypeOf<number[]>()
  })
})
