import { derived, get, readable } from 'svelte/store'
import { describe, expectTypeOf, test } from 'vitest'
import {
  createInfiniteQuery,
  createMutation,
  createQueries,
  createQuery,
  defineQuery,
  infiniteQueryOptions,
  keepPreviousData,
  mutationOptions,
  queryOptions,
  skipToken,
  typedKey,
  type CreateQueryOptions,
  type InfiniteData,
} from './index.js'

const count = { queryKey: ['count'], queryFn: async () => 1 }
const name = { queryKey: ['name'], queryFn: async () => 'ada' }

describe('createQuery', () => {
  test('infers data from plain options, a store and a getter', () => {
    expectTypeOf(get(createQuery(count)).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(get(createQuery(readable(count))).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(get(createQuery(() => count)).data).toEqualTypeOf<number | undefined>()
  })

  test('types the key and `select` in each form', () => {
    const plain = createQuery({
      queryKey: ['user', 1] as const,
      queryFn: async ({ queryKey }) => ({ id: queryKey[1] }),
      select: (user) => user.id,
    })
    const getter = createQuery(() => ({
      queryKey: ['user', 1] as const,
      queryFn: async ({ queryKey }) => ({ id: queryKey[1] }),
      select: (user) => user.id,
    }))
    const store = createQuery(
      derived(readable(2), (digits) =>
        queryOptions({ ...count, select: (n) => n.toFixed(digits) }),
      ),
    )
    expectTypeOf(get(plain).data).toEqualTypeOf<1 | undefined>()
    expectTypeOf(get(getter).data).toEqualTypeOf<1 | undefined>()
    expectTypeOf(get(store).data).toEqualTypeOf<string | undefined>()
  })

  test('`initialData` removes undefined', () => {
    const options = { ...count, initialData: 0 }
    expectTypeOf(get(createQuery(options)).data).toEqualTypeOf<number>()
    expectTypeOf(get(createQuery(readable(options))).data).toEqualTypeOf<number>()
    expectTypeOf(get(createQuery(() => queryOptions(options))).data).toEqualTypeOf<number>()
    const lazy = createQuery(() => ({ ...count, initialData: () => 0, select: (n) => [n] }))
    expectTypeOf(get(lazy).data).toEqualTypeOf<number[]>()
  })

  test('a placeholder, `initialData` that may be missing and `skipToken` do not', () => {
    const fixed = createQuery({ ...count, placeholderData: 0 })
    const previous = createQuery(() => ({ ...count, placeholderData: keepPreviousData }))
    const uncertain = createQuery(() => ({ ...count, initialData: () => [1].at(1) }))
    const skipped = createQuery(() => ({ ...count, queryFn: name ? count.queryFn : skipToken }))
    expectTypeOf(get(fixed).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(get(previous).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(get(uncertain).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(get(skipped).data).toEqualTypeOf<number | undefined>()
  })

  test('a typed key gives the data its type, and the status narrows it', () => {
    const result = get(createQuery(() => ({ queryKey: queryOptions(count).queryKey })))
    if (result.isSuccess) expectTypeOf(result.data).toEqualTypeOf<number>()
    if (result.isError) expectTypeOf(result.error).toEqualTypeOf<Error>()
  })

  test('takes typed keys and definitions', () => {
    const queryKey = typedKey<number>(['count'])
    const user = defineQuery({ queryKey: ['user'], queryFn: async (_, id: number) => ({ id }) })
    expectTypeOf(get(createQuery(() => ({ queryKey }))).data).toEqualTypeOf<number | undefined>()
    expectTypeOf(get(createQuery(() => user(1))).data).toEqualTypeOf<{ id: number } | undefined>()
    // @ts-expect-error -- the key is for a number
    createQuery(() => ({ queryKey, queryFn: name.queryFn }))
  })

  test('`initialData` alone gives the data its type', () => {
    const query = createQuery(() => ({ queryKey: ['count'], initialData: () => 0 }))
    expectTypeOf(get(query).data).toEqualTypeOf<number>()
  })

  test('refuses wrong options in each form', () => {
    // @ts-expect-error -- there is no key
    createQuery({ queryFn: count.queryFn })
    // @ts-expect-error -- the data is a number
    createQuery(() => ({ ...count, select: (text: string) => text }))
    // @ts-expect-error -- `staleTime` is no such string
    createQuery(readable({ ...count, staleTime: 'long' }))
    // @ts-expect-error -- the store cannot be written
    createQuery(count).set(1)
  })
})

describe('createInfiniteQuery', () => {
  const feed = infiniteQueryOptions({
    queryKey: ['feed'],
    queryFn: async ({ pageParam }) => ({ next: pageParam + 1 }),
    initialPageParam: 0,
    getNextPageParam: (page) => page.next,
  })

  test('infers pages, their parameter and `select`', () => {
    expectTypeOf(get(createInfiniteQuery(readable(feed))).data).toEqualTypeOf<
      InfiniteData<{ next: number }, number> | undefined
    >()
    const selected = createInfiniteQuery(() => ({
      queryKey: ['feed'],
      queryFn: async ({ pageParam }) => ({ next: pageParam }),
      initialPageParam: 'start',
      getNextPageParam: (page) => page.next,
      select: (data) => data.pages.map((page) => page.next),
    }))
    expectTypeOf(get(selected).data).toEqualTypeOf<string[] | undefined>()
  })

  test('`initialData` removes undefined', () => {
    const initialData = { pages: [{ next: 1 }], pageParams: [0] }
    const { data } = get(createInfiniteQuery(() => ({ ...feed, initialData })))
    expectTypeOf(data.pages).toEqualTypeOf<{ next: number }[]>()
  })

  test('needs its paging options', () => {
    // @ts-expect-error -- there is no `getNextPageParam`
    createInfiniteQuery(() => ({ ...count, initialPageParam: 0 }))
  })
})

describe('createQueries', () => {
  test('keeps the types of a mixed tuple in each form', () => {
    const plain = get(createQueries({ queries: [count, name] }))
    const getter = get(createQueries(() => ({ queries: [count, name] })))
    const store = get(createQueries(readable({ queries: [count, name] as const })))
    for (const [first, second] of [plain, getter, store]) {
      expectTypeOf(first.data).toEqualTypeOf<number | undefined>()
      expectTypeOf(second.data).toEqualTypeOf<string | undefined>()
    }
    // @ts-expect-error -- there are two results
    void getter[2]
  })

  test('applies `select`, `initialData` and `placeholderData` to each entry', () => {
    const [selected, viaHelper, initial, placeholder] = get(
      createQueries(() => ({
        queries: [
          { ...count, select: (n: number) => n > 0 },
          queryOptions({ ...name, select: (text) => text.length }),
          { ...name, initialData: '' },
          { ...name, placeholderData: '' },
        ],
      })),
    )
    expectTypeOf(selected.data).toEqualTypeOf<boolean | undefined>()
    expectTypeOf(viaHelper.data).toEqualTypeOf<number | undefined>()
    expectTypeOf(initial.data).toEqualTypeOf<string>()
    expectTypeOf(placeholder.data).toEqualTypeOf<string | undefined>()
  })

  test('types `combine` for a tuple and for a list', () => {
    const pair = createQueries(() => ({
      queries: [count, name],
      combine: ([first, second]) => ({ count: first.data, name: second.data }),
    }))
    const list = createQueries(() => ({
      queries: [1, 2].map((id) => ({ queryKey: [id], queryFn: async () => id })),
      combine: (results) => results.map((result) => result.data),
    }))
    expectTypeOf(get(pair)).toEqualTypeOf<{ count: number | undefined; name: string | undefined }>()
    expectTypeOf(get(list)).toEqualTypeOf<(number | undefined)[]>()
  })

  test('types an inline `select`, and the list of a generic wrapper', () => {
    const [length] = get(
      createQueries(() => ({ queries: [{ ...name, select: (text) => text.length }, count] })),
    )
    expectTypeOf(length.data).toEqualTypeOf<number | undefined>()

    type Entry<T> = Pick<CreateQueryOptions<T>, 'queryKey' | 'queryFn'>
    const wrapper = <T>(queries: Entry<T>[]) => createQueries(() => ({ queries }))
    expectTypeOf(get(wrapper([count]))[0]!.data).toEqualTypeOf<number | undefined>()
  })

  test('refuses a wrong entry', () => {
    // @ts-expect-error -- the key is for a number
    createQueries(() => ({ queries: [{ ...name, queryKey: typedKey<number>(['count']) }] }))
    // @ts-expect-error -- the data is a number
    createQueries(() => ({ queries: [name, { ...count, select: (text: string) => text }] }))
    // @ts-expect-error -- there is no key
    createQueries({ queries: [{ queryFn: count.queryFn }] })
  })
})

describe('createMutation', () => {
  const save = mutationOptions({ mutationFn: async (title: string) => title.length })

  test('infers data, variables and the result of `onMutate`', () => {
    const result = get(
      createMutation(() => ({
        mutationFn: async (title: string) => title.length,
        onMutate: (title) => ({ title }),
        onError: (_error, _title, undo) =>
          expectTypeOf(undo).toEqualTypeOf<{ title: string } | undefined>(),
      })),
    )
    if (result.isSuccess) expectTypeOf(result.data).toEqualTypeOf<number>()
    expectTypeOf(result.mutate('a')).toBeVoid()
    expectTypeOf(get(createMutation(readable(save))).mutateAsync('a')).resolves.toBeNumber()
  })

  test('refuses wrong variables', () => {
    const { mutate } = get(createMutation(save))
    // @ts-expect-error -- the title is a string
    mutate(1)
    // @ts-expect-error -- the title is required
    mutate()
  })
})
