import { expect, test, vi } from 'vitest'
import { defineApi, MutationObserver, QueryClient } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

class Resource {
  readonly #place: string

  constructor(place: string) {
    this.#place = place
  }

  async get(id: number, field = 'title'): Promise<string> {
    return `${field} of ${id} from the ${this.#place}`
  }
}

class Todos extends Resource {
  async add(title: string): Promise<string> {
    return `added ${title}`
  }
}

const apiIn = (place: string) => ({ version: () => 1, todos: new Todos(place) })

test('each method, inherited ones too, is a query and a mutation under its path', async () => {
  const { queries, mutations } = defineApi(apiIn('tab'))
  const client = new QueryClient()
  expect(queries.todos.get(1, 'body').queryKey).toEqual(['todos', 'get', 1, 'body'])
  expect(await client.fetchQuery(queries.todos.get(1, 'body'))).toBe('body of 1 from the tab')
  expect(await client.fetchQuery(queries.version())).toBe(1)
  expect(mutations.todos.add.mutationKey).toEqual(['todos', 'add'])
  expect(await new MutationObserver(client, mutations.todos.add).mutate('a')).toBe('added a')
})

test('data, collections and references back are passed over, and no method is called', () => {
  const run = vi.fn()
  const api = { name: 'a', none: null, cache: new Map(), hooks: [run], group: { run, root: {} } }
  api.group.root = api
  const keys = defineApi(api).definitions.queries.map(({ queryKey }) => queryKey)
  expect(keys).toEqual([['group', 'run']])
  expect(run).not.toHaveBeenCalled()
})

test('a group named __proto__ is a group like any other', () => {
  const { queries } = defineApi({ ['__proto__']: { probe: () => 1 } })
  expect(queries['__proto__'].probe().queryKey).toEqual(['__proto__', 'probe'])
  expect('probe' in {}).toBe(false)
})

test('an object with no methods, or with no end, is refused', () => {
  expect(() => defineApi({ a: 1 })).toThrow('found no methods')
  const endless = (): object => Object.defineProperty({}, 'next', { get: endless })
  expect(() => defineApi(endless())).toThrow('over 10 levels deep at ["next",')
})

test("a function that makes the object gets each attempt's env and signal", async () => {
  const { queries } = defineApi(({ env, signal }) => ({ me: () => [env.token, signal.aborted] }))
  const client = new QueryClient()
  client.setEnv({ token: 't' })
  expect(await client.fetchQuery(queries.me())).toEqual(['t', false])
})

test('given to serve, the set runs in the worker, with its options', async () => {
  const setIn = (place: string) =>
    defineApi(apiIn(place), {
      queries: { staleTime: Infinity },
      mutations: ([group]) => ({ invalidates: [[group]] }),
    })
  const world = createWorld(setIn('worker').definitions)
  const { queries, mutations } = setIn('tab')
  const [a, b] = [world.openTab(), world.openTab()]
  const view = b.observe(queries.todos.get(1) as never)
  await world.run()
  expect(view.now()).toMatchObject({ data: 'title of 1 from the worker', isStale: false })

  void new MutationObserver(a.client, mutations.todos.add).mutate('a')
  await world.run()
  expect(b.client.getQueryState(queries.todos.get(1).queryKey)?.dataUpdateCount).toBe(2)
})
