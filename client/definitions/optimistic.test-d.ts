import { describe, expectTypeOf, test } from 'vitest'
import { serve } from '../../worker/index.js'
import type { MutationDefinition, ServeOptions, WorkerMutationContext } from '../../worker/index.js'
import { defineApi, defineMutation } from '../index.js'
import { useMutation } from '../react/index.js'

interface Todo {
  id: number
  title: string
}

declare const save: (todo: Todo) => Promise<Todo>
declare const remove: (id: number, context: WorkerMutationContext) => Promise<void>
declare const definitions: MutationDefinition[]
declare const isAdmin: boolean

const mutationKey = ['edit']
const queryKey = ['todos']
const add = defineMutation({ mutationKey, mutationFn: save })
const search = defineMutation({ mutationKey, mutationFn: (text: string) => text.length })
const defined = [add, search]

describe('in defineMutation', () => {
  test('optimistic gets the variables, and leaves them as they were', () => {
    const layered = defineMutation({
      mutationKey,
      mutationFn: (todo: Todo, { signal }) => signal.aborted && todo.id,
      optimistic(todo) {
        expectTypeOf(todo).toEqualTypeOf<Todo>()
        return [{ queryKey, update: (todos) => [...todos, todo] }]
      },
    })
    expectTypeOf(useMutation(layered).variables).toEqualTypeOf<Todo | undefined>()
    serve({ mutations: [layered] })
  })

  test('an extension gets them too', () => {
    add.extend({
      mutationKey: ['other'],
      optimistic: (todo) => (expectTypeOf(todo).toEqualTypeOf<Todo>(), []),
    })
  })

  test('optimistic cannot take other variables', () => {
    // @ts-expect-error not a Todo
    defineMutation({ mutationKey, mutationFn: save, optimistic: (_title: string) => [] })
  })
})

describe('an update', () => {
  test('may name the type of its data, and gets the key', () => {
    add.extend({
      optimistic: (todo) => [
        { queryKey, update: (todos: Todo[]) => [...todos, todo] },
        { queryKey, exact: true, update: (count: number) => count + 1 },
        { queryKey, update: (_, key) => expectTypeOf(key).toEqualTypeOf<readonly unknown[]>() },
      ],
    })
  })

  test('needs a key and a function, and comes in a list', () => {
    // @ts-expect-error no key
    add.extend({ optimistic: () => [{ update: () => 1 }] })
    // @ts-expect-error no function
    add.extend({ optimistic: () => [{ queryKey }] })
    // @ts-expect-error no list
    add.extend({ optimistic: () => ({ queryKey, update: () => 1 }) })
  })
})

describe('in serve', () => {
  test('each optimistic gets the variables of its own function', () => {
    serve({
      mutations: [
        {
          mutationKey,
          mutationFn: (todo: Todo) => save(todo),
          optimistic(todo) {
            expectTypeOf(todo).toEqualTypeOf<Todo>()
            return [{ queryKey, update: (todos) => [...todos, todo] }]
          },
        },
        search,
        {
          mutationKey,
          mutationFn: (title: string, { idempotencyKey }) => title + idempotencyKey,
          optimistic: (title) => (expectTypeOf(title).toEqualTypeOf<string>(), []),
          retry: (failures) => failures < 3,
        },
        {
          mutationKey,
          mutationFn: remove,
          optimistic(id) {
            expectTypeOf(id).toEqualTypeOf<number>()
            return [{ queryKey, update: (todos: Todo[]) => todos.filter((todo) => todo.id !== id) }]
          },
        },
      ],
    })
  })

  test('after a spread, it names them itself', () => {
    serve({
      mutations: [
        {
          mutationKey,
          mutationFn: (title: string, { env }) => [title, env],
          optimistic: (title) => (expectTypeOf(title).toEqualTypeOf<string>(), []),
        },
        ...defined,
        ...definitions,
        {
          mutationKey,
          mutationFn: (todo: Todo, { env }) => [todo, env],
          optimistic: (todo: Todo) => [{ queryKey, update: (todos) => [...todos, todo] }],
        },
      ],
    })
  })

  test('also far down a long list', () => {
    // prettier-ignore
    serve({
      mutations: [
        add, search, add, search, add, search, add, search, add, search, add,
        {
          mutationKey,
          mutationFn: (title: string, { env }) => [title, env],
          optimistic: (title) => (expectTypeOf(title).toEqualTypeOf<string>(), []),
        },
        {
          mutationKey,
          mutationFn: remove,
          optimistic: (id) => (expectTypeOf(id).toEqualTypeOf<number>(), []),
        },
        { mutationKey, mutationFn: (id: number, { env }) => [id, env], optimistic: (_: number) => [] },
      ],
    })
  })

  test('variables that nothing names are unknown', () => {
    serve({
      mutations: [
        {
          mutationKey,
          mutationFn: (variables) => expectTypeOf(variables).toBeUnknown(),
          optimistic: (variables) => (expectTypeOf(variables).toBeUnknown(), []),
        },
      ],
    })
  })

  test('a definition on its own may name its variables', () => {
    const definition: MutationDefinition<Todo> = {
      mutationKey,
      mutationFn: (todo) => save(todo),
      optimistic: (todo) => (expectTypeOf(todo).toEqualTypeOf<Todo>(), []),
    }
    expectTypeOf([definition, add]).toExtend<ServeOptions['mutations']>()
  })

  test('options and lists may be made in any way', () => {
    expectTypeOf<Parameters<typeof serve>>().toEqualTypeOf<[options?: ServeOptions]>()
    serve()
    serve({} as ServeOptions | undefined)
    serve({ mutations: definitions })
    serve({ mutations: defined })
    serve({ mutations: isAdmin ? [add, search] : undefined })
    serve({ mutations: [isAdmin ? add : search, ...(isAdmin ? [add] : [])] })
    serve({ mutations: [add, ...defineApi({ save }).definitions.mutations] })
    serve({
      mutations: ['a', 'b'].map((name) => ({
        mutationKey: [name],
        mutationFn: (_, context) => expectTypeOf(context).toEqualTypeOf<WorkerMutationContext>(),
      })),
    })
  })

  test('a misspelt option is refused', () => {
    // @ts-expect-error no such option
    serve({ mutations: [{ mutationKey, mutationFn: save, optimistik: () => [] }] })
    // @ts-expect-error no such option
    serve({ mutations: [add], presist: undefined })
  })
})
