import { describe, expect, it } from 'vitest'
import { defineMutation } from '../../../client/index.js'
import { createApp } from './rig/app.js'
import { BY_PLACE } from './rig/cases.js'
import { TODOS } from './rig/mutations.js'
import { openPair } from './rig/pair.js'

const OPEN = ['todos', 'open']

const messagesOf = ({ errors }) => errors.map(({ message }) => message)

describe.each(BY_PLACE)('%s', (_, options) => {
  it('loses its layer for the query whose update throws, is reported, and is sent', async () => {
    const optimistic = (title) => [
      {
        queryKey: TODOS,
        update(todos, queryKey) {
          if (title === 'bad' && queryKey.length > 1) throw new Error('No such row')
          return [...todos, title]
        },
      },
    ]
    const app = await openPair({ ...options, mutation: { optimistic } }, OPEN)
    const { server, run, a, screens, setOnline } = app
    const spared = a.show(TODOS)
    await run()
    setOnline(false)
    for (const title of ['first', 'bad', 'last']) {
      a.add(title)
      await run()
    }
    expect(screens.map(({ shown }) => shown)).toEqual(
      Array(2).fill([[], ['first'], ['first', 'last']]),
    )
    expect(spared.data).toEqual(['first', 'bad', 'last'])
    expect(messagesOf(a)).toEqual([expect.stringContaining('["add"]')])
    expect(a.errors[0]).toMatchObject({
      message: expect.stringContaining('["todos","open"]'),
      cause: { message: 'No such row' },
    })

    setOnline(true)
    await run(2000)
    expect([server.todos, screens[0].data]).toEqual(Array(2).fill(['first', 'bad', 'last']))
  })

  it.each([
    ['throws', () => JSON.parse('broken')],
    ['returns one edit and no list', () => ({ queryKey: TODOS, update: () => ['edited'] })],
    ['returns an edit with no key', () => [{ update: () => ['edited'] }]],
    ['returns an edit with no update', () => [{ queryKey: TODOS }]],
  ])('is reported and sent if optimistic %s', async (_, optimistic) => {
    const { run, a, screens } = await openPair({ ...options, mutation: { optimistic } })
    const call = a.add('a')
    await run(1000)
    expect([call.outcome, screens[0].shown]).toEqual(['saved', [[], ['a']]])
    expect(messagesOf(a)).toEqual([expect.stringContaining('["add"]')])
  })

  it('loses its layer when new data makes the update throw', async () => {
    const optimistic = () => [{ queryKey: TODOS, update: ([first]) => [first.toUpperCase()] }]
    const { server, open, run } = createApp({ ...options, mutation: { optimistic } })
    Object.assign(server, { todos: ['a'], writeMs: 5000 })
    const tab = open()
    const screen = tab.show()
    await run()
    tab.add('a')
    await run()
    tab.client.setQueryData(TODOS, () => [])
    await run()
    expect([screen.shown, tab.errors.length]).toEqual([[['a'], ['A'], []], 1])
  })

  it('is sent, and leaves the query shared, if its update makes what cannot cross', async () => {
    const optimistic = () => [{ queryKey: TODOS, update: () => [() => {}] }]
    const { run, a, b, screens } = await openPair({ ...options, mutation: { optimistic } })
    const call = a.add('a')
    await run(1000)
    b.refocus()
    await run(1000)
    expect([call.outcome, screens.map(({ data }) => data)]).toEqual(['saved', [['a'], ['a']]])
  })
})

it('refuses an optimistic that is no function where it is written', () => {
  expect(() => defineMutation({ mutationKey: ['add'], mutationFn() {}, optimistic: [] })).toThrow(
    /\["add"\].*optimistic|optimistic.*\["add"\]/,
  )
})

it.each(['optimistic', 'pauseOn'])('wants a new key for an extension that changes %s', (name) => {
  const add = defineMutation({ mutationKey: ['add'], mutationFn() {} })
  expect(() => add.extend({ [name]: () => [] })).toThrow(`changes ${name} needs its own`)
})
