import { describe, expect, it } from 'vitest'
import { dehydrate, hydrate, QueryClient } from '../../../client/index.js'
import { createApp } from './rig/app.js'
import { BY_PLACE } from './rig/cases.js'
import { LIKES, TODOS } from './rig/mutations.js'
import { openPair } from './rig/pair.js'
import { httpError } from './rig/server.js'

describe.each(BY_PLACE)('under %s', (_, options) => {
  /** The layer's mutation waits behind another, and the server refuses it at `fail`. */
  async function lay() {
    const app = await openPair(options, TODOS, { staleTime: Infinity })
    app.server.writeMs = 2000
    app.server.refuse = ({ variables }) => variables === 'layer' && httpError(422)
    app.a.like()
    app.a.add('layer')
    await app.run()
    return { ...app, client: app.a.client, screen: app.screens[0], fail: () => app.run(9000) }
  }

  it('a write goes beneath, in the same tick, and outlasts the layer', async () => {
    const { server, client, screen, fail } = await lay()
    server.todos = ['written']
    client.setQueryData(TODOS, ['written'])
    expect(client.getQueryData(TODOS)).toEqual(['written', 'layer'])
    await fail()
    expect(screen.shown).toEqual([[], ['layer'], ['written', 'layer'], ['written']])
  })

  it.each(['setQueryData', 'setQueriesData'])(
    "the updater of another tab's %s gets the data without it",
    async (method) => {
      const { server, b, screens, fail } = await lay()
      server.todos = ['written']
      const given = new Set()
      b.client[method](method === 'setQueryData' ? TODOS : { queryKey: TODOS }, (todos) => {
        given.add(todos.join())
        return [...todos, 'written']
      })
      await fail()
      expect([...given]).toEqual([''])
      expect(screens[1].shown).toEqual([[], ['layer'], ['written', 'layer'], ['written']])
    },
  )

  it('a plain value replaces the rows that a layer has edited', async () => {
    const shout = (todos) => todos.map((todo) => todo.toUpperCase())
    const optimistic = () => [{ queryKey: TODOS, update: shout }]
    const { server, open, run } = createApp({ ...options, mutation: { optimistic } })
    Object.assign(server, { todos: ['old'], writeMs: 5000 })
    const tab = open()
    const screen = tab.show()
    await run()
    tab.add('a')
    await run()
    tab.client.setQueryData(TODOS, ['new'])
    await run()
    expect(screen.shown.at(-1)).toEqual(['NEW'])
  })

  it('a snapshot that is put back does not make it count twice, or stay', async () => {
    const { run, client, screen, fail } = await lay()
    const snapshot = client.getQueryData(TODOS)
    client.setQueryData(TODOS, (todos) => [...todos, 'edit'])
    await run()
    client.setQueryData(TODOS, snapshot)
    await fail()
    expect(screen.shown).toEqual([[], ['layer'], ['edit', 'layer'], ['layer'], []])
  })

  it('every way to read gives what the screen shows', async () => {
    const { settle, a, client } = await lay()
    const query = a.query(TODOS)
    const reads = [
      client.getQueryData(TODOS),
      client.getQueryState(TODOS).data,
      client.getQueriesData({ queryKey: TODOS })[0][1],
      await settle(client.ensureQueryData(query)),
      await settle(client.fetchQuery({ ...query, staleTime: Infinity })),
      await settle(client.fetchQuery(query)),
      a.show(TODOS, { select: (todos) => [...todos] }).data,
    ]
    expect(reads).toEqual(Array(7).fill(['layer']))
  })

  it('what is dehydrated lacks it, so that hydrating does not count it twice', async () => {
    const { client, screen, fail } = await lay()
    const state = dehydrate(client)
    const other = new QueryClient()
    hydrate(other, state)
    expect(other.getQueryData(TODOS)).toEqual([])
    hydrate(client, state)
    await fail()
    expect(screen.shown).toEqual([[], ['layer'], []])
  })

  it('a reset shows nothing, and then the layer over the new data', async () => {
    const { server, run, client, screen } = await lay()
    server.todos = ['new']
    void client.resetQueries({ queryKey: TODOS })
    await run()
    expect(screen.shown).toEqual([[], ['layer'], undefined, ['new', 'layer']])
  })

  it('the data is no fresher for it', async () => {
    const { run, a, screens, setOnline } = await openPair(options)
    const before = screens.map(({ result }) => result.dataUpdatedAt)
    setOnline(false)
    a.add('layer')
    await run()
    expect(screens.map(({ result }) => result)).toMatchObject(
      before.map((dataUpdatedAt) => ({ data: ['layer'], dataUpdatedAt })),
    )
  })

  it.each([[[]], [[LIKES]]])(
    "the server's value, written in onSuccess, does not get it again, invalidating %j",
    async (invalidates) => {
      const { server, run, a, shown } = await openPair(
        { ...options, mutation: { invalidates } },
        LIKES,
      )
      a.like({ onSuccess: () => a.client.setQueryData(LIKES, server.likes) })
      await run(1000)
      expect(shown()).toEqual(Array(2).fill([0, 1]))
    },
  )

  it('an updater in onSuccess finds the item, and can replace it', async () => {
    const { run, a, screens } = await openPair({ ...options, mutation: { invalidates: [] } })
    const confirm = (todos) => todos.map((todo) => `${todo}, saved`)
    a.add('a', { onSuccess: () => a.client.setQueryData(TODOS, confirm) })
    await run(1000)
    expect(screens[0].shown).toEqual([[], ['a'], ['a, saved']])
  })
})
