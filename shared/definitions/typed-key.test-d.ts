import { describe, expectTypeOf, test } from 'vitest'
import { dataTagSymbol, QueryClient, QueryObserver, typedKey } from '../../client/index.js'
import { urlQueryFn, type QueryFilters } from '../../client/index.js'
import { queryOptions, useQueries, useQuery, useSuspenseQuery } from '../../client/react/index.js'
import { serve } from '../../worker/index.js'

interface Todo {
  id: number
  status: 'open' | 'done'
}

const client = new QueryClient()
const queryKey = typedKey<Todo>(['todo', 1])
declare const todo: Todo
const right = async (): Promise<Todo> => todo
const unrelated = async (): Promise<string> => ''
const wider = async (): Promise<{ id: number }> => todo
const nullable = async (): Promise<Todo | null> => null

describe('a typed key', () => {
  test('types reads and writes', () => {
    expectTypeOf(client.getQueryData(queryKey)).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(client.getQueryState(queryKey)!.data).toEqualTypeOf<Todo | undefined>()
    client.setQueryData(queryKey, (old) => {
      expectTypeOf(old).toEqualTypeOf<Todo | undefined>()
      return old
    })
    // @ts-expect-error not a Todo
    client.setQueryData(queryKey, { id: 1 })
  })

  test('types filters', () => {
    expectTypeOf(client.getQueriesData({ queryKey })[0]![1]).toEqualTypeOf<Todo | undefined>()
    client.setQueriesData({ queryKey }, (old) => {
      expectTypeOf(old).toEqualTypeOf<Todo | undefined>()
      return old
    })
    // @ts-expect-error not a Todo
    client.setQueriesData({ queryKey }, 'text')
    void client.invalidateQueries({
      queryKey,
      predicate: ({ state }) => {
        expectTypeOf(state.data).toEqualTypeOf<Todo | undefined>()
        return true
      },
    })
    // @ts-expect-error a Todo has no such field
    client.removeQueries({ queryKey, predicate: ({ state }) => state.data?.title })
    expectTypeOf({ queryKey }).toExtend<QueryFilters>()
  })

  test('types a query that has no function', () => {
    expectTypeOf(client.fetchQuery({ queryKey })).resolves.toEqualTypeOf<Todo>()
    expectTypeOf(client.ensureQueryData({ queryKey })).resolves.toEqualTypeOf<Todo>()
    expectTypeOf(client.query({ queryKey, select: ({ id }) => id })).resolves.toBeNumber()
    const observer = new QueryObserver(client, { queryKey })
    expectTypeOf(observer.getCurrentResult().data).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(useQuery({ queryKey }).data).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(useSuspenseQuery({ queryKey }).data).toEqualTypeOf<Todo>()
    expectTypeOf(useQueries({ queries: [{ queryKey }] })[0].data).toEqualTypeOf<Todo | undefined>()
  })

  test('takes a function of its type', () => {
    expectTypeOf(client.fetchQuery({ queryKey, queryFn: right })).resolves.toEqualTypeOf<Todo>()
    expectTypeOf(useSuspenseQuery({ queryKey, queryFn: right }).data).toEqualTypeOf<Todo>()
    expectTypeOf(useSuspenseQuery({ queryKey, queryFn: urlQueryFn() }).data).toEqualTypeOf<Todo>()
    useQuery({ queryKey, queryFn: () => ({ id: 1, status: 'open' as const }) })
    const options = queryOptions({ queryKey, queryFn: right })
    expectTypeOf(client.getQueryData(options.queryKey)).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(useSuspenseQuery(options).data).toEqualTypeOf<Todo>()
  })

  test('refuses a function of another type', () => {
    // @ts-expect-error not a Todo
    void client.fetchQuery({ queryKey, queryFn: unrelated })
    // @ts-expect-error lacks a field
    void client.prefetchQuery({ queryKey, queryFn: wider })
    // @ts-expect-error may be null
    void client.ensureQueryData({ queryKey, queryFn: nullable })
    // @ts-expect-error lacks a field
    void client.query({ queryKey, queryFn: wider })
    // @ts-expect-error lacks a field
    new QueryObserver(client, { queryKey, queryFn: wider })
    // @ts-expect-error may be null
    useQuery({ queryKey, queryFn: nullable })
    // @ts-expect-error lacks a field
    queryOptions({ queryKey, queryFn: wider })
    // @ts-expect-error not a Todo
    useQueries({ queries: [{ queryKey, queryFn: unrelated }] })
  })

  test("types the worker's client", () => {
    const worker = serve()
    expectTypeOf(worker.getQueryData(queryKey)).toEqualTypeOf<Todo | undefined>()
    expectTypeOf(worker.fetchQuery({ queryKey })).resolves.toEqualTypeOf<Todo>()
    // @ts-expect-error not a Todo
    worker.setQueryData(queryKey, { id: 1 })
    // @ts-expect-error lacks a field
    void worker.fetchQuery({ queryKey, queryFn: wider })
  })

  test('keeps the types of its parts if they are given', () => {
    expectTypeOf(typedKey<Todo, ['todo', number]>(['todo', 1])[1]).toBeNumber()
    // @ts-expect-error not an array
    typedKey<Todo>('todo')
  })

  test('has a brand that no code can name, and that a longer key does not inherit', () => {
    type Names<T> = Extract<keyof T, string>
    expectTypeOf<Names<typeof queryKey>>().toEqualTypeOf<Names<readonly unknown[]>>()
    // @ts-expect-error the public tag is not the brand
    void queryKey[dataTagSymbol]
    expectTypeOf(client.getQueryData([...queryKey, 'comments'])).toBeUnknown()
  })
})
