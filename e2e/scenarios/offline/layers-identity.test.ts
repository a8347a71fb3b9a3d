import { describe, expect, it } from 'vitest'
import { createApp } from './rig/app.js'
import { BY_LEVEL } from './rig/cases.js'
import { TODOS } from './rig/mutations.js'

const optimistic = (id) => [
  {
    queryKey: TODOS,
    update: (rows) => rows.map((row) => (row.id === id ? { ...row, isDone: true } : row)),
  },
]

describe.each(BY_LEVEL)('%s', (_, options) => {
  it('a row that a layer has edited keeps its identity through a refetch', async () => {
    const { server, open, run } = createApp({ ...options, mutation: { optimistic } })
    const always = { networkMode: 'always' }
    server.todos = [{ id: 1 }, { id: 2 }, { id: 3 }]
    const tabs = [open({ isOnline: false }), open({ isOnline: false })]
    const screens = tabs.map((tab) => tab.show(TODOS, always))
    await run()
    tabs[0].add(1)
    await run()
    const before = screens.map(({ data }) => data)
    server.todos = [{ id: 1 }, { id: 2 }, { id: 3, title: 'new' }]
    for (const screen of screens) screen.refetch()
    await run(1500)
    for (const [index, { data }] of screens.entries()) {
      expect(data).toEqual([{ id: 1, isDone: true }, { id: 2 }, { id: 3, title: 'new' }])
      expect([data[0] === before[index][0], data[1] === before[index][1]]).toEqual([true, true])
    }
  })
})
