import { describe, expect, it } from 'vitest'
import { dehydrate, hydrate, QueryClient } from '../../../client/index.js'
import { createApp, DAY, MINUTE, setClockBy } from './rig/app.js'
import { BY_LEVEL, BY_SETUP, JUMPS_BACK } from './rig/cases.js'
import { TODOS } from './rig/mutations.js'

const staleTime = 5000

function dehydrated(data, aheadMs) {
  const client = new QueryClient()
  client.setQueryData(TODOS, data, { updatedAt: Date.now() + aheadMs })
  return dehydrate(client)
}

describe.each(BY_SETUP)('%s', (_, options) => {
  it.each([10 * MINUTE, 365 * DAY])(
    'refetches in a new tab, after staleTime, data hydrated as %i ms ahead',
    async (aheadMs) => {
      const { server, open, run } = createApp(options)
      server.todos = ['new']
      const a = open()
      hydrate(a.client, dehydrated(['old'], aheadMs))
      a.show(TODOS, { staleTime })
      await run(staleTime + 100)
      const screen = open().show(TODOS, { staleTime })
      await run()
      expect([screen.data, server.reads.length]).toEqual([['new'], 1])
    },
  )

  describe.each(JUMPS_BACK.slice(1))('after the clock went %s', (_, ms) => {
    async function fetchThenJump() {
      const app = createApp(options)
      const tab = app.open()
      const screen = tab.show(TODOS, { staleTime })
      await app.run()
      app.server.todos = ['new']
      setClockBy(ms)
      return { ...app, tab, screen }
    }

    it.each([
      ['a new tab', () => {}],
      ['a new tab and worker', ({ world }) => world.killWorker()],
      ['a new browser', ({ closeBrowser }) => closeBrowser()],
    ])('refetches in %s once staleTime has passed', async (_, happen) => {
      const app = await fetchThenJump()
      happen(app)
      await app.run(staleTime + 100)
      const screen = app.open().show(TODOS, { staleTime })
      await app.run()
      expect(screen.data).toEqual(['new'])
    })

    it('goes stale on time in a mounted observer, and refetches at a focus', async () => {
      const { run, tab, screen } = await fetchThenJump()
      await run(staleTime)
      expect(screen.result.isStale).toBe(true)
      tab.refocus()
      await run()
      expect(screen.shown).toEqual([[], ['new']])
    })

    it('shows the result of a refetch and of an invalidation', async () => {
      const { server, run, tab, screen } = await fetchThenJump()
      screen.refetch()
      await run()
      server.todos = ['newer']
      void tab.client.invalidateQueries()
      await run()
      expect(screen.shown).toEqual([[], ['new'], ['newer']])
    })
  })
})

describe.each(BY_LEVEL)('%s', (_, options) => {
  it.each(JUMPS_BACK)('holds fresh what is fetched after the clock went %s', async (_, ms) => {
    const { server, open, run } = createApp(options)
    const a = open()
    a.show(['likes'])
    await run()
    setClockBy(ms)
    const screen = a.show(TODOS, { staleTime })
    await run()
    open().show(TODOS, { staleTime })
    await run()
    expect(server.reads).toHaveLength(2)
    expect(screen.result.isStale).toBe(false)
    expect(Date.now() - screen.result.dataUpdatedAt).toSatisfy((age) => age > 0 && age < 1000)
  })
})
