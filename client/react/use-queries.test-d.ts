import { describe, expectTypeOf, test } from 'vitest'
import {
  queryOptions,
  refetchAll,
  skipToken,
  typedKey,
  useQueries,
  useSuspenseQueries,
  type DataTag,
  type QueriesOptions,
  type QueriesResults,
  type UseQueryOptions,
  type UseQueryResult,
  type UseSuspenseQueryOptions,
} from './index.js'

class HttpError extends Error {
  status = 500
}
declare const isOn: boolean
declare const ids: number[]
declare const countKey: DataTag<['count'], number>
const count = { queryKey: ['count'], queryFn: async () => 1 }
const title = queryOptions({
  queryKey: ['title', 1] as const,
  queryFn: async ({ queryKey }) => queryKey[1].toFixed(),
})

describe('useQueries', () => {
  test('infers a mixed tuple', () => {
    const results = useQueries({
      queries: [count, title, { queryKey: ['on'], queryFn: ({ signal }) => signal.aborted }],
    })
    expectTypeOf(results).toEqualTypeOf<
      [UseQueryResult<number>, UseQueryResult<string>, UseQueryResult<boolean>]
    >()
    expectTypeOf(refetchAll).toBeCallableWith(results)
  })

  test('infers lists of unknown length, also mixed ones', () => {
    const counts = ids.map((id) => ({ queryKey: ['count', id], queryFn: async () => id }))
    const titles = ids.map(() => title)
    expectTypeOf(useQueries({ queries: counts })).toEqualTypeOf<UseQueryResult<number>[]>()
    expectTypeOf(useQueries({ queries: [title, ...counts] })).toEqualTypeOf<
      [UseQueryResult<string>, ...UseQueryResult<number>[]]
    >()
    expectTypeOf(useQueries({ queries: [...titles, ...counts] })[0]!.data).toEqualTypeOf<
      string | number | undefined
    >()
    expectTypeOf(useQueries({ queries: isOn ? counts : [] })[0]?.data).toEqualTypeOf<
      number | undefined
    >()
    expectTypeOf(useQueries({ queries: [] })).toEqualTypeOf<[]>()
    expectTypeOf(useQueries({ queries: [count, title] as const })[1].data).toEqualTypeOf<
      string | undefined
    >()
  })

  test('types the parameter and the result of select', () => {
    const [a, b, c] = useQueries({
      queries: [
        { queryKey: ['a'], queryFn: async () => 1, select: (n) => n.toFixed() },
        { ...title, select: (text) => text.length },
        { queryKey: ['c'], queryFn: ({ signal }) => signal.aborted, select: (on: boolean) => [on] },
      ],
    })
    expectTypeOf(a.data).toEqualTypeOf<string | undefined>()
    expectTypeOf(b.data).toEqualTypeOf<number | undefined>()
    expectTypeOf(c.data).toEqualTypeOf<boolean[] | undefined>()
  })

  test('types the parameters of other callbacks', () => {
    const [result] = useQueries({
      queries: [
        {
          queryKey: ['user', 7] as const,
          queryFn: ({ queryKey }) => queryKey[1] + 1,
          retry: (_, error) => expectTypeOf(error).toEqualTypeOf<Error>(),
          refetchOnMount: 'always',
        },
      ],
    })
    expectTypeOf(result).toEqualTypeOf<UseQueryResult<number>>()
  })

  test('infers combine', () => {
    const combined = useQueries({
      queries: [{ ...count, select: (n) => n > 0 }, title],
      combine: ([first, second]) => ({ isPositive: first.data, title: second.data }),
    })
    expectTypeOf(combined).toEqualTypeOf<{
      isPositive: boolean | undefined
      title: string | undefined
    }>()
  })

  test('only initialData that is certain removes undefined', () => {
    const [value, made, maybeMade, maybe, placeholder, selected, prepared] = useQueries({
      queries: [
        { ...count, initialData: 0 },
        { ...count, initialData: () => 0 },
        { ...count, initialData: () => (isOn ? 0 : undefined) },
        { ...count, initialData: isOn ? 0 : undefined },
        { ...count, placeholderData: 0 },
        { ...count, initialData: 0, select: (n) => String(n) },
        queryOptions({ ...count, initialData: 0 }),
      ],
    })
    expectTypeOf(value.data).toEqualTypeOf<number>()
    expectTypeOf(made.data).toEqualTypeOf<number>()
    expectTypeOf(maybeMade.data).toEqualTypeOf<number | undefined>()
    expectTypeOf(maybe.data).toEqualTypeOf<number | undefined>()
    expectTypeOf(placeholder.data).toEqualTypeOf<number | undefined>()
    expectTypeOf(selected.data).toEqualTypeOf<string>()
    expectTypeOf(prepared.data).toEqualTypeOf<number>()
  })

  test('sees through skipToken, and reads a typed key', () => {
    const results = useQueries({
      queries: [
        { queryKey: ['a'], queryFn: isOn ? async () => 'a' : skipToken },
        { queryKey: countKey },
      ],
    })
    expectTypeOf(results).toEqualTypeOf<[UseQueryResult<string>, UseQueryResult<number>]>()
  })

  test('reads a key from typedKey, and checks the function against it', () => {
    const queryKey = typedKey<number>(['count'])
    const [bare, selected] = useQueries({
      queries: [{ queryKey }, { queryKey, select: (n) => n.toFixed() }],
    })
    expectTypeOf(bare.data).toEqualTypeOf<number | undefined>()
    expectTypeOf(selected.data).toEqualTypeOf<string | undefined>()
    // @ts-expect-error the key carries another type than the function gives
    useQueries({ queries: [{ queryKey, queryFn: async () => 'one' }] })
  })

  test('keeps a declared error type', () => {
    const declared: UseQueryOptions<number, HttpError, string> = count as never
    expectTypeOf(useQueries({ queries: [declared, title] })).toEqualTypeOf<
      [UseQueryResult<string, HttpError>, UseQueryResult<string>]
    >()
  })

  test('takes explicit type arguments in both forms', () => {
    const results = useQueries<[[number, HttpError, string], { queryFnData: number }]>({
      queries: [{ ...count, select: (n) => n.toFixed() }, count],
    })
    expectTypeOf(results).toEqualTypeOf<
      [UseQueryResult<string, HttpError>, UseQueryResult<number>]
    >()
  })

  test('can be wrapped in a generic hook', () => {
    function useAll<T>(queries: UseQueryOptions<T>[]): (T | undefined)[] {
      return useQueries({ queries }).map((result) => result.data)
    }
    expectTypeOf(useAll([count])).toEqualTypeOf<(number | undefined)[]>()
  })

  test('can be wrapped with the exported list types', () => {
    function useLogged<T extends unknown[]>(
      queries: readonly [...QueriesOptions<T>],
    ): QueriesResults<T> {
      return useQueries<T>({ queries })
    }
    expectTypeOf(useLogged([count, title])).toEqualTypeOf<
      [UseQueryResult<number>, UseQueryResult<string>]
    >()
  })

  test('infers a list that is mapped in place', () => {
    const results = useQueries({
      queries: ids.map((id) => ({
        queryKey: ['count', id],
        queryFn: async () => id,
        initialData: 0,
        select: (n: number) => n.toFixed(),
      })),
    })
    expectTypeOf(results[0]!.data).toEqualTypeOf<string>()

    function useEach<T>(load: (id: number) => Promise<T>): (T | undefined)[] {
      const queries = ids.map((id) => ({ queryKey: [id], queryFn: () => load(id) }))
      return useQueries({ queries, combine: (all) => all.map((result) => result.data) })
    }
    expectTypeOf(useEach(async () => 'a')).toEqualTypeOf<(string | undefined)[]>()
  })

  test('refuses entries that contradict themselves', () => {
    // @ts-expect-error select takes another type than the function gives
    useQueries({ queries: [{ ...count, select: (text: string) => text }] })
    // @ts-expect-error initialData has another type than the function gives
    useQueries({ queries: [{ ...count, initialData: 'one' }] })
    // @ts-expect-error the key carries another type than the function gives
    useQueries({ queries: [{ queryKey: countKey, queryFn: async () => 'one' }] })
    // @ts-expect-error no key
    useQueries({ queries: [{ queryFn: async () => 1 }] })
    // @ts-expect-error no such option
    useQueries({ queries: [{ queryKey: ['a'], staleTme: 1 }] })
  })
})

describe('useSuspenseQueries', () => {
  test('takes an entry that spreads the rest of the options', () => {
    const rest: Omit<UseSuspenseQueryOptions<number>, 'queryKey' | 'queryFn'> = {}
    const [a, b] = useSuspenseQueries({ queries: [{ ...count, ...rest }, title] })
    expectTypeOf(a.data).toEqualTypeOf<number>()
    expectTypeOf(b.data).toEqualTypeOf<string>()
  })

  test('always has data', () => {
    const [a, b] = useSuspenseQueries({ queries: [{ ...count, select: (n) => [n] }, title] })
    expectTypeOf(a.data).toEqualTypeOf<number[]>()
    expectTypeOf(b.data).toEqualTypeOf<string>()
    expectTypeOf(
      useSuspenseQueries({
        queries: ids.map(() => count),
        combine: (all) => all.map((r) => r.data),
      }),
    ).toEqualTypeOf<number[]>()
  })

  test('refuses what could leave it without', () => {
    // @ts-expect-error cannot be disabled
    useSuspenseQueries({ queries: [{ ...count, enabled: false }] })
    // @ts-expect-error cannot be skipped
    useSuspenseQueries({ queries: [{ queryKey: ['a'], queryFn: isOn ? () => 1 : skipToken }] })
  })
})
