// typing.test.ts compiles this file against TanStack as well, so each claim holds for both.
import { describe, expectTypeOf, test } from 'vitest'
import * as lib from './index.js'
import type {
  InfiniteData,
  QueryKey,
  UseInfiniteQueryOptions,
  UseMutationOptions,
  UseQueryOptions,
  UseQueryResult,
  UseSuspenseQueryOptions,
} from './index.js'

interface Todo {
  id: number
  title: string
}
interface Page {
  todos: Todo[]
  next?: number
}
class HttpError extends Error {
  status = 500
}
type Rest<TOptions> = Omit<TOptions, 'queryKey' | 'queryFn'>
type Paging = 'initialPageParam' | 'getNextPageParam'

declare const isOn: boolean
declare const ids: number[]
declare const maybeId: number | undefined
declare function fetchTodo(id: number): Promise<Todo>
declare function fetchPage(cursor: number): Promise<Page>
declare function saveTodo(todo: Todo): Promise<Todo>

const client = new lib.QueryClient()
const name = { queryKey: ['name'], queryFn: async () => 'ada' }
const todo = (id: number) =>
  lib.queryOptions({ queryKey: ['todo', id] as const, queryFn: () => fetchTodo(id) })
const feed = lib.infiniteQueryOptions({
  queryKey: ['feed'],
  queryFn: ({ pageParam }) => fetchPage(pageParam),
  initialPageParam: 0,
  getNextPageParam: (page) => page.next,
})

describe('a filter', () => {
  test('takes a key that is a union of tuples of different lengths', () => {
    const queryKey = isOn ? (['todos'] as const) : (['todos', 1] as const)
    void client.invalidateQueries({ queryKey })
    void client.refetchQueries({ queryKey })
    void client.resetQueries({ queryKey })
    void client.cancelQueries({ queryKey })
    client.removeQueries({ queryKey })
    client.getQueriesData({ queryKey })
    client.setQueriesData({ queryKey }, 1)
    client.isFetching({ queryKey })
    client.getQueryCache().findAll({ queryKey })
    client.getQueryCache().find({ queryKey })
    lib.useIsFetching({ queryKey })
    client.isMutating({ mutationKey: queryKey })
  })

  test('takes a union of keys of any other shapes', () => {
    type Key =
      | ['a']
      | ['b', number]
      | readonly ['c', string, { page: number }]
      | ['d', number?]
      | ['e', ...string[]]
      | []
    const invalidate = (queryKey: Key) => client.invalidateQueries({ queryKey })
    void invalidate(['a'])
    void client.invalidateQueries({ queryKey: isOn ? ['todos'] : ['todos', 1] })
    void client.invalidateQueries({ queryKey: isOn ? todo(1).queryKey : feed.queryKey })
    void client.invalidateQueries({ queryKey: isOn ? todo(1).queryKey : undefined })
    void client.invalidateQueries(isOn ? { queryKey: ['a'] as const } : { queryKey: ['b', 1] })
    for (const queryKey of [['a'], ['b', 1]] as const) client.removeQueries({ queryKey })
  })

  test('with a named key type takes each start of that key, and no other key', () => {
    type Filters = lib.QueryFilters<readonly ['todo', number, string]>
    expectTypeOf<{ queryKey: readonly ['todo'] }>().toExtend<Filters>()
    expectTypeOf<{ queryKey: ['todo', 1] }>().toExtend<Filters>()
    expectTypeOf<{ queryKey: ['user'] }>().not.toExtend<Filters>()
    void client.invalidateQueries<['todo', number]>({ queryKey: ['todo'] })
  })

  test('can be generic, prepared or made of options', () => {
    const invalidate = <TKey extends QueryKey>(queryKey: TKey) =>
      client.invalidateQueries({ queryKey })
    const pass = <TKey extends QueryKey>(filters: lib.QueryFilters<TKey>) => [
      client.cancelQueries(filters),
      client.isFetching(filters),
      client.getQueriesData(filters),
    ]
    void [invalidate(['a']), pass({})]
    void client.invalidateQueries(todo(1))
    void client.cancelQueries(feed)
    lib.useIsFetching(todo(1))
    const filters: lib.InvalidateQueryFilters = { predicate: ({ queryKey }) => queryKey[0] === 1 }
    void client.invalidateQueries(filters)
    const lists = client.getQueriesData<Todo[]>({ queryKey: ['todos'] })
    expectTypeOf(lists).toEqualTypeOf<[QueryKey, Todo[] | undefined][]>()
    client.setQueriesData<Todo[]>(filters, (old) => old?.slice(1))
    for (const [key, data] of lists) client.setQueryData(key, data)
  })
})

describe('options that name only the type of a page', () => {
  test('give pages', () => {
    void ((options: UseInfiniteQueryOptions<number>) =>
      expectTypeOf(lib.useInfiniteQuery(options).data?.pages).toEqualTypeOf<number[] | undefined>())
  })

  test('give pages in a suspense hook', () => {
    void ((options: lib.UseSuspenseInfiniteQueryOptions<number>) =>
      expectTypeOf(lib.useSuspenseInfiniteQuery(options).data.pages).toEqualTypeOf<number[]>())
  })
})

describe('a wrapper of useQuery', () => {
  test('spreads the rest of the options', () => {
    void ((rest?: Rest<UseQueryOptions<string>>, some?: Partial<UseQueryOptions<string>>) => {
      expectTypeOf(lib.useQuery({ ...name, ...rest })).toEqualTypeOf<UseQueryResult<string>>()
      expectTypeOf(lib.useQuery({ ...rest, ...name })).toEqualTypeOf<UseQueryResult<string>>()
      expectTypeOf(lib.useQuery({ ...name, ...some })).toEqualTypeOf<UseQueryResult<string>>()
      expectTypeOf(lib.useQuery(lib.queryOptions({ ...name, ...rest })).data).toEqualTypeOf<
        string | undefined
      >()
    })
  })

  test('is generic in what it selects', () => {
    const useTodo = <TData = Todo>(rest?: Rest<UseQueryOptions<Todo, HttpError, TData>>) =>
      lib.useQuery({ queryKey: ['todo'], queryFn: () => fetchTodo(1), ...rest })
    expectTypeOf(useTodo({ select: ({ id }) => id })).toEqualTypeOf<
      UseQueryResult<number, HttpError>
    >()
    const useSelected = <TData>(select: (todo: Todo) => TData) =>
      lib.useQuery({ ...todo(1), select })
    expectTypeOf(useSelected(({ title }) => title).data).toEqualTypeOf<string | undefined>()
  })

  test('is generic in everything', () => {
    function useAll<TFnData, TError, TData, TKey extends QueryKey>(
      options: UseQueryOptions<TFnData, TError, TData, TKey>,
    ): UseQueryResult<TData, TError> {
      lib.useQuery(options)
      new lib.QueryObserver(client, options)
      return lib.useQuery({ retry: 1, ...options })
    }
    function useParts<TFnData, TKey extends [string, Record<string, unknown>?], TData = TFnData>(
      queryKey: TKey,
      load: (params: TKey[1]) => Promise<TFnData>,
      rest?: Rest<UseQueryOptions<TFnData, Error, TData, TKey>>,
    ) {
      return lib.useQuery({ queryKey, queryFn: () => load(queryKey[1]), ...rest })
    }
    expectTypeOf(useAll<string, Error, string, string[]>(name).data).toEqualTypeOf<
      string | undefined
    >()
    expectTypeOf(useParts(['a'], async () => 1).data).toEqualTypeOf<number | undefined>()
  })

  test('takes each kind of prepared options', () => {
    function useEach<TFnData, TError, TData, TKey extends QueryKey>(
      defined: lib.DefinedInitialDataOptions<TFnData, TError, TData, TKey>,
      plain: lib.UndefinedInitialDataOptions<TFnData, TError, TData, TKey>,
      suspense: UseSuspenseQueryOptions<TFnData, TError, TData, TKey>,
      execute: lib.QueryExecuteOptions<TFnData, TError, TData, TFnData, TKey>,
      fetch: lib.FetchQueryOptions<TFnData, TError, TData, TKey>,
    ): [TData, TData | undefined, TData, Promise<TData>, Promise<TData>] {
      return [
        lib.useQuery(defined).data,
        lib.useQuery(plain).data,
        lib.useSuspenseQuery(suspense).data,
        client.query(execute),
        client.fetchQuery(fetch),
      ]
    }
    void useEach
  })

  test('has a generic key and a named data type', () => {
    function useKeyed<TData, TKey extends QueryKey>(queryKey: TKey, queryFn: () => TData) {
      void client.query({ queryKey, queryFn })
      client.getQueryData<TData>(queryKey)
      client.setQueryData<TData>(queryKey, (old) => old)
      lib.useSuspenseQuery({ queryKey, queryFn })
      return lib.useQuery<TData, HttpError>({ queryKey, queryFn })
    }
    expectTypeOf(useKeyed(['a'], () => 1).error).toEqualTypeOf<HttpError | null>()
  })

  test('reuses the key of other options for other data', () => {
    const { queryKey } = todo(1)
    const length = lib.useQuery({ queryKey: [...queryKey, 'length'], queryFn: () => 1 })
    expectTypeOf(length.data).toEqualTypeOf<number | undefined>()
    lib.useQuery({ ...todo(1), queryFn: async () => ({ id: 1, title: '', isDone: true }) })
    lib.useQuery<Todo | null>({ queryKey, queryFn: async () => null })
    lib.useQuery({ queryKey, queryFn: async (): Promise<Todo | null> => null })
    lib.useQuery<{ id: number }>({ queryKey, enabled: false })
  })
})

describe('prepared options', () => {
  test('fit the option types', () => {
    const a: UseQueryOptions<Todo, Error, Todo, readonly ['todo', number]> = todo(1)
    const b: lib.AnyUseQueryOptions = todo(1)
    const c: lib.AnyUseSuspenseQueryOptions = todo(1)
    const d: lib.AnyUseInfiniteQueryOptions = feed
    const e = { ...name, staleTime: 'static' } satisfies UseQueryOptions<string>
    expectTypeOf([a, b, c, d, e]).toBeArray()
  })

  test('can be configured by a type derived from their factory', () => {
    type Config<TFactory extends (...args: never[]) => unknown> = Rest<ReturnType<TFactory>>
    const useTodo = (config?: Config<typeof todo>) => lib.useQuery({ ...todo(1), ...config })
    expectTypeOf(useTodo({ enabled: false }).data).toEqualTypeOf<Todo | undefined>()
  })

  test('take a skipToken, placeholders and initial data that may be absent', () => {
    const { data } = lib.useQuery({
      queryKey: ['todo', maybeId],
      queryFn: maybeId ? () => fetchTodo(maybeId) : lib.skipToken,
      placeholderData: lib.keepPreviousData,
      initialData: () => client.getQueryData<Todo[]>(['todos'])?.[0],
      refetchInterval: (query) => (query.state.data?.id ? 1000 : false),
      enabled: (query) => query.state.status !== 'error',
      retry: (count, error) => error instanceof HttpError && count < 2,
    })
    expectTypeOf(data).toEqualTypeOf<Todo | undefined>()
    const list = lib.useQuery({ queryKey: ['l'], queryFn: async () => [1], initialData: [] })
    expectTypeOf(list.data).toEqualTypeOf<number[]>()
  })

  test('serve the client and the prefetch hooks', async () => {
    expectTypeOf(await client.query(todo(1))).toEqualTypeOf<Todo>()
    expectTypeOf(await client.query({ ...todo(1), select: ({ id }) => id })).toBeNumber()
    expectTypeOf(await client.ensureQueryData(todo(1))).toEqualTypeOf<Todo>()
    expectTypeOf((await client.infiniteQuery(feed)).pages).toEqualTypeOf<Page[]>()
    expectTypeOf((await client.fetchInfiniteQuery(feed)).pages).toEqualTypeOf<Page[]>()
    await client.infiniteQuery({ ...feed, pages: 2 })
    lib.usePrefetchQuery(todo(1))
    lib.usePrefetchInfiniteQuery({ ...feed, pages: 2 })
    client.setQueryData(feed.queryKey, (old) => old && { ...old, pages: old.pages.slice(1) })
  })
})

describe('a wrapper of useInfiniteQuery', () => {
  test('spreads the rest of the options', () => {
    type Options<TData> = UseInfiniteQueryOptions<Page, Error, TData, QueryKey, number>
    const useFeed = <TData = InfiniteData<Page>>(rest?: Omit<Rest<Options<TData>>, Paging>) =>
      lib.useInfiniteQuery({
        queryKey: ['feed'],
        queryFn: ({ pageParam }) => fetchPage(pageParam),
        initialPageParam: 0,
        getNextPageParam: (page) => page.next,
        ...rest,
      })
    expectTypeOf(useFeed().data?.pages).toEqualTypeOf<Page[] | undefined>()
    const flat = useFeed({ select: ({ pages }) => pages.flatMap(({ todos }) => todos) })
    expectTypeOf(flat.data).toEqualTypeOf<Todo[] | undefined>()
  })

  test('is generic in everything', () => {
    function useAll<TFnData, TError, TData, TKey extends QueryKey, TParam>(
      options: UseInfiniteQueryOptions<TFnData, TError, TData, TKey, TParam>,
      suspense: lib.UseSuspenseInfiniteQueryOptions<TFnData, TError, TData, TKey, TParam>,
    ): [lib.UseInfiniteQueryResult<TData, TError>, TData] {
      lib.infiniteQueryOptions(options)
      return [lib.useInfiniteQuery(options), lib.useSuspenseInfiniteQuery(suspense).data]
    }
    void useAll
  })

  test('has a cursor that starts as null, and a persister', () => {
    const result = lib.useInfiniteQuery({
      queryKey: ['feed'],
      queryFn: async ({ pageParam }) => ({ cursor: pageParam ?? 'a' }),
      initialPageParam: null as string | null,
      getNextPageParam: (page) => page.cursor,
      placeholderData: lib.keepPreviousData,
      persister: (queryFn, context) => queryFn(context as never),
    })
    expectTypeOf(result.data?.pages).toEqualTypeOf<{ cursor: string }[] | undefined>()
    expectTypeOf(result).toExtend<UseQueryResult<InfiniteData<{ cursor: string }>>>()
  })
})

describe('an entry of useQueries', () => {
  test('spreads the rest of the options', () => {
    void ((rest: Rest<UseQueryOptions<string>>, some?: Partial<UseQueryOptions<string>>) => {
      const [first, second, third] = lib.useQueries({
        queries: [{ ...name, ...rest }, todo(1), { ...name, ...some }],
      })
      expectTypeOf(first.data).toEqualTypeOf<string | undefined>()
      expectTypeOf(second.data).toEqualTypeOf<Todo | undefined>()
      expectTypeOf(third.data).toEqualTypeOf<string | undefined>()
      const list = lib.useQueries({
        queries: ids.map((id) => ({ queryKey: ['name', id], queryFn: async () => 'a', ...rest })),
      })
      expectTypeOf(list[0]!.data).toEqualTypeOf<string | undefined>()
      const [inline] = lib.useQueries({
        queries: [{ queryKey: ['name'], queryFn: async () => 'a', ...rest }],
      })
      expectTypeOf(inline.data).toEqualTypeOf<string | undefined>()
    })
  })

  test('spreads the rest of options that select and name their error', () => {
    void ((rest: Rest<UseQueryOptions<string, HttpError, number>>) => {
      const [result] = lib.useQueries({ queries: [{ ...name, ...rest }] })
      expectTypeOf(result).toEqualTypeOf<UseQueryResult<number, HttpError>>()
    })
  })

  test('is typed as the options of useQuery', () => {
    void ((one: UseQueryOptions<string>, many: UseQueryOptions<Todo, HttpError>[]) => {
      const [first] = lib.useQueries({ queries: [one, todo(1)] })
      expectTypeOf(first.data).toEqualTypeOf<string | undefined>()
      const list = lib.useQueries({ queries: many })
      expectTypeOf(list).toEqualTypeOf<UseQueryResult<Todo, HttpError>[]>()
    })
    void ((queries: UseQueryOptions[], any: lib.AnyUseQueryOptions[]) => {
      expectTypeOf(lib.useQueries({ queries })[0]!.data).toBeUnknown()
      lib.useQueries({ queries: any })
    })
  })

  test('is generic', () => {
    function useMany<TData>(queries: UseQueryOptions<TData>[]) {
      return lib.useQueries({ queries })
    }
    function useLoaded<TData>(
      load: (id: number) => Promise<TData>,
      rest: Rest<UseQueryOptions<TData>>,
    ) {
      return lib.useQueries({
        queries: ids.map((id) => ({ queryKey: [id], queryFn: () => load(id), ...rest })),
      })
    }
    function useList<TEntries extends unknown[]>(
      queries: readonly [...lib.QueriesOptions<TEntries>],
    ) {
      return lib.useQueries<TEntries>({ queries })
    }
    expectTypeOf(useMany<string>([name])[0]!.data).toEqualTypeOf<string | undefined>()
    expectTypeOf(useLoaded(fetchTodo, {})[0]!.data).toEqualTypeOf<Todo | undefined>()
    void useList
  })

  test('comes from a list that is dynamic, conditional or mixed', () => {
    const { todos, isPending } = lib.useQueries({
      queries: isOn ? ids.map(todo) : [],
      combine: (results) => ({
        todos: results.flatMap(({ data }) => data ?? []),
        isPending: results.some((result) => result.isPending),
      }),
    })
    expectTypeOf(todos).toEqualTypeOf<Todo[]>()
    expectTypeOf(isPending).toBeBoolean()
    const [first, ...others] = lib.useQueries({ queries: [name, ...ids.map(todo)] })
    expectTypeOf(first?.data).toExtend<string | Todo | undefined>()
    expectTypeOf(others[0]!.data).toExtend<string | Todo | undefined>()
    const titles = lib.useSuspenseQueries({
      queries: ids.map((id) => ({ ...todo(id), select: ({ title }: Todo) => title })),
      combine: (results) => results.map(({ data }) => data),
    })
    expectTypeOf(titles).toEqualTypeOf<string[]>()
  })

  test('has a combine that is declared apart', () => {
    const combine = (results: UseQueryResult<Todo>[]) => results.length
    expectTypeOf(lib.useQueries({ queries: ids.map(todo), combine })).toBeNumber()
  })

  test('has callbacks, a placeholder or a skipToken', () => {
    const [first, second] = lib.useQueries({
      queries: [
        { ...todo(1), placeholderData: { id: 0, title: '' }, enabled: isOn },
        {
          queryKey: ['name'],
          queryFn: isOn ? name.queryFn : lib.skipToken,
          retry: (n: number) => n < 2,
        },
      ],
    })
    expectTypeOf(first.data).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(second.data).toEqualTypeOf<string | undefined>()
  })

  test('comes from a factory that adds a field of its own', () => {
    const queries = ids.map((id) => ({ ...todo(id), label: 'todo' }))
    expectTypeOf(lib.useQueries({ queries })[0]!.data).toEqualTypeOf<Todo | undefined>()
    const labelled = { ...name, label: 'name' }
    const [first, second] = lib.useQueries({ queries: [labelled, todo(1)] })
    expectTypeOf(first.data).toEqualTypeOf<string | undefined>()
    expectTypeOf(second.data).toEqualTypeOf<Todo | undefined>()
  })
})

describe('a wrapper of useMutation', () => {
  test('rolls back with what onMutate returned', () => {
    const { mutate, context } = lib.useMutation({
      mutationFn: saveTodo,
      onMutate: async (next, { client }) => ({
        before: client.getQueryData(todo(next.id).queryKey),
      }),
      onError: (_error, next, result) =>
        client.setQueryData(todo(next.id).queryKey, result?.before),
      onSettled: () => client.invalidateQueries({ queryKey: ['todo'] }),
    })
    expectTypeOf(context).toEqualTypeOf<{ before: Todo | undefined } | undefined>()
    mutate({ id: 1, title: '' }, { onSuccess: (saved) => expectTypeOf(saved.id).toBeNumber() })
  })

  test("passes on its caller's callbacks", () => {
    function useSave<TResult>(
      rest: Omit<UseMutationOptions<Todo, HttpError, Todo, TResult>, 'mutationFn'> = {},
    ): lib.UseMutationResult<Todo, HttpError, Todo, TResult> {
      return lib.useMutation({
        ...rest,
        mutationFn: saveTodo,
        onSuccess: (...args) => rest.onSuccess?.(...args),
      })
    }
    expectTypeOf(useSave({ onMutate: () => 1 }).context).toEqualTypeOf<number | undefined>()
  })

  test('is generic in everything', () => {
    function useAll<TData, TError, TVariables, TResult>(
      options: UseMutationOptions<TData, TError, TVariables, TResult>,
      variables: TVariables,
      callbacks: lib.MutateOptions<TData, TError, TVariables, TResult>,
    ): Promise<TData> {
      const { mutate, mutateAsync } = lib.useMutation(options)
      mutate(variables)
      mutate(variables, callbacks)
      return mutateAsync(variables)
    }
    expectTypeOf(
      useAll({ mutationFn: saveTodo }, { id: 1, title: '' }, {}),
    ).resolves.toEqualTypeOf<Todo>()
  })

  test('shares prepared options with the filters and the defaults', () => {
    const save = lib.mutationOptions({ mutationKey: ['save'], mutationFn: saveTodo })
    client.setMutationDefaults(save.mutationKey, save)
    expectTypeOf(lib.useIsMutating(save)).toBeNumber()
    const pending = lib.useMutationState({
      filters: { ...save, status: 'pending' },
      select: ({ state }) => state.variables as Todo,
    })
    expectTypeOf(pending).toEqualTypeOf<Todo[]>()
    const mutate: lib.UseMutateFunction<Todo, Error, Todo> = lib.useMutation(save).mutate
    const onClick: () => void = lib.useMutation({ mutationFn: async () => 1 }).mutate
    void [mutate, onClick]
  })
})

describe('results', () => {
  test('fit wider result types, and narrow when destructured', () => {
    expectTypeOf(lib.useQuery(todo(1))).toExtend<UseQueryResult>()
    expectTypeOf(lib.useQuery({ ...name, initialData: '' })).toExtend<UseQueryResult<string>>()
    expectTypeOf(lib.useSuspenseQuery(name)).toExtend<lib.UseSuspenseQueryResult>()
    const { data, isPending, isError } = lib.useQuery(todo(1))
    if (!isPending && !isError) expectTypeOf(data).toEqualTypeOf<Todo>()
    const dataOf = <TData>(result: UseQueryResult<TData>): TData | null =>
      result.isSuccess ? result.data : null
    expectTypeOf(dataOf(lib.useQuery(name))).toEqualTypeOf<string | null>()
    const savedOf = <TData>(result: lib.UseMutationResult<TData, Error, Todo>): TData | null =>
      result.isSuccess ? result.data : null
    expectTypeOf(savedOf(lib.useMutation({ mutationFn: saveTodo }))).toEqualTypeOf<Todo | null>()
  })
})

describe('a client', () => {
  test('takes typed defaults, caches and hydration options', () => {
    const defaultOptions: lib.DefaultOptions = {
      queries: { queryFn: ({ queryKey: [path] }) => path, throwOnError: (error) => !error.message },
      mutations: { onError: (error) => error.message },
      dehydrate: { serializeData: JSON.stringify, shouldDehydrateQuery: ({ meta }) => !meta },
      hydrate: { deserializeData: JSON.parse },
    }
    const configured = new lib.QueryClient({
      defaultOptions,
      queryCache: new lib.QueryCache({ onError: (error, query) => [error.name, query.meta] }),
      mutationCache: new lib.MutationCache({
        onSuccess: (_data, _variables, _result, { options }) =>
          client.invalidateQueries({ queryKey: options.mutationKey }),
      }),
    })
    expectTypeOf(lib.dehydrate(configured)).toEqualTypeOf<lib.DehydratedState>()
  })
})

describe('the page params of an infinite query', () => {
  const paging = {
    queryKey: ['feed'],
    queryFn: ({ pageParam }: { pageParam: number }) => fetchPage(pageParam),
    initialPageParam: 0,
    getNextPageParam: (page: Page) => page.next,
  }
  const initialData = { pages: [] as Page[], pageParams: [0] }
  type Pages = InfiniteData<Page, number>

  test('have the type of the first', () => {
    expectTypeOf(lib.useInfiniteQuery(paging).data).toEqualTypeOf<Pages | undefined>()
    expectTypeOf(lib.useInfiniteQuery({ ...paging, initialData }).data).toEqualTypeOf<Pages>()
    expectTypeOf(lib.useSuspenseInfiniteQuery(paging).data).toEqualTypeOf<Pages>()
  })

  test('keep it through prepared options', () => {
    expectTypeOf(lib.useInfiniteQuery(feed).data).toEqualTypeOf<Pages | undefined>()
    expectTypeOf(lib.useSuspenseInfiniteQuery(feed).data).toEqualTypeOf<Pages>()
    const seeded = lib.infiniteQueryOptions({ ...paging, initialData })
    expectTypeOf(lib.useInfiniteQuery(seeded).data).toEqualTypeOf<Pages>()
    const queryFn = isOn ? paging.queryFn : lib.skipToken
    const skipped = lib.infiniteQueryOptions({ ...paging, queryFn })
    expectTypeOf(lib.useInfiniteQuery(skipped).data).toEqualTypeOf<Pages | undefined>()
    expectTypeOf(client.infiniteQuery(feed)).resolves.toEqualTypeOf<Pages>()
  })

  test('keep it in the key', () => {
    const params: number[] | undefined = client.getQueryData(feed.queryKey)?.pageParams
    expectTypeOf(client.getQueryData(feed.queryKey)?.pages).toEqualTypeOf<Page[] | undefined>()
    client.setQueryData(feed.queryKey, (old: Pages | undefined) => old)
    void params
  })

  test('are as the type arguments say', () => {
    expectTypeOf(
      lib.useInfiniteQuery<Page, Error, InfiniteData<Page>, QueryKey, number>(paging).data,
    ).toEqualTypeOf<InfiniteData<Page> | undefined>()
    function useNamed<TData>(options: UseInfiniteQueryOptions<Page, Error, TData>) {
      return lib.useInfiniteQuery<Page, Error, TData>(
        lib.infiniteQueryOptions<Page, Error, TData>(options),
      )
    }
    expectTypeOf<ReturnType<typeof useNamed<string>>['data']>().toEqualTypeOf<string | undefined>()
    void useNamed
  })
})

describe('code that reads the caches', () => {
  test('reads the variables and the data of a mutation', () => {
    const found = client.getMutationCache().find({ mutationKey: ['save'] })
    expectTypeOf(found?.state.variables).toBeAny()
    expectTypeOf(client.isMutating({ predicate: ({ state }) => state.data.id === 1 })).toBeNumber()
    const typed = (mutation: lib.Mutation<Todo, HttpError>) => mutation.state.data?.id === 1
    client.isMutating({ predicate: typed })
    client.getMutationCache().subscribe((event) => event.mutation?.state.variables.id)
  })

  test('narrows events and keeps queries', () => {
    const seen: lib.Query[] = []
    client.getQueryCache().subscribe((event) => {
      seen.push(event.query)
      if (event.type === 'updated' && event.action.type === 'success') void event.action.manual
      if (event.type === 'observerAdded') void event.observer.options.enabled
    })
    const query = client.getQueryCache().find<Todo>({ queryKey: todo(1).queryKey })
    expectTypeOf(query?.state.data).toEqualTypeOf<Todo | undefined>()
    query?.setState({ isInvalidated: true })
    query?.setData({ id: 1, title: '' }, { manual: true })
  })

  test('has generic helpers for optimistic updates', () => {
    function edit<TData>(queryKey: lib.DataTag<QueryKey, TData>, change: (old: TData) => TData) {
      const before = client.getQueryData<TData>(queryKey)
      client.setQueryData<TData>(queryKey, (old) => old && change(old))
      return before
    }
    function load<TFnData, TKey extends QueryKey>(
      options: lib.EnsureQueryDataOptions<TFnData, Error, TFnData, TKey>,
    ) {
      return client.ensureQueryData(options)
    }
    function editAll<TData, TKey extends QueryKey>(
      filters: lib.QueryFilters<TKey>,
      updater: lib.Updater<TData | undefined, TData | undefined>,
    ) {
      client.setQueriesData(filters, updater)
      return client.setQueriesData<TData>(filters, updater)
    }
    expectTypeOf(load(todo(1))).resolves.toEqualTypeOf<Todo>()
    void [edit, editAll]
  })

  test('extends the option and result types', () => {
    interface Options<TData> extends lib.MutateOptions<TData>, lib.InvalidateOptions {
      toast?: string
    }
    interface Saved<TData> extends lib.MutationObserverSuccessResult<TData> {
      at: number
    }
    interface Listed<TData>
      extends Partial<UseQueryOptions<TData>>, Pick<lib.RefetchQueryFilters, 'exact'> {
      limit: number
    }
    expectTypeOf<Options<Todo>>().toHaveProperty('onSuccess')
    expectTypeOf<Saved<Todo>['data']>().toEqualTypeOf<Todo>()
    expectTypeOf<Listed<Todo>>().toHaveProperty('select')
  })

  test('derives types from the hooks', () => {
    type Options = Parameters<typeof lib.useQuery<Todo>>[0]
    type Result = ReturnType<typeof lib.useQuery<Todo>>
    type Paged = ReturnType<typeof lib.useInfiniteQuery<Page>>
    expectTypeOf<Options['queryKey']>().toExtend<QueryKey>()
    expectTypeOf<Result['data']>().toEqualTypeOf<Todo | undefined>()
    expectTypeOf<Paged['data']>().toEqualTypeOf<InfiniteData<Page> | undefined>()
    const filters: Parameters<typeof client.invalidateQueries>[0] = { queryKey: ['a'] }
    const props: Parameters<typeof lib.QueryClientProvider>[0] = { client }
    void [filters, props]
  })

  test('has query functions with an annotated context', () => {
    const keys = { one: (id: number) => [{ scope: 'todo', id }] as const }
    type Key = ReturnType<typeof keys.one>
    const load = ({ queryKey: [{ id }] }: lib.QueryFunctionContext<Key>) => fetchTodo(id)
    const page = ({ pageParam }: lib.QueryFunctionContext<Key, number>) => fetchPage(pageParam)
    expectTypeOf(lib.useQuery({ queryKey: keys.one(1), queryFn: load }).data).toEqualTypeOf<
      Todo | undefined
    >()
    const [listed] = lib.useQueries({ queries: [{ queryKey: keys.one(1), queryFn: load }] })
    expectTypeOf(listed.data).toEqualTypeOf<Todo | undefined>()
    const paged = lib.useInfiniteQuery({
      queryKey: keys.one(1),
      queryFn: page,
      initialPageParam: 0,
      getNextPageParam: (last) => last.next,
    })
    expectTypeOf(paged.data?.pages).toEqualTypeOf<Page[] | undefined>()
    const queryKey = isOn ? (['a'] as const) : (['b', 1] as const)
    lib.useQuery({ queryKey, queryFn: () => 1 })
    lib.useQueries({ queries: [{ queryKey, queryFn: () => 1 }] })
    client.setQueryData(queryKey, 1)
    void client.query({ queryKey, queryFn: () => 1 })
  })
})
