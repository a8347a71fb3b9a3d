import { describe, expect, it } from 'vitest'
import { createApp } from './rig/app.js'
import { BY_LEVEL, BY_SETUP } from './rig/cases.js'
import { LIKES, TODOS } from './rig/mutations.js'
import { inBoth, openPair } from './rig/pair.js'

const KEYS = [TODOS, ['todos', 'open'], ['todos', { tag: 'x', page: 1 }], ['todosArchive']]

describe.each(BY_LEVEL)('%s', (_, options) => {
  it.each([
    ['a prefix', { queryKey: TODOS }, [0, 1, 2]],
    ['an exact key', { queryKey: TODOS, exact: true }, [0]],
    ['a longer key', { queryKey: ['todos', 'open'] }, [1]],
    ['part of an object', { queryKey: ['todos', { tag: 'x' }] }, [2]],
    ['an exact object', { queryKey: ['todos', { page: 1, tag: 'x' }], exact: true }, [2]],
    ['the empty key', { queryKey: [] }, [0, 1, 2, 3]],
  ])('an edit for %s gets the data and key of each match', async (_, filter, matches) => {
    const optimistic = () => [{ ...filter, update: (data, queryKey) => [...data, queryKey] }]
    const { open, run } = createApp({ ...options, mutation: { optimistic } })
    const [a, b] = [open(), open()]
    const screens = KEYS.map((queryKey) => b.show(queryKey))
    await run()
    for (const tab of [a, b]) tab.setOnline(false)
    a.add('a')
    await run()
    expect(screens.map(({ shown }) => shown)).toEqual(
      KEYS.map((queryKey, index) => (matches.includes(index) ? [[], [queryKey]] : [[]])),
    )
  })

  it('one mutation may edit several queries, and one query twice', async () => {
    const optimistic = (title) => [
      { queryKey: TODOS, update: (todos) => [...todos, title] },
      { queryKey: LIKES, update: (likes) => likes + 1 },
      { queryKey: TODOS, update: (todos) => todos.map((todo) => todo.toUpperCase()) },
    ]
    const { run, a, b, shown, setOnline } = await openPair({ ...options, mutation: { optimistic } })
    const likes = b.show(LIKES)
    await run()
    setOnline(false)
    a.add('a')
    await run()
    expect([shown(), likes.shown]).toEqual([inBoth([], ['A']), [0, 1]])
  })

  it.each([
    ['gives no edits', () => []],
    ['has an update that returns undefined', () => [{ queryKey: TODOS, update() {} }]],
    ['has an update that changes nothing', () => [{ queryKey: TODOS, update: (data) => data }]],
  ])('an optimistic that %s leaves the data as it is', async (_, optimistic) => {
    const { run, a, screens, setOnline } = await openPair({ ...options, mutation: { optimistic } })
    const before = screens[0].data
    setOnline(false)
    a.add('a')
    await run()
    expect(screens[0].data).toBe(before)
  })

  it.each([{ shared: false }, { shared: 'requests' }, { shared: true }])(
    'a definition lies over a query with %o in its tab',
    async (level) => {
      const { server, run, a, screens } = await openPair(
        { ...options, kind: 'a durable definition', functions: 'closures' },
        LIKES,
        level,
      )
      server.writeMs = 200
      a.like()
      await run(100)
      expect(screens[0].shown).toEqual([0, 1])
      await run(1000)
      expect(screens[0].shown).toEqual([0, 1])
    },
  )

  it('the rows that a layer leaves alone keep their identity, until after the success', async () => {
    const { server, run, a, screens } = await openPair(options)
    server.todos = [{ id: 1 }]
    for (const screen of screens) screen.refetch()
    await run(1500)
    const rows = screens.map(({ data }) => data[0])
    server.writeMs = 200
    a.mutate('add', { id: 2 })
    await run(100)
    const lists = screens.map(({ data }) => data)
    expect(lists).toEqual(Array(2).fill([{ id: 1 }, { id: 2 }]))
    await run(1000)
    for (const [index, { data }] of screens.entries()) {
      expect(data[0]).toBe(rows[index])
      expect(data).toBe(lists[index])
    }
  })
})

describe.each(BY_SETUP)('an infinite query %s', (_, options) => {
  const inPages = (change) => (title) => [
    { queryKey: TODOS, update: (feed) => ({ ...feed, pages: change(feed.pages, title) }) },
  ]
  const append = inPages((pages, title) => pages.with(-1, [...pages.at(-1), title]))
  const pagesOf = ({ shown }) => shown.map(({ pages }) => pages.join(' | '))

  async function openFeed(optimistic) {
    const app = createApp({ ...options, mutation: { optimistic } })
    app.server.todos = ['1', '2', '3']
    const tab = app.open()
    const feed = tab.showFeed(TODOS)
    await app.run()
    return { ...app, tab, feed }
  }

  it('keeps a layer, once, through its next page and a refetch, and loses it at a failure', async () => {
    const prepend = inPages(([first, ...rest], title) => [[title, ...first], ...rest])
    const { server, run, tab, feed } = await openFeed(prepend)
    server.refuseNext({ status: 503, retryAfter: 5 }, { status: 422 })
    tab.add('a')
    await run()
    void feed.observer.fetchNextPage()
    await run()
    server.todos.push('4')
    feed.refetch()
    await run(6000)
    expect(pagesOf(feed)).toEqual(['1,2', 'a,1,2', 'a,1,2 | 3', 'a,1,2 | 3,4', '1,2 | 3,4'])
    expect(tab.errors).toEqual([])
  })

  it.each([0, 8, 12, 16])('counts once what a page %i ms into the attempt holds', async (ms) => {
    const { server, run, tab, feed } = await openFeed(append)
    server.readMs = 2
    tab.add('a')
    await run(ms)
    void feed.observer.fetchNextPage()
    await run(2000)
    expect(pagesOf(feed)).toBeOneOf([
      ['1,2', '1,2,a', '1,2 | 3,a'],
      // The success's refetch has cancelled the page, which is where the server put the item.
      ['1,2', '1,2,a', '1,2'],
    ])
  })

  it("ends with the server's pages if the next is loaded just after the success", async () => {
    const { run, until, tab, feed } = await openFeed(append)
    const call = tab.add('a')
    await until(() => call.outcome === 'saved')
    void feed.observer.fetchNextPage()
    await run(2000)
    expect(pagesOf(feed).at(-1)).toBe('1,2 | 3,a')
  })
})
