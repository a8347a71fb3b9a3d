import { expect, test, vi } from 'vitest'
import { matchMutation, matchQuery, QueryClient } from '../index.js'
import type { QueryClientConfig, QueryFilters } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

const IGNORING = { defaultOptions: { filters: { ignoreUndefined: true } } }
const LOOSE = ['todos', { done: undefined }]

function clientWithTodos(config?: QueryClientConfig) {
  const client = new QueryClient(config)
  client.setQueryData(['todos', {}], 'all')
  client.setQueryData(['todos', { done: true }], 'done')
  const found = (filters: QueryFilters) => client.getQueriesData(filters).map(([, data]) => data)
  return { client, found }
}

test('without it, undefined matches only undefined', () => {
  expect(clientWithTodos().found({ queryKey: LOOSE })).toEqual(['all'])
})

test('a filter can ask for it', () => {
  const { client, found } = clientWithTodos()
  const filters = { queryKey: LOOSE, ignoreUndefined: true }
  expect(found(filters)).toEqual(['all', 'done'])
  expect(matchQuery(filters, client.getQueryCache().getAll()[1]!)).toBe(true)
  expect(found({ ...filters, exact: true })).toEqual(['all'])
  expect(found({ ignoreUndefined: true })).toEqual(['all', 'done'])
  expect(LOOSE).toStrictEqual(['todos', { done: undefined }])
})

test('a client can ask for it, and a filter can decline', () => {
  const { client, found } = clientWithTodos(IGNORING)
  expect(found({ queryKey: LOOSE })).toEqual(['all', 'done'])
  expect(found({ queryKey: LOOSE, ignoreUndefined: false })).toEqual(['all'])
  const predicate: QueryFilters['predicate'] = ({ state }) => state.data === 'done'
  expect(client.getQueryCache().find({ queryKey: LOOSE, exact: false, predicate })).toBeDefined()
  client.setDefaultOptions({})
  expect(found({ queryKey: LOOSE })).toEqual(['all'])
})

test('it reaches any depth, keeps null, and keeps the positions in arrays', () => {
  const { client, found } = clientWithTodos(IGNORING)
  client.setQueryData(['k', [{ a: { b: 1 } }]], 'deep')
  client.setQueryData(['list', 1], 'short')
  client.setQueryData(['list', 0, 1], 'long')
  client.setQueryData(['list', undefined, 1], 'gap')
  expect(found({ queryKey: ['k', [{ a: { b: undefined } }]] })).toEqual(['deep'])
  expect(found({ queryKey: ['todos', { done: null }] })).toEqual([])
  expect(found({ queryKey: ['list', undefined, 1] })).toEqual(['gap'])
  expect(found({ queryKey: ['list', undefined] })).toEqual(['gap'])
})

test('a cyclic filter matches nothing, and one that is no array is refused', () => {
  const { found } = clientWithTodos(IGNORING)
  const part: Record<string, unknown> = {}
  part.left = part.right = part
  expect(found({ queryKey: ['todos', part] })).toEqual([])
  expect(() => found({ queryKey: 'todos' as never })).toThrow('Invalid key "todos"')
})

test('mutation filters have it too', () => {
  const [strict, loose] = [new QueryClient(), new QueryClient(IGNORING)]
  const [mutation] = [strict, loose].map((client) => {
    const options = { mutationKey: ['todos', { done: true }], mutationFn: async () => 1 }
    const built = client.getMutationCache().build(client, options)
    void built.execute(undefined)
    return built
  })
  const filters = { mutationKey: LOOSE }
  expect([strict.isMutating(filters), loose.isMutating(filters)]).toEqual([0, 1])
  expect(strict.isMutating({ ...filters, ignoreUndefined: true })).toBe(1)
  expect(loose.getMutationCache().find({ ...filters, exact: false })).toBeDefined()
  expect(matchMutation({ ...filters, ignoreUndefined: true }, mutation!)).toBe(true)
})

test.each([
  ['neither', {}, {}, 1],
  ['the filter', {}, { ignoreUndefined: true }, 2],
  ['the client', IGNORING, {}, 2],
])("asked for by %s, it decides on another tab's query", async (_, config, filters, calls) => {
  const world = createWorld()
  const queryFn = vi.fn(() => 1)
  world.openTab().observe({ queryKey: ['todos', { done: true }], queryFn })
  await world.run()
  void world.openTab(config).client.invalidateQueries({ queryKey: LOOSE, ...filters })
  await world.run()
  expect(queryFn).toHaveBeenCalledTimes(calls)
})
