import { describe, expect, it } from 'vitest'
import {
  MutationObserver,
  QueryClient,
  QueryObserver,
  defineMutation,
} from '../../../client/index.js'
import { Screen } from '../sharing/rig/screen.js'
import { createApp, follow } from './rig/app.js'
import { byKind } from './rig/cases.js'
import { LIKES, TODOS } from './rig/mutations.js'
import { inBoth, openPair } from './rig/pair.js'
import { httpError } from './rig/server.js'

describe.each(byKind())('%s', (_, options) => {
  it('shows in every tab while it is pending, and changes nothing on success', async () => {
    const { server, run, a, shown } = await openPair(options)
    server.writeMs = 500
    const call = a.add('a')
    await run(50)
    expect(shown()).toEqual(inBoth([], ['a']))
    await run(2000)
    expect([shown(), call.outcome]).toEqual([inBoth([], ['a']), 'saved'])
  })

  it('counts each of several calls once', async () => {
    const { server, run, a, b, shown } = await openPair(options, LIKES)
    for (const tab of [a, b, a, b, b]) {
      tab.like()
      await run(12)
    }
    await run(2000)
    expect([shown(), server.likes]).toEqual([inBoth(0, 1, 2, 3, 4, 5), 5])
  })

  it('lies in the order called, and a failure takes out only its own', async () => {
    const { server, run, a, b, shown, setOnline } = await openPair(options)
    server.refuse = ({ variables }) => variables === 'b' && httpError(422)
    setOnline(false)
    for (const [index, title] of ['a', 'b', 'c'].entries()) {
      ;[a, b][index % 2].add(title)
      await run(20)
    }
    setOnline(true)
    await run(2000)
    expect(shown()).toEqual(inBoth([], ['a'], ['a', 'b'], ['a', 'b', 'c'], ['a', 'c']))
  })

  it('lies over a later one, of no scope, that succeeds first, as on the server', async () => {
    const { server, run, a, shown } = await openPair({ ...options, mutation: { invalidates: [] } })
    server.writeMs = 500
    a.add('slow', { scope: undefined })
    await run(50)
    server.writeMs = 10
    a.add('quick', { scope: undefined })
    await run(2000)
    expect(shown()).toEqual(inBoth([], ['slow'], ['slow', 'quick'], server.todos))
  })

  it('is gone by the time that onError runs', async () => {
    const { server, run, a } = await openPair(options)
    server.refuseNext(httpError(422))
    let seen
    a.add('a', { onError: () => (seen = a.client.getQueryData(TODOS)) })
    await run()
    expect(seen).toEqual([])
  })

  it('stays through retries', async () => {
    const { server, run, a, shown } = await openPair({ ...options, mutation: { retry: 3 } })
    server.refuseNext(httpError(500), httpError(503))
    a.add('a')
    await run(5000)
    expect([shown(), server.posts.length]).toEqual([inBoth([], ['a']), 3])
  })

  it('stays, as stale data, after a success that invalidates nothing', async () => {
    const changed = { ...options, mutation: { invalidates: [] } }
    const { run, a, screens, shown } = await openPair(changed, TODOS, { staleTime: Infinity })
    a.add('a')
    await run(1000)
    expect(shown()).toEqual(inBoth([], ['a']))
    expect(screens.map(({ result }) => result.isStale)).toEqual([true, true])
  })

  it("gives way to the server's version of the change", async () => {
    const optimistic = (title) => [{ queryKey: TODOS, update: (all) => [...all, `${title}?`] }]
    const { run, a, screens } = await openPair({ ...options, mutation: { optimistic } })
    a.add('a')
    await run(1000)
    expect(screens[0].shown).toEqual([[], ['a?'], ['a']])
  })

  it('leaves a query without data alone, and lies over its first load', async () => {
    const { server, open, run } = createApp(options)
    Object.assign(server, { todos: ['old'], writeMs: 1000, readMs: 200 })
    const tab = open()
    tab.like()
    tab.add('a')
    const screen = tab.show()
    await run()
    expect(screen.result).toMatchObject({ status: 'pending', data: undefined })
    await run(300)
    expect(screen.shown).toEqual([['old', 'a']])
    await run(5000)
    expect([screen.shown, tab.errors]).toEqual([[['old', 'a']], []])
  })

  it('stays in its partition', async () => {
    const { server, open, run, a } = await openPair(options)
    const screen = open({ connect: { partition: 'other' } }).show()
    await run()
    server.writeMs = 1000
    a.add('a')
    await run()
    expect(screen.shown).toEqual([[]])
  })
})

describe.each(byKind({ isServed: true }))('%s', (_, options) => {
  it('shows from the first value on in a tab that opens while it waits', async () => {
    const { server, open, run, a } = await openPair(options)
    server.writeMs = 1000
    a.like()
    a.add('a')
    await run()
    const screen = open().show()
    await run()
    expect(screen.shown).toEqual([['a']])
    await run(5000)
    expect(screen.shown).toEqual([['a']])
  })
})

describe.each(byKind({ isDefined: true }))('%s', (_, options) => {
  it('shows in the same tick in the calling tab', async () => {
    const { run, a, screens } = await openPair(options)
    a.add('a')
    expect([a.client.getQueryData(TODOS), screens[0].data]).toEqual([['a'], ['a']])
    a.add('b')
    expect(a.client.getQueryData(TODOS)).toEqual(['a', 'b'])
    await run(1000)
    expect(screens[0].shown).toEqual([[], ['a'], ['a', 'b']])
  })

  it('shows in the same tick, and once, before the tab has connected', async () => {
    const { script, server, open, run } = createApp(options)
    script.state = 'held'
    const tab = open()
    const screen = tab.show(LIKES, { initialData: 0, staleTime: Infinity })
    tab.like()
    expect(screen.data).toBe(1)
    await run()
    script.arrive()
    await run(1000)
    expect([screen.shown, server.likes]).toEqual([[0, 1], 1])
  })

  it('is taken back if onMutate throws', async () => {
    const { server, run, a, screens } = await openPair(options)
    a.add('a', { onMutate: () => Promise.reject(new Error('Not valid')) })
    await run()
    expect([screens.map(({ data }) => data), server.sent]).toEqual([[[], []], []])
  })
})

describe('in a client with no connection', () => {
  function setUp() {
    const { server, run } = createApp()
    const client = new QueryClient()
    const like = defineMutation({
      mutationKey: ['like'],
      mutationFn: server.like,
      invalidates: [LIKES],
      optimistic: (count) => [{ queryKey: LIKES, update: (likes) => likes + count }],
    })
    const screen = new Screen(new QueryObserver(client, { queryKey: LIKES, queryFn: server.get }))
    const mutate = (count) => follow(new MutationObserver(client, like).mutate(count))
    return { server, run, screen, mutate }
  }

  it('a layer shows in the same tick, and only a failed one goes', async () => {
    const { server, run, screen, mutate } = setUp()
    await run()
    server.refuse = ({ variables }) => variables === 10 && httpError(422)
    mutate(1)
    mutate(10)
    expect(screen.data).toBe(11)
    await run()
    expect(screen.shown).toEqual([0, 1, 11, 1])
  })

  it.each([0, 5, 10, 15, 20])('a refetch %i ms into the attempt counts it once', async (ms) => {
    const { server, run, screen, mutate } = setUp()
    await run()
    server.readMs = 2
    mutate(1)
    await run(ms)
    screen.refetch()
    await run()
    expect(screen.shown).toEqual([0, 1])
  })
})
