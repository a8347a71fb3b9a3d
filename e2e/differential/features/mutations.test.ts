import { describe, expect, it, vi } from 'vitest'
import { MutationObserver } from '../../../client/index.js'
import { sleep } from '../rig/clock.js'
import { bothPlaces, inOneThread, inTwoTabs } from '../rig/pair.js'

const queryKey = ['todos']
const mutationKey = ['save']
const scope = { id: 'todos' }

describe.each(bothPlaces)('$place', ({ open }) => {
  it('shows everybody an optimistic update, its rollback and the refetch', async () => {
    const { a, b, run } = open()
    const queryFn = vi.fn(async () => ['old'])
    const reader = b.observe({ queryKey, queryFn })
    a.observe({ queryKey, enabled: false })
    await run()

    const failed = new MutationObserver(a.client, {
      mutationFn: () => sleep(100).then(() => Promise.reject(new Error('refused'))),
      onMutate: async (todo, { client }) => {
        await client.cancelQueries({ queryKey })
        const before = client.getQueryData(queryKey)
        client.setQueryData(queryKey, (todos) => [...todos, todo])
        return before
      },
      onError: (_error, _todo, before, { client }) => client.setQueryData(queryKey, before),
      onSettled: () => a.client.invalidateQueries({ queryKey }),
    })
      .mutate('new')
      .catch((error) => error.message)
    await run()
    expect(reader.now().data).toEqual(['old', 'new'])
    await run(100)

    expect(await failed).toBe('refused')
    expect(reader.now().data).toEqual(['old'])
    expect(queryFn).toHaveBeenCalledTimes(2)
  })
})

describe.each([
  { kind: 'in-thread', isClosure: true, open: () => inOneThread() },
  { kind: 'across tabs, with closures', isClosure: true, open: () => inTwoTabs() },
  {
    kind: "across tabs, with a worker's function",
    open: (mutationFn) => inTwoTabs({}, { mutations: [{ mutationKey, mutationFn }] }),
  },
])('a scope $kind', ({ isClosure, open }) => {
  function setUp() {
    const log = []
    const mutationFn = async (name) => {
      log.push(`start ${name}`)
      await sleep(100)
      log.push(`end ${name}`)
    }
    const pair = open(mutationFn)
    const mutate = ({ client }, name, more = {}) => {
      const own = { mutationKey, scope, ...(isClosure && { mutationFn }), ...more }
      const observer = new MutationObserver(client, own)
      observer.mutate(name).catch(() => log.push(`failed ${name}`))
      return observer
    }
    return { ...pair, log, mutate }
  }

  it('runs its mutations one at a time, callbacks included, and holds up no other', async () => {
    const { a, b, run, log, mutate } = setUp()
    mutate(a, 1, { onSuccess: () => sleep(20).then(() => log.push('callback 1')) })
    await run(10)
    const second = mutate(b, 2)
    await run(10)
    mutate(a, 3)
    mutate(b, 'other', { scope: { id: 'other' } })
    await run(10)
    expect(second.getCurrentResult()).toMatchObject({ isPending: true, isPaused: true })
    expect(log).toEqual(['start 1', 'start other'])
    await run(500)

    expect(log.filter((line) => !line.endsWith('other')).join()).toBe(
      'start 1,end 1,callback 1,start 2,end 2,start 3,end 3',
    )
    expect(second.getCurrentResult()).toMatchObject({ isSuccess: true, isPaused: false })
  })

  it('goes on after a mutation whose onMutate throws', async () => {
    const { a, b, run, log, mutate } = setUp()
    mutate(a, 1, { onMutate: () => Promise.reject(new Error('broken')) })
    await run()
    mutate(b, 2)
    await run(200)
    expect(log).toEqual(['failed 1', 'start 2', 'end 2'])
  })

  it('waits for the network, and then goes on even out of sight', async () => {
    const { a, b, run, log, mutate } = setUp()
    for (const user of [a, b]) user.onlineManager.setOnline(false)
    mutate(a, 1)
    await run()
    mutate(b, 2)
    await run(500)
    expect(log).toEqual([])

    for (const user of [a, b]) user.focusManager.setFocused(false)
    for (const user of [b, a]) user.onlineManager.setOnline(true)
    await run(500)
    expect(log).toEqual(['start 1', 'end 1', 'start 2', 'end 2'])
  })
})
