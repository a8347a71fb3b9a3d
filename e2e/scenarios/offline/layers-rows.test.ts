import { describe, expect, it } from 'vitest'
import { createApp } from './rig/app.js'
import { BY_LEVEL, range } from './rig/cases.js'
import { TODOS } from './rig/mutations.js'
import { networkError } from './rig/server.js'

const ROWS = [
  { id: 1, title: 'Milk', done: false },
  { id: 2, title: 'Eggs', done: false },
]
const toggle = (rows) => rows.map((row) => (row.id === 1 ? { ...row, done: !row.done } : row))
const appending = (id, title) => (rows) => [...rows, { id, title, done: false }]
const removeFirst = (rows) => rows.slice(1)
const removeById = (rows) => rows.filter(({ id }) => id !== 1)

/** What the tab guesses, what the server does, and how the list then reads. */
const EDITS = [
  [
    'a row that gets its id from the server',
    appending('temp', 'Tea'),
    appending(3, 'Tea'),
    'Milk Eggs Tea',
  ],
  [
    'a row like one that is there',
    appending('temp', 'Milk'),
    appending(3, 'Milk'),
    'Milk Eggs Milk',
  ],
  ['a toggle', toggle, toggle, 'Milk✓ Eggs'],
  ['a removal by id', removeById, removeById, 'Eggs'],
  ['a removal by place', removeFirst, removeFirst, 'Eggs'],
]

const read = (rows) => rows.map(({ title, done }) => title + (done ? '✓' : '')).join(' ')

describe.each(BY_LEVEL)('%s', (_, options) => {
  describe.each(EDITS)('%s', (_, update, change, after) => {
    async function setUp() {
      const optimistic = () => [{ queryKey: TODOS, update }]
      const app = createApp({ ...options, mutation: { optimistic, retryDelay: 5000 } })
      const { server } = app
      Object.assign(server, { todos: ROWS, readMs: 2, change: () => (server.todos = change(ROWS)) })
      const tab = app.open()
      const screen = tab.show(TODOS, { select: read })
      await app.run()
      return { ...app, tab, screen }
    }

    it.each([8, 20])('shows once under a refetch %i ms into its attempt', async (ms) => {
      const { run, tab, screen } = await setUp()
      tab.add('')
      await run(ms)
      screen.refetch()
      await run()
      expect(screen.shown).toEqual(['Milk Eggs', after])
    })

    it.each(['spoilNext', 'refuseNext'])(
      'shows once through a long doubt, by %s',
      async (fault) => {
        const { server, run, tab, screen } = await setUp()
        server[fault](networkError())
        tab.add('')
        await run()
        screen.refetch()
        await run(6000)
        expect(screen.shown).toEqual(['Milk Eggs', after])
      },
    )
  })
})

it("shows a row once if the server's push outruns its answer", async () => {
  const optimistic = () => [{ queryKey: TODOS, update: appending('temp', 'Tea') }]
  const { world, server, open, run, until } = createApp({ mutation: { optimistic } })
  Object.assign(server, { todos: ROWS, writeMs: 100 })
  server.change = () => (server.todos = appending(3, 'Tea')(ROWS))
  const tab = open()
  const screen = tab.show(TODOS, { select: read })
  await run()
  tab.add('')
  await until(() => server.todos.length === 3, 10)
  world.partition.client.setQueryData(TODOS, appending(3, 'Tea'))
  await run(1000)
  expect(screen.shown).toEqual(['Milk Eggs', 'Milk Eggs Tea'])
})

describe.each(BY_LEVEL)('the cost %s', (_, options) => {
  it.each(['a durable mutation', 'a durable definition'])(
    'of queueing and sending %s is a few updates for each',
    async (kind) => {
      let updates = 0
      const optimistic = (title) => [
        { queryKey: TODOS, update: (todos) => (updates++, [...todos, title]) },
      ]
      const mutation = { optimistic, invalidates: [] }
      const { server, open, run } = createApp({ ...options, kind, mutation })
      const tab = open()
      const screen = tab.show()
      await run()
      tab.setOnline(false)
      const titles = range(40).map(String)
      for (const title of titles) {
        tab.add(title)
        await run(5)
      }
      tab.setOnline(true)
      await run(3000)
      expect([server.todos, screen.data]).toEqual([titles, titles])
      expect(updates).toBeLessThan(8 * titles.length)
    },
  )

  it('of a refetch under layers is a patch', async () => {
    const { server, open, run } = createApp(options)
    server.todos = range(400).map((index) => `A long title of row ${index}`)
    server.refuse = () => ({ status: 503, retryAfter: 60 })
    const tab = open()
    const screen = tab.show()
    await run()
    for (const title of ['a', 'b']) tab.add(title)
    await run()
    for (const port of tab.ports[0]) port.sent.length = 0
    server.todos[7] = 'changed'
    screen.refetch()
    await run()
    expect([screen.data[7], ...screen.data.slice(-2)]).toEqual(['changed', 'a', 'b'])
    expect(JSON.stringify(tab.ports[0].map(({ sent }) => sent))).not.toContain('long title')
  })
})
