import { get, writable, type Readable } from 'svelte/store'
import { expect, onTestFinished, test, vi } from 'vitest'
import { byIdentity, createMutation, createQueries, createQuery, type QueryKey } from './index.js'
import { createClient } from './testing/render.js'

/** Subscribes until the test ends, and returns the growing list of values. */
function record<T>(store: Readable<T>): T[] {
  const values: T[] = []
  onTestFinished(store.subscribe((value) => values.push(value)))
  return values
}

test('a query fetches for its first subscriber, and catches up after a time without any', async () => {
  const client = createClient()
  const queryFn = vi.fn(async () => 'fetched')
  const options = writable({ queryKey: ['a'], queryFn })
  const query = createQuery(options, client)
  expect(client.isFetching()).toBe(0)

  const unsubscribe = query.subscribe(() => {})
  await expect.poll(() => get(query).data).toBe('fetched')
  unsubscribe()

  client.setQueryData(['a'], 'written')
  expect(get(query).data).toBe('written')
  client.setQueryData(['b'], 'other')
  options.set({ queryKey: ['b'], queryFn })
  expect(get(query).data).toBe('other')
  expect(queryFn).toHaveBeenCalledOnce()
})

test('new options that change nothing call no subscriber', () => {
  const client = createClient()
  const options = writable({ queryKey: ['a'], initialData: 1 })
  const mutationOptions = writable({ mutationKey: ['save'] })
  const list = writable({ queries: [get(options)] })
  const seen = [
    record(createQuery(options, client)),
    record(createQueries(list, client)),
    record(createMutation(mutationOptions, client)),
  ]
  options.set({ queryKey: ['a'], initialData: 1 })
  list.set({ queries: [get(options)] })
  mutationOptions.set({ mutationKey: ['save'] })
  expect(seen.map((values) => values.length)).toEqual([1, 1, 1])
})

test('`combine` runs once for a burst of changes, and an equal outcome is no change', async () => {
  const client = createClient()
  const queries = [0, 1, 2].map((id) => ({ queryKey: [id], initialData: 1 }))
  const combine = vi.fn((results: { data: number }[]) => ({
    sum: results.reduce((sum, result) => sum + result.data, 0),
  }))
  const sums = record(createQueries({ queries, combine }, client))

  combine.mockClear()
  for (const { queryKey } of queries) client.setQueryData(queryKey, 2)
  await expect.poll(() => sums).toEqual([{ sum: 3 }, { sum: 6 }])
  expect(combine).toHaveBeenCalledOnce()

  client.setQueryData([0], 1)
  client.setQueryData([1], 3)
  await expect.poll(() => combine).toHaveBeenCalledTimes(2)
  expect(sums).toHaveLength(2)
})

test('`mutateAsync` gives the outcome, which the store shows to a later subscriber', async () => {
  const mutationFn = async (n: number) => (n > 0 ? n * 2 : Promise.reject(new Error('too small')))
  const mutation = createMutation({ mutationFn }, createClient())
  await expect(get(mutation).mutateAsync(2)).resolves.toBe(4)
  expect(get(mutation)).toMatchObject({ status: 'success', data: 4 })
  await expect(get(mutation).mutateAsync(0)).rejects.toThrow('too small')
  expect(get(mutation).status).toBe('error')
})

function cyclicKey(): QueryKey {
  const key: unknown[] = ['loop']
  key.push(key)
  return key
}

test('a bad first key throws to the subscriber, and a later one starts afresh', () => {
  const stop = vi.fn()
  const options = writable({ queryKey: cyclicKey(), initialData: 'a' }, () => stop)
  const query = createQuery(options, createClient())
  expect(() => get(query)).toThrow(/"loop".*cyclic/)
  expect(stop).toHaveBeenCalledOnce()

  options.set({ queryKey: ['a'], initialData: 'a' })
  expect(get(query).data).toBe('a')
})

test.each([
  ['a cyclic key', { queryKey: cyclicKey() }, /"loop".*cyclic/],
  ['no options', undefined, /must be an object, not undefined/],
])('a change to %s is reported, and stores go on working', async (_name, bad, message) => {
  const uncaught = new Promise((resolve) => {
    const take = (event: PromiseRejectionEvent) => {
      event.preventDefault()
      resolve(event.reason)
    }
    addEventListener('unhandledrejection', take)
    onTestFinished(() => removeEventListener('unhandledrejection', take))
  })
  const options = writable({ queryKey: ['a'], initialData: 'a' })
  const results = record(createQuery(options, createClient()))

  options.set(bad as never)
  expect(String(await uncaught)).toMatch(message)
  options.set({ queryKey: ['b'], initialData: 'b' })
  expect(results.map((result) => result.data)).toEqual(['a', 'b'])
})

test('options of the wrong shape give an error that says so', () => {
  const client = createClient()
  expect(() => get(createQuery(['todos'] as never, client))).toThrow(/an object, not \["todos"\]/)
  expect(() => get(createMutation(undefined as never, client))).toThrow(/an object, not undefined/)
  expect(() => get(createQueries({} as never, client))).toThrow(/needs an array as queries/)
})

test('a key part that is compared by identity stays itself', () => {
  const client = createClient()
  const service = {}
  const queryKey = ['rates', { from: byIdentity(service) }]
  const results = record(createQuery({ queryKey, initialData: 1 }, client))
  client.setQueryData(['rates', { from: byIdentity(service) }], 2)
  client.setQueryData(['rates', { from: byIdentity({}) }], 3)
  expect(results.map((result) => result.data)).toEqual([1, 2])
})
