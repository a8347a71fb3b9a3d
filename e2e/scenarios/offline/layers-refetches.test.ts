import { describe, expect, it } from 'vitest'
import { createApp, follow, MINUTE } from './rig/app.js'
import { BY_SETUP, byKind, range } from './rig/cases.js'
import { LIKES, TODOS } from './rig/mutations.js'
import { inBoth, openPair } from './rig/pair.js'
import { httpError, networkError } from './rig/server.js'

const OFFSETS_MS = range(11, 4).map((ms) => ms - 8)

/** Calls `second` `ms` after `first`, or before it if that is negative. */
async function stagger(run, ms, first, second) {
  const [early, late] = ms < 0 ? [second, first] : [first, second]
  early()
  await run(Math.abs(ms))
  late()
}

describe.each([...byKind({ isDurable: false, isDefined: true }), ...BY_SETUP])(
  '%s',
  (_, options) => {
    it.each([2, 12])('counts once, whenever a refetch of %i ms each way begins', async (readMs) => {
      const { server, run, a, screens, shown } = await openPair(options, LIKES)
      server.readMs = readMs
      for (const [index, ms] of OFFSETS_MS.entries()) {
        await stagger(run, ms, a.like, () => screens[index % 2].refetch())
        await run(1500)
      }
      expect(shown()).toEqual(inBoth(...range(OFFSETS_MS.length + 1)))
      expect(screens.map(({ result }) => result.isFetching)).toEqual([false, false])
    })

    it('counts once in a first load, whenever that begins', async () => {
      const { server, open, run } = createApp(options)
      const tab = open()
      await run()
      server.readMs = 2
      const shown = []
      for (const ms of OFFSETS_MS) {
        server.likes = 0
        let screen
        await stagger(run, ms, tab.like, () => (screen = tab.show(['likes', ms])))
        await run(1500)
        screen.unmount()
        shown.push(screen.shown.join(''))
      }
      expect(shown).toEqual(OFFSETS_MS.map((ms) => (ms > 8 ? '1' : expect.stringMatching(/^0?1$/))))
    })

    it('puts new data under a layer that waits', async () => {
      const { server, run, a, screens, shown } = await openPair(options)
      server.writeMs = 5000
      a.like()
      a.add('mine')
      await run()
      server.todos.push('theirs')
      for (const screen of screens) screen.refetch()
      await run(1500)
      expect(shown()).toEqual(inBoth([], ['mine'], ['theirs', 'mine']))
    })

    it('fetches again what it held back, when the attempt fails', async () => {
      const { server, run, a, screens } = await openPair(options, LIKES)
      server.writeMs = 200
      server.refuseNext(httpError(422))
      a.like()
      await run(50)
      server.likes = 10
      screens[0].refetch()
      await run(1500)
      expect(screens[0].shown).toBeOneOf([
        [0, 1, 0, 10],
        [0, 1, 10],
      ])
    })
  },
)

describe.each(BY_SETUP)('%s', (_, options) => {
  it.each([
    ['a network error', networkError()],
    ['a 502', httpError(502)],
    ['a 504', httpError(504)],
  ])('counts once a change whose answer was %s', async (_, error) => {
    const changed = { ...options, mutation: { retryDelay: 4000 } }
    const { server, run, a, shown } = await openPair(changed, LIKES, { refetchInterval: 1500 })
    server.spoilNext(error)
    a.like()
    await run(6000)
    expect([shown(), server.posts.length]).toEqual([inBoth(0, 1), 2])
  })

  it('lists once an item whose answer was lost, however long the doubt lasts', async () => {
    const changed = { ...options, mutation: { retryDelay: 10_000 } }
    const { server, run, a, shown } = await openPair(changed, TODOS, { refetchInterval: 2000 })
    server.spoilNext(networkError())
    a.add('Buy milk')
    await run(14_000)
    expect(shown()).toEqual(inBoth([], ['Buy milk']))
  })

  it('goes on showing news while only writes are unreachable', async () => {
    const { server, run, a, shown } = await openPair(options, TODOS, { refetchInterval: 1000 })
    server.refuse = networkError
    a.add('Buy milk')
    await run()
    server.todos.push('Walk the dog')
    await run(6000)
    expect(shown()).toEqual(inBoth([], ['Buy milk'], ['Walk the dog', 'Buy milk']))
  })

  it('shows news at once after a 503, which leaves no doubt', async () => {
    const { server, run, a, screens } = await openPair(options, LIKES)
    server.refuseNext(httpError(503, { retryAfter: 60 }))
    a.like()
    await run()
    server.likes = 10
    screens[0].refetch()
    await run()
    expect(screens[0].shown).toEqual([0, 1, 11])
  })

  it('shows news during an attempt if the update is harmless to repeat', async () => {
    const tick = (todos) => todos.map((todo) => (todo === 'open' ? 'done' : todo))
    const optimistic = () => [{ queryKey: TODOS, update: tick }]
    const { server, open, run } = createApp({ ...options, mutation: { optimistic } })
    Object.assign(server, { todos: ['open'], writeMs: 1000 })
    const tab = open()
    const screen = tab.show()
    await run()
    tab.add('a')
    await run(50)
    server.todos.push('theirs')
    screen.refetch()
    await run()
    expect(screen.shown).toEqual([['open'], ['done'], ['done', 'theirs']])
  })

  it('does not hold back a query that the mutation has no edit for', async () => {
    const { server, run, a, screens } = await openPair(options, LIKES)
    server.writeMs = 1000
    a.add('mine')
    await run(50)
    server.likes = 10
    screens[0].refetch()
    await run()
    expect(screens[0].shown).toEqual([0, 10])
  })

  it('settles a refetch and a first load while a doubt lasts, and does not fetch in a loop', async () => {
    const { server, run, a, screens } = await openPair(options, LIKES)
    server.refuse = networkError
    a.like()
    await run()
    const refetch = follow(screens[0].observer.refetch())
    const first = a.show(['likes', 'other'])
    await run(MINUTE)
    expect(refetch.outcome).toMatchObject({ data: 1 })
    expect(first.result.status).toBe('success')
    expect(server.reads.length).toBeLessThan(20)
  })

  it('keeps showing a success while its refetch fails', async () => {
    const { server, run, until, a, shown } = await openPair(options, LIKES)
    a.like()
    await until(() => server.likes === 1)
    server.isDown = true
    await run(10_000)
    expect(shown()).toEqual(inBoth(0, 1))
  })

  it('never steps back while a long queue is sent under a poll', async () => {
    const app = await openPair(options, LIKES, { refetchInterval: 35 })
    const { server, run, a, screens, setOnline } = app
    setOnline(false)
    for (let count = 0; count < 20; count++) a.like()
    await run()
    const lengths = screens.map(({ shown }) => shown.length)
    setOnline(true)
    await run(1000)
    expect(server.likes).toBe(20)
    expect(screens.map(({ shown }, index) => shown.slice(lengths[index] - 1))).toEqual(inBoth(20))
  })
})
