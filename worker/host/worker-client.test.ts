import { expect, it, vi } from 'vitest'
import { createWorld } from '../../e2e/world/world.js'

const queryKey = ['user']

function setUp() {
  let count = 0
  const queryFn = vi.fn(() => ({ name: `ada ${++count}` }))
  const world = createWorld({ queries: [{ queryKey, queryFn }] })
  world.openTab()
  async function outcomeOf(call) {
    await world.run()
    const outcome = call(world.partition.client).catch((error) => error)
    await world.run()
    return outcome
  }
  return { queryFn, outcomeOf, cached: () => world.partition.client.getQueryData(queryKey) }
}

it('query applies select to its result, and caches the whole', async () => {
  const { outcomeOf, cached } = setUp()
  const select = (user) => user.name
  expect(await outcomeOf((client) => client.query({ queryKey, select }))).toBe('ada 1')
  expect(await outcomeOf((client) => client.query({ queryKey, select, staleTime: Infinity }))).toBe(
    'ada 1',
  )
  expect(cached()).toEqual({ name: 'ada 1' })
})

it("query takes invalidated data with staleTime 'static', and only then", async () => {
  const { outcomeOf } = setUp()
  const nameWith = (staleTime) =>
    outcomeOf((client) => client.query({ queryKey, staleTime, select: (user) => user.name }))
  expect(await nameWith('static')).toBe('ada 1')
  await outcomeOf((client) => client.invalidateQueries({ queryKey }))
  expect(await nameWith('static')).toBe('ada 1')
  expect(await nameWith(Infinity)).toBe('ada 2')
})

it('query rejects with the error of select, and keeps the data', async () => {
  const { outcomeOf, cached } = setUp()
  const error = new Error('select')
  const select = () => {
    throw error
  }
  expect(await outcomeOf((client) => client.query({ queryKey, select }))).toBe(error)
  expect(cached()).toEqual({ name: 'ada 1' })
})

it('query rejects with the error of the function, with no retry', async () => {
  const { outcomeOf, queryFn } = setUp()
  const error = new Error('down')
  queryFn.mockRejectedValue(error)
  expect(await outcomeOf((client) => client.query({ queryKey }))).toBe(error)
  expect(queryFn).toHaveBeenCalledOnce()
})

it('fetchQuery still gives the whole data', async () => {
  const { outcomeOf } = setUp()
  const options = { queryKey, select: (user) => user.name }
  expect(await outcomeOf((client) => client.fetchQuery(options))).toEqual({ name: 'ada 1' })
})
