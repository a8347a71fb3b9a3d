import { expect, test } from 'vitest'
import { createWorld } from '../../e2e/world/world.js'
import { typedKey } from './typed-key.js'

test('a typed key is the plain key, with nothing added', () => {
  const key = ['todo', 1]
  expect(typedKey<string>(key)).toBe(key)
  expect(Reflect.ownKeys(key)).toEqual(['0', '1', 'length'])
  expect(() => typedKey('todo' as never)).toThrow('Invalid key "todo": it must be an array.')
})

test("with no function, it gets the data of the worker's", async () => {
  const world = createWorld({ queries: [{ queryKey: ['todo'], queryFn: () => 'served' }] })
  const fetched = world.openTab().client.fetchQuery({ queryKey: typedKey<string>(['todo', 1]) })
  await world.run()
  expect(await fetched).toBe('served')
})
