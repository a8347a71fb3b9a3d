import { describe, expect, test, vi } from 'vitest'
import { defineMutation, MutationObserver, QueryClient, QueryObserver } from '../index.js'
import { createWorld } from '../../e2e/world/world.js'

function addIn(place: string) {
  const onSuccess = vi.fn()
  const add = defineMutation({
    mutationKey: ['add'],
    mutationFn: (title: string, { env, idempotencyKey }) => {
      if (!title) throw new Error('No title')
      return { title, place, token: env.token, idempotencyKey }
    },
    invalidates: [['todos']],
    onSuccess,
  })
  return { add, onSuccess }
}

describe('in one thread', () => {
  test('it invalidates on success, and not on failure', async () => {
    const client = new QueryClient()
    const queryFn = vi.fn(() => 'new')
    const options = { queryKey: ['todos', 1], queryFn, initialData: 'old', staleTime: Infinity }
    new QueryObserver(client, options).subscribe(() => {})
    const observer = new MutationObserver(client, addIn('tab').add)
    await expect(observer.mutate('')).rejects.toThrow('No title')
    expect(queryFn).not.toHaveBeenCalled()
    expect(await observer.mutate('a')).toMatchObject({ title: 'a', place: 'tab' })
    expect(queryFn).toHaveBeenCalledOnce()
  })

  test('an extension that changes what the worker does needs another key', async () => {
    const { add, onSuccess } = addIn('tab')
    expect(() => add.extend({ invalidates: [] })).toThrow(
      'An extension of ["add"] that changes invalidates needs its own mutationKey.',
    )
    const quiet = add.extend({ mutationKey: ['addQuietly'], invalidates: [] })
    const client = new QueryClient()
    client.setQueryData(['todos'], [])
    await new MutationObserver(client, quiet).mutate('a')
    expect(client.getQueryState(['todos'])?.isInvalidated).toBe(false)
    expect(onSuccess).toHaveBeenCalledOnce()
  })

  test('a bad definition is refused where it is written', () => {
    const mutationKey = ['a']
    expect(() => defineMutation({ mutationKey } as never)).toThrow('["a"] needs a mutationFn')
    expect(() =>
      defineMutation({ mutationKey, mutationFn: () => 1, invalidates: ['todos'] as never }),
    ).toThrow('The invalidates of ["a"] must be a list of keys.')
  })
})

describe('across tabs', () => {
  test.each(['worker', 'tab'])('run in the %s, it refetches another tab once', async (place) => {
    const [inWorker, inTab] = [addIn('worker'), addIn('tab')]
    const world = createWorld({ mutations: place === 'worker' ? [inWorker.add] : [] })
    const [a, b] = [world.openTab(), world.openTab()]
    const queryFn = vi.fn(() => 'todos')
    b.observe({ queryKey: ['todos'], queryFn })
    a.client.setEnv({ token: 't' })
    await world.run()

    const onSettled = vi.fn()
    const added = new MutationObserver(a.client, inTab.add.extend({ onSettled })).mutate('a')
    await world.run()
    const idempotencyKey = expect.any(String)
    expect(await added).toEqual({ title: 'a', place, token: 't', idempotencyKey })
    expect(queryFn).toHaveBeenCalledTimes(2)
    expect(inTab.onSuccess).toHaveBeenCalledOnce()
    expect(onSettled).toHaveBeenCalledOnce()
    expect(inWorker.onSuccess).not.toHaveBeenCalled()
  })

  test('registered, it finishes and invalidates after its tab has gone', async () => {
    const slow = defineMutation({
      mutationKey: ['slow'],
      mutationFn: () => new Promise((resolve) => setTimeout(resolve, 500)),
      invalidates: [['todos']],
    })
    const world = createWorld({ mutations: [slow] })
    const [a, b] = [world.openTab(), world.openTab()]
    const queryFn = vi.fn(() => 'todos')
    b.observe({ queryKey: ['todos'], queryFn })
    new MutationObserver(a.client, slow).mutate().catch(() => {})
    await world.run()
    a.client.dispose()
    await world.run(1000)
    expect(queryFn).toHaveBeenCalledTimes(2)
  })
})
