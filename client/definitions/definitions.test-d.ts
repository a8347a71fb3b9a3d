import { describe, expectTypeOf, test } from 'vitest'
import { serve } from '../../worker/index.js'
import { byIdentity, defineApi, defineInfiniteQuery, defineMutation } from '../index.js'
import { defineQuery, MutationObserver, QueryClient, QueryObserver } from '../index.js'
import { refetchAll, urlQueryFn, type InfiniteData } from '../index.js'
import { useInfiniteQuery, useMutation, useQueries, useQuery } from '../react/index.js'
import { useSuspenseQuery } from '../react/index.js'

interface Todo {
  id: number
  title: string
}

declare const api: {
  baseUrl: string
  version(): number
  todos: {
    get(id: number, fields?: string[]): Promise<Todo>
    add(title: string): Promise<Todo>
    rename(id: number, title: string): Promise<Todo>
    clear(): Promise<void>
  }
}

const client = new QueryClient()
const todo = defineQuery({ queryKey: ['todo'], queryFn: (_, id: number) => api.todos.get(id) })
const feed = defineInfiniteQuery({
  queryKey: ['feed'],
  queryFn: ({ pageParam }, _topic: string) => api.todos.get(pageParam),
  initialPageParam: 0,
  getNextPageParam: (page) => page.id,
})
const add = defineMutation({
  mutationKey: ['add'],
  mutationFn: (title: string) => api.todos.add(title),
  onMutate: () => ({ before: 1 }),
  onSuccess: (data, title, prepared) => {
    expectTypeOf([data, title, prepared] as const).toEqualTypeOf<
      readonly [Todo, string, { before: number }]
    >()
  },
})

describe('defineQuery', () => {
  test('types its arguments and its data', () => {
    expectTypeOf(todo).parameters.toEqualTypeOf<[id: number]>()
    expectTypeOf(useQuery(todo(1)).data).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(useSuspenseQuery(todo(1)).data).toEqualTypeOf<Todo>()
    expectTypeOf(useQueries({ queries: [todo(1)] })[0].data).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(client.fetchQuery(todo(1))).resolves.toEqualTypeOf<Todo>()
    expectTypeOf(client.getQueryData(todo(1).queryKey)).toEqualTypeOf<Todo | undefined>()
    const observer = new QueryObserver(client, todo(1))
    expectTypeOf(observer.getCurrentResult().data).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(useSuspenseQuery({ ...todo(1), select: ({ id }) => id }).data).toBeNumber()
    // @ts-expect-error not a number
    todo('1')
    // @ts-expect-error it has to be called
    useQuery(todo)
  })

  test('takes a plain base, a function with no arguments, and the URL function', () => {
    const base = { staleTime: 5000, retry: 1 }
    const version = defineQuery({ ...base, queryKey: ['version'], queryFn: () => api.version() })
    expectTypeOf(version).parameters.toEqualTypeOf<[]>()
    const byUrl = defineQuery<Todo, [id: number]>({ queryKey: ['todos'], queryFn: urlQueryFn() })
    expectTypeOf(useSuspenseQuery(byUrl(1)).data).toEqualTypeOf<Todo>()
  })

  test('an extension may select, but keeps the type of the cached data', () => {
    const title = todo.extend({ select: (data) => data.title })
    expectTypeOf(useSuspenseQuery(title.extend({ staleTime: 1 })(1)).data).toBeString()
    expectTypeOf(client.getQueryData(title(1).queryKey)).toEqualTypeOf<Todo | undefined>()
    // @ts-expect-error not a Todo
    todo.extend({ queryKey: ['other'], queryFn: () => 'text' })
  })

  test('gives its function only what a tab and the worker both have', () => {
    // @ts-expect-error their clients differ
    defineQuery({ queryKey: ['a'], queryFn: ({ client }) => client })
  })

  test('is a filter', () => {
    expectTypeOf(client.invalidateQueries(todo)).resolves.toBeVoid()
  })

  test('has a form for pages', () => {
    type Pages = InfiniteData<Todo, number> | undefined
    expectTypeOf(useInfiniteQuery(feed('a')).data).toEqualTypeOf<Pages>()
    expectTypeOf(client.getQueryData(feed('a').queryKey)).toEqualTypeOf<Pages>()
    // @ts-expect-error it has pages
    useQuery(feed('a'))
  })
})

test('defineMutation types its variables and its data', () => {
  expectTypeOf(useMutation(add).mutateAsync('a')).resolves.toEqualTypeOf<Todo>()
  add.extend({ onSuccess: (data) => expectTypeOf(data).toEqualTypeOf<Todo>() })
  // @ts-expect-error not a string
  void new MutationObserver(client, add).mutate(1)
  // @ts-expect-error not a list of keys
  add.extend({ invalidates: ['todos'] })
})

test('defineApi mirrors the methods of its object', () => {
  const { queries, mutations } = defineApi(api, { queries: { staleTime: 1 } })
  expectTypeOf<keyof typeof queries>().toEqualTypeOf<'version' | 'todos'>()
  expectTypeOf(queries.todos.get).parameters.toEqualTypeOf<[id: number, fields?: string[]]>()
  expectTypeOf(useSuspenseQuery(queries.todos.get(1)).data).toEqualTypeOf<Todo>()
  expectTypeOf(useSuspenseQuery(defineApi(() => api).queries.version()).data).toBeNumber()
  expectTypeOf(useMutation(mutations.todos.add).mutateAsync('a')).resolves.toEqualTypeOf<Todo>()
  useMutation(mutations.todos.clear).mutate()
  // @ts-expect-error not a string
  useMutation(mutations.todos.add).mutate(1)
  // @ts-expect-error it needs two arguments
  useMutation(mutations.todos.rename)
})

test('the worker takes definitions and the URL function, and so does a tab', () => {
  const defaultOptions = { queries: { queryFn: urlQueryFn() } }
  serve({ queries: [todo, feed], mutations: [add], defaultOptions })
  serve(defineApi(api).definitions)
  expectTypeOf(new QueryClient({ defaultOptions })).toEqualTypeOf<QueryClient>()
})

test('byIdentity keeps the type of its value', () => {
  expectTypeOf(byIdentity(api).value).toEqualTypeOf<typeof api>()
  // @ts-expect-error a primitive has no identity
  byIdentity('a')
})

test('refetchAll keeps the type of each result', async () => {
  const version = useQuery({ queryKey: ['version'], queryFn: api.version })
  const [first, second] = await refetchAll([useQuery(todo(1)), version])
  expectTypeOf(first.data).toEqualTypeOf<Todo | undefined>()
  expectTypeOf(second.data).toEqualTypeOf<number | undefined>()
})
