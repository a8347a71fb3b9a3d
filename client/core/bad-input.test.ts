import { describe, expect, it } from 'vitest'
import { connect, QueryClient, QueryObserver } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

const cyclic = ['loop']
cyclic.push(cyclic)
const deep = ['deep', Array.from({ length: 200 }).reduce((inner) => [inner], [])]

describe.each(['in-thread', 'connected'])('%s', (mode) => {
  const setUp = () => {
    const world = createWorld()
    return { world, client: mode === 'connected' ? world.openTab().client : new QueryClient() }
  }

  it.each([
    ['is no array', 'todos', /"todos".*must be an array/],
    ['is cyclic', cyclic, /"loop".*cyclic/],
    ['is too deep', deep, /"deep".*deeper than 100/],
    ['is too long', ['long', 'x'.repeat(1_000_001)], /"long".*longer than/],
  ])('refuses a key that %s', (_, queryKey, message) => {
    const { client } = setUp()
    expect(() => client.setQueryData(queryKey, 1)).toThrow(message)
    expect(() => new QueryObserver(client, { queryKey })).toThrow(message)
    expect(client.getQueryCache().getAll()).toEqual([])
  })

  it.each([
    ['is missing', undefined, /Missing queryFn for \["todos"\]/],
    ['returns undefined', () => undefined, /\["todos"\] returned undefined/],
  ])('fails at once, keeping the data, if the function %s', async (_, queryFn, message) => {
    const { world, client } = setUp()
    client.setQueryData(['todos'], 'kept')
    const observer = new QueryObserver(client, { queryKey: ['todos'], queryFn, retry: 3 })
    observer.subscribe(() => {})
    await world.run()
    const { error, data } = observer.getCurrentResult()
    expect(error.message).toMatch(message)
    expect(data).toBe('kept')
  })
})

it('says what is wrong with a connection', () => {
  expect(() => connect({})).toThrow(/needs sharedWorker/)
  expect(() => new QueryClient({ connection: {} })).toThrow(/what connect\(\) returns/)
})

it('runs in this thread where there is no SharedWorker, as in Node', async () => {
  const connection = connect({ sharedWorker: () => new SharedWorker('worker.js') })
  const client = new QueryClient({ connection })
  expect(client.getConnection()).toMatchObject({ mode: 'in-thread', reason: 'unsupported' })
  expect(await client.fetchQuery({ queryKey: ['todos'], queryFn: () => 1 })).toBe(1)
})
