// typing.test.ts compiles this file against TanStack as well, so each claim holds for both.
import { describe, expectTypeOf, it } from 'vitest'
import * as core from '../../client/index.js'
import type { DataTag, InfiniteData, QueryFunctionContext, QueryKey } from '../../client/index.js'

interface Todo {
  id: number
  title: string
}
class HttpError extends Error {
  status = 500
}

const client = new core.QueryClient()
const queryKey = ['todos']
const fetchTodos = async (): Promise<Todo[]> => []
const todosKey = ['todos'] as DataTag<['todos'], Todo[], HttpError>
const paging = {
  queryKey,
  initialPageParam: 0,
  queryFn: async ({ pageParam }: { pageParam: number }) => ({ next: pageParam + 1 }),
  getNextPageParam: (page: { next: number }) => page.next,
}

describe('keys', () => {
  it('give their tagged data and error types to the client', () => {
    expectTypeOf(client.getQueryData(todosKey)).toEqualTypeOf<Todo[] | undefined>()
    expectTypeOf(client.getQueryState(todosKey)?.error).toEqualTypeOf<
      HttpError | null | undefined
    >()
    const written = client.setQueryData(todosKey, (old) => {
      expectTypeOf(old).toEqualTypeOf<Todo[] | undefined>()
      return old
    })
    expectTypeOf(written).toEqualTypeOf<Todo[] | undefined>()
    // @ts-expect-error -- not the tagged type
    client.setQueryData(todosKey, 'text')
    // @ts-expect-error -- nor may an updater return another
    client.setQueryData(todosKey, () => 1)
  })

  it('give unknown without a tag, unless a type is named', () => {
    expectTypeOf(client.getQueryData(queryKey)).toEqualTypeOf<unknown>()
    expectTypeOf(client.getQueryData<number>(queryKey)).toEqualTypeOf<number | undefined>()
    expectTypeOf(client.setQueryData<number>(queryKey, 1)).toEqualTypeOf<number | undefined>()
    expectTypeOf(client.getQueryState<number>(queryKey)?.data).toEqualTypeOf<number | undefined>()
    // @ts-expect-error -- a key is an array
    client.getQueryData('todos')
  })

  it('reach the query function with their exact type', () => {
    void client.fetchQuery({
      queryKey: ['todo', 1] as const,
      queryFn: (context) => {
        expectTypeOf(context.queryKey).toEqualTypeOf<readonly ['todo', 1]>()
        expectTypeOf(context.signal).toEqualTypeOf<AbortSignal>()
        expectTypeOf(context.client).toEqualTypeOf<core.QueryClient>()
        return 1
      },
    })
  })
})

describe('a query observer', () => {
  it('narrows its result by status and by flags', () => {
    const observer = new core.QueryObserver(client, { queryKey, queryFn: fetchTodos })
    const result = observer.getCurrentResult()
    expectTypeOf(result.data).toEqualTypeOf<Todo[] | undefined>()
    expectTypeOf(result.error).toEqualTypeOf<Error | null>()
    if (result.isSuccess) expectTypeOf(result.data).toEqualTypeOf<Todo[]>()
    if (result.status === 'error') expectTypeOf(result.error).toEqualTypeOf<Error>()
    if (result.isPending) expectTypeOf(result.data).toEqualTypeOf<undefined>()
    if (result.isLoading) expectTypeOf(result.status).toEqualTypeOf<'pending'>()
    if (result.isRefetchError) expectTypeOf(result.data).toEqualTypeOf<Todo[]>()
    if (result.isPlaceholderData) expectTypeOf(result.data).toEqualTypeOf<Todo[]>()
    if (!result.isPending && !result.isError) expectTypeOf(result.data).toEqualTypeOf<Todo[]>()
    expectTypeOf(observer.refetch).returns.resolves.toEqualTypeOf<
      core.QueryObserverResult<Todo[]>
    >()
  })

  it('takes its data type from select, while options still see what is cached', () => {
    const observer = new core.QueryObserver(client, {
      queryKey,
      queryFn: fetchTodos,
      select: (todos) => todos.length,
      staleTime: (query) => query.state.data?.[0]?.id ?? 'static',
    })
    observer.subscribe(({ data }) => expectTypeOf(data).toEqualTypeOf<number | undefined>())
    expectTypeOf(observer.getCurrentQuery().state.data).toEqualTypeOf<Todo[] | undefined>()
  })

  it('takes keepPreviousData, and may still have no data', () => {
    const options = { queryKey, queryFn: fetchTodos, placeholderData: core.keepPreviousData }
    const { data } = new core.QueryObserver<Todo[]>(client, options).getCurrentResult()
    expectTypeOf(data).toEqualTypeOf<Todo[] | undefined>()
  })

  it('keeps its data type beside skipToken', () => {
    const queryFn = Math.random() < 0.5 ? fetchTodos : core.skipToken
    const { data } = new core.QueryObserver(client, { queryKey, queryFn }).getCurrentResult()
    expectTypeOf(data).toEqualTypeOf<Todo[] | undefined>()
  })

  it('passes a named error type to its options', () => {
    new core.QueryObserver<Todo[], HttpError>(client, {
      queryKey,
      retry: (failures, error) => failures < 3 && error.status >= 500,
      throwOnError: (error) => error.status >= 500,
    })
  })

  it('refuses wrong options', () => {
    const options = { queryKey, queryFn: fetchTodos }
    // @ts-expect-error -- no key
    new core.QueryObserver(client, { queryFn: fetchTodos })
    // @ts-expect-error -- no such option
    new core.QueryObserver(client, { ...options, cacheTime: 1 })
    // @ts-expect-error -- neither a number nor 'static'
    new core.QueryObserver(client, { ...options, staleTime: 'forever' })
    // @ts-expect-error -- no such result field
    new core.QueryObserver(client, { ...options, notifyOnChangeProps: ['loading'] })
    // @ts-expect-error -- not the type of the data
    new core.QueryObserver<Todo[]>(client, { ...options, placeholderData: 'text' })
  })

  it('fits in a list, whose combine sees all results', () => {
    const observer = new core.QueriesObserver(client, [{ queryKey, queryFn: fetchTodos }], {
      combine: (results) => results.some((result) => result.isPending),
    })
    expectTypeOf(observer).toEqualTypeOf<core.QueriesObserver<boolean>>()
    expectTypeOf(observer.getCurrentResult()).toEqualTypeOf<core.QueryObserverResult[]>()
  })
})

describe("the client's fetch methods", () => {
  const options = { queryKey, queryFn: fetchTodos }

  it('resolve with the data', () => {
    expectTypeOf(client.query(options)).resolves.toEqualTypeOf<Todo[]>()
    expectTypeOf(client.fetchQuery(options)).resolves.toEqualTypeOf<Todo[]>()
    expectTypeOf(client.ensureQueryData(options)).resolves.toEqualTypeOf<Todo[]>()
    expectTypeOf(client.prefetchQuery(options)).resolves.toEqualTypeOf<void>()
    const count = client.query({ ...options, select: (todos) => todos.length })
    expectTypeOf(count).resolves.toEqualTypeOf<number>()
  })

  it('refuse the options of observers and of infinite queries', () => {
    // @ts-expect-error -- only observers poll
    void client.fetchQuery({ ...options, refetchInterval: 1 })
    // @ts-expect-error -- this takes fetchInfiniteQuery
    void client.fetchQuery({ ...options, initialPageParam: 0 })
  })
})

describe('an infinite query', () => {
  type Page = { next: number }

  it('has pages, and a page param of the type of the first', () => {
    const observer = new core.InfiniteQueryObserver(client, {
      queryKey,
      initialPageParam: 0,
      queryFn: ({ pageParam }) => {
        expectTypeOf(pageParam).toEqualTypeOf<number>()
        return { next: pageParam + 1 }
      },
      getNextPageParam: (page) => page.next,
    })
    const result = observer.getCurrentResult()
    expectTypeOf(result.data).toEqualTypeOf<InfiniteData<Page> | undefined>()
    expectTypeOf(result.hasNextPage).toEqualTypeOf<boolean>()
    if (result.isSuccess) expectTypeOf(result.isFetchNextPageError).toEqualTypeOf<false>()
    observer.subscribe((update) => expectTypeOf(update).toEqualTypeOf<typeof result>())
    expectTypeOf(observer.fetchNextPage).returns.resolves.toEqualTypeOf<typeof result>()
  })

  it('can be selected from, and fetched', () => {
    const observer = new core.InfiniteQueryObserver(client, {
      ...paging,
      select: (data) => data.pageParams,
    })
    type Pages = InfiniteData<Page, number>
    expectTypeOf(observer.getCurrentResult().data).toEqualTypeOf<number[] | undefined>()
    expectTypeOf(client.fetchInfiniteQuery(paging)).resolves.toEqualTypeOf<Pages>()
    expectTypeOf(client.ensureInfiniteQueryData(paging)).resolves.toEqualTypeOf<Pages>()
    expectTypeOf(client.infiniteQuery(paging)).resolves.toEqualTypeOf<Pages>()
    const count = client.infiniteQuery({ ...paging, select: (data) => data.pages.length })
    expectTypeOf(count).resolves.toEqualTypeOf<number>()
  })

  it('needs its paging options', () => {
    const { initialPageParam, getNextPageParam, queryFn } = paging
    // @ts-expect-error -- no initialPageParam
    new core.InfiniteQueryObserver(client, { queryKey, queryFn, getNextPageParam })
    // @ts-expect-error -- several pages need getNextPageParam
    void client.fetchInfiniteQuery({ queryKey, queryFn, initialPageParam, pages: 2 })
    // @ts-expect-error -- not the type of the page param
    new core.InfiniteQueryObserver(client, { ...paging, getNextPageParam: () => 'next' })
  })
})

describe('a streamed query', () => {
  async function* streamFn() {
    yield 'word'
  }

  it('holds a list of chunks, or what its reducer makes of them', () => {
    const list = core.experimental_streamedQuery({ streamFn })
    const length = core.experimental_streamedQuery({
      streamFn,
      initialValue: 0,
      reducer: (total, word) => total + word.length,
    })
    expectTypeOf(client.query({ queryKey, queryFn: list })).resolves.toEqualTypeOf<string[]>()
    expectTypeOf(client.query({ queryKey, queryFn: length })).resolves.toEqualTypeOf<number>()
    // @ts-expect-error -- a reducer needs an initial value
    core.experimental_streamedQuery({ streamFn, reducer: (total: number) => total })
  })
})

describe('a mutation', () => {
  const observer = new core.MutationObserver(client, {
    mutationFn: async (title: string): Promise<Todo> => ({ id: 1, title }),
    onMutate: async (title) => ({ length: title.length }),
    onSuccess: (todo, title, prepared, context) => {
      expectTypeOf([todo, title] as const).toEqualTypeOf<readonly [Todo, string]>()
      expectTypeOf(prepared).toEqualTypeOf<{ length: number }>()
      expectTypeOf(context.client).toEqualTypeOf<core.QueryClient>()
    },
    onError: (error, _title, prepared) => {
      expectTypeOf(error).toEqualTypeOf<Error>()
      expectTypeOf(prepared).toEqualTypeOf<{ length: number } | undefined>()
    },
  })

  it('takes the variables of its function', () => {
    expectTypeOf(observer.mutate('title')).resolves.toEqualTypeOf<Todo>()
    void observer.mutate('title', { onSuccess: (todo) => expectTypeOf(todo).toEqualTypeOf<Todo>() })
    void new core.MutationObserver(client, { mutationFn: async () => 1 }).mutate()
    // @ts-expect-error -- not the type of the variables
    void observer.mutate(1)
    // @ts-expect-error -- the variables are required
    void observer.getCurrentResult().mutate()
  })

  it('narrows its result', () => {
    const result = observer.getCurrentResult()
    expectTypeOf(result.context).toEqualTypeOf<{ length: number } | undefined>()
    if (result.isIdle) expectTypeOf(result.variables).toEqualTypeOf<undefined>()
    if (result.isPending) expectTypeOf(result.variables).toEqualTypeOf<string>()
    if (result.isSuccess) expectTypeOf(result.data).toEqualTypeOf<Todo>()
    if (result.isError) expectTypeOf(result.error).toEqualTypeOf<Error>()
  })
})

describe('filters', () => {
  it('give their predicate a query, and take any prefix of a typed key', () => {
    void client.invalidateQueries({
      queryKey: todosKey,
      refetchType: 'none',
      predicate: (query) => {
        expectTypeOf(query).toEqualTypeOf<core.Query>()
        return true
      },
    })
    type Filters = core.QueryFilters<readonly ['todos', number]>
    expectTypeOf({ queryKey: ['todos'] as const }).toExtend<Filters>()
    expectTypeOf({ queryKey: ['todos', 1] as const }).toExtend<Filters>()
    expectTypeOf({ queryKey: ['users'] as const }).not.toExtend<Filters>()
  })

  it('read and write many queries of a named type', () => {
    type Pairs = [QueryKey, number | undefined][]
    expectTypeOf(client.getQueriesData<number>({ queryKey })).toEqualTypeOf<Pairs>()
    expectTypeOf(client.setQueriesData<number>({ queryKey }, (n) => n)).toEqualTypeOf<Pairs>()
    expectTypeOf(client.getQueryCache().find<number>({ queryKey })?.state.data).toEqualTypeOf<
      number | undefined
    >()
  })

  it('refuse wrong values', () => {
    // @ts-expect-error -- no such type
    client.isFetching({ type: 'stale' })
    // @ts-expect-error -- only invalidation has refetchType
    void client.refetchQueries({ refetchType: 'all' })
    // @ts-expect-error -- no such status
    client.isMutating({ status: 'loading' })
    // @ts-expect-error -- find needs a key
    client.getQueryCache().find({ stale: true })
  })
})

describe('caches and defaults', () => {
  it('narrow events by type', () => {
    client.getQueryCache().subscribe((event) => {
      if (event.type === 'updated' && event.action.type === 'success') {
        expectTypeOf(event.action.manual).toEqualTypeOf<boolean | undefined>()
      }
      // @ts-expect-error -- only updates have an action
      if (event.type === 'added') void event.action
    })
    client.getMutationCache().subscribe((event) => {
      if (event.type === 'added') expectTypeOf(event.mutation.mutationId).toEqualTypeOf<number>()
    })
  })

  it('type their callbacks and options', () => {
    new core.QueryClient({
      queryCache: new core.QueryCache({
        onError: (error, query) => void [error.message, query.meta?.label, query.queryHash],
      }),
      mutationCache: new core.MutationCache({
        onSuccess: (_data, _variables, _prepared, mutation, { client }) =>
          client.invalidateQueries({ queryKey: mutation.options.mutationKey }),
      }),
      defaultOptions: {
        queries: { queryFn: ({ queryKey }: QueryFunctionContext) => queryKey },
        dehydrate: { serializeData: (data: Date) => data.getTime() },
        hydrate: { deserializeData: (data: number) => new Date(data) },
      },
    })
    client.setMutationDefaults(['save'], { mutationFn: async (todo: Todo) => todo.id })
    client.setQueryDefaults(queryKey, { queryFn: fetchTodos, staleTime: 1 })
    core.hydrate(client, core.dehydrate(client))
    // @ts-expect-error -- defaults have no key
    client.setDefaultOptions({ queries: { queryKey } })
  })
})
