import { describe, expect, it } from 'vitest'
import { createApp } from './rig/app.js'
import { LIKES, TODOS } from './rig/mutations.js'
import { LEVELS } from '../sharing/rig/setups.js'

const NOTES = ['notes']
const append = (note) => (notes) => [...notes, note]

/** One tab has the worker, and the other could not fetch its script. */
async function split(options) {
  const app = createApp({ functions: 'closures', ...options })
  const joined = app.open()
  await app.run()
  app.script.state = 'missing'
  const alone = app.open()
  await app.run()
  async function rejoin() {
    app.script.arrive()
    await app.until(() => alone.mode() === 'shared-worker', 10)
    await app.run()
  }
  return { ...app, joined, alone, rejoin }
}

const SETUPS = [false, true].flatMap((hasLoad) =>
  [false, true].map((isStored) => [
    `${hasLoad ? 'with' : 'without'} load, ${isStored ? 'with' : 'without'} persistence`,
    { hasLoad, isStored, kind: isStored ? 'a durable definition' : 'a served definition' },
  ]),
)

describe.each(SETUPS)('a tab that rejoins, %s,', (_, setup) => {
  describe.each(LEVELS)("at '%s'", (share) => {
    const options = { ...setup, share }

    it('keeps showing its data, and needs no request for it', async () => {
      const { server, run, alone, rejoin } = await split(options)
      const screen = alone.show(TODOS, { staleTime: Infinity })
      await run()
      await rejoin()
      expect([screen.shown, server.reads.length]).toEqual([[[]], 1])
    })

    it('finishes the fetch that it had begun', async () => {
      const { server, run, settle, alone, rejoin } = await split(options)
      server.readMs = 2000
      const fetched = alone.client.fetchQuery(alone.query(LIKES))
      await run()
      await rejoin()
      expect(await settle(fetched, 4500)).toBe(0)
    })

    it('shares its polls again', async () => {
      const { server, run, joined, alone, rejoin } = await split(options)
      for (const tab of [joined, alone]) tab.show(LIKES, { refetchInterval: 1000 })
      await rejoin()
      await run(2000)
      server.reads.length = 0
      await run(5100)
      expect(server.reads).toHaveLength(5)
    })

    it('hands over the env that it set meanwhile', async () => {
      const { server, run, joined, alone, rejoin } = await split(options)
      joined.client.setEnv({ token: 'old' })
      await run()
      alone.client.setEnv({ token: 'new' })
      await rejoin()
      joined.add('a')
      await run()
      expect(server.posts).toMatchObject([{ token: 'new' }])
    })

    it('does not undo a token that another tab has set since', async () => {
      const { server, run, joined, alone, rejoin } = await split(options)
      alone.client.setEnv({ token: 'new' })
      await run(100)
      joined.client.setEnv({ token: 'newer' })
      await run()
      await rejoin()
      alone.add('a')
      await run()
      expect(server.posts).toMatchObject([{ token: 'newer' }])
    })

    it.each([
      ['running', (app) => (app.server.writeMs = 2000)],
      ['paused', (app) => [app.joined, app.alone].forEach((tab) => tab.setOnline(false))],
    ])('sends once, and shows once, a mutation that is %s', async (_, hold) => {
      const app = await split(options)
      const { server, script, run, alone } = app
      const screen = alone.show(LIKES)
      await run()
      hold(app)
      const call = alone.like()
      script.arrive()
      await run(3000)
      alone.setOnline(true)
      await run(9000)
      expect([screen.shown, server.sent, call.outcome]).toEqual([[0, 1], [1], 'saved'])
      expect(alone.mode()).toBe('shared-worker')
    })

    it("shows the other tabs' layers", async () => {
      const { server, run, joined, alone, rejoin } = await split(options)
      const screen = alone.show()
      await run()
      server.writeMs = 9000
      joined.like()
      joined.add('a')
      await rejoin()
      expect(screen.shown).toEqual([[], ['a']])
    })
  })

  it('brings the queries that only it has', async () => {
    const { joined, alone, rejoin } = await split(setup)
    const screen = joined.watch(NOTES)
    alone.client.setQueryData(NOTES, ['written alone'])
    await rejoin()
    expect(screen.shown).toEqual([['written alone']])
  })

  it('takes what the others have fetched since', async () => {
    const { server, run, joined, alone, rejoin } = await split(setup)
    const screen = alone.show(LIKES)
    await run()
    server.likes = 5
    joined.show(LIKES)
    await run()
    await rejoin()
    expect(screen.shown).toEqual([0, 5])
  })

  it('runs its updaters again on the shared data, once each', async () => {
    const { run, joined, alone, rejoin } = await split(setup)
    const screens = [joined, alone].map((tab) => tab.watch(LIKES, { initialData: 0 }))
    await run()
    for (const step of [1, 10]) alone.client.setQueryData(LIKES, (likes) => likes + step)
    await run()
    joined.client.setQueryData(LIKES, (likes) => likes + 100)
    await rejoin()
    expect(screens.map(({ data }) => data)).toEqual([111, 111])
    expect(screens[1].shown).toEqual([0, 1, 11, 111])
  })

  it('does not run an updater again over data that it has fetched since', async () => {
    const { server, run, joined, alone, rejoin } = await split(setup)
    const screens = [joined, alone].map((tab) => tab.show())
    await run()
    alone.client.setQueryData(TODOS, append('a'))
    server.todos = ['a']
    for (const screen of screens) screen.refetch()
    await run()
    await rejoin()
    expect(screens.map(({ shown }) => shown)).toEqual(Array(2).fill([[], ['a']]))
  })

  it('clears the others, and keeps what it wrote after the clear', async () => {
    const { open, run, joined, alone, rejoin } = await split(setup)
    joined.client.setQueryData(['secret'], 'private')
    await run()
    alone.client.clear()
    alone.client.setQueryData(NOTES, ['after'])
    await rejoin()
    const screens = [joined, open()].flatMap((tab) => [tab.watch(['secret']), tab.watch(NOTES)])
    await run()
    expect(screens.map(({ data }) => data)).toEqual([undefined, ['after'], undefined, ['after']])
  })

  it('does not wipe what the others wrote after they heard of its clear', async () => {
    const { run, joined, alone, rejoin } = await split(setup)
    alone.client.clear()
    await run()
    joined.client.setQueryData(NOTES, ['after'])
    const screen = joined.watch(NOTES)
    await rejoin()
    expect(screen.shown).toEqual([['after']])
  })

  it('does not bring back what another tab has cleared', async () => {
    const { run, joined, alone, rejoin } = await split(setup)
    alone.client.setQueryData(['secret'], 'private')
    await run()
    joined.client.clear()
    const screen = joined.watch(['secret'])
    await rejoin()
    expect([screen.shown, alone.client.getQueryData(['secret'])]).toEqual([[], undefined])
  })

  it('keeps a query with shared: false to itself', async () => {
    const { run, joined, alone, rejoin } = await split(setup)
    const screens = [alone.show(TODOS, { shared: false }), joined.watch(TODOS)]
    await run()
    await rejoin()
    expect(screens.map(({ shown }) => shown)).toEqual([[[]], []])
  })

  it('joins the partition that it has moved to', async () => {
    const { open, run, joined, alone, rejoin } = await split(setup)
    alone.client.setPartition('ann')
    alone.client.setQueryData(NOTES, ["ann's"])
    await run()
    await rejoin()
    const screens = [joined, open({ connect: { partition: 'ann' } })].map((tab) => tab.watch(NOTES))
    await run()
    expect(screens.map(({ shown }) => shown)).toEqual([[], [["ann's"]]])
  })

  it('applies each write once through a lost worker and two returns', async () => {
    const { world, script, open, run, until } = createApp(setup)
    const tabs = [open(), open()]
    tabs[0].client.setQueryData(NOTES, [])
    const screens = tabs.map((tab) => tab.watch(NOTES))
    await run()
    for (const round of [1, 2]) {
      script.state = 'missing'
      world.killWorker()
      tabs[0].client.setQueryData(NOTES, append(`${round} as it died`))
      await until(() => tabs.every((tab) => tab.mode() === 'in-thread'), 100)
      tabs.forEach(({ client }, index) =>
        client.setQueryData(NOTES, append(`${round} by ${index}`)),
      )
      script.arrive()
      await run(15_000)
    }
    const all = [1, 2].flatMap((round) =>
      ['as it died', 'by 0', 'by 1'].map((x) => `${round} ${x}`),
    )
    expect(screens[0].data.toSorted()).toEqual(all)
    expect(screens[1].data).toEqual(screens[0].data)
  })
})

describe.each([false, true])('after a rejoin, with load: %s', (hasLoad) => {
  it("a query with only the worker's function gets its data", async () => {
    const { alone, run, rejoin } = await split({ hasLoad, functions: 'worker functions' })
    const screen = alone.show(LIKES)
    await run()
    await rejoin()
    expect(screen.result).toMatchObject({ status: 'success', data: 0 })
  })

  it('a subscriber to the outbox hears of its entries', async () => {
    const { joined, alone, run, rejoin } = await split({ hasLoad })
    let entries
    alone.outbox.subscribe((now) => (entries = now))
    await run()
    await rejoin()
    for (const tab of [joined, alone]) tab.setOnline(false)
    joined.add('a')
    await run()
    expect(entries).toMatchObject([{ variables: 'a' }])
  })

  it('flush stores what was written alone', async () => {
    const { open, run, settle, closeBrowser, alone, rejoin } = await split({ hasLoad })
    alone.client.setQueryData(NOTES, ['written alone'])
    await rejoin()
    expect(await settle(alone.client.flush())).toBeUndefined()
    closeBrowser()
    const screen = open().watch(NOTES)
    await run()
    expect(screen.shown).toEqual([['written alone']])
  })
})

describe.each([false, true])('with load: %s', (hasLoad) => {
  it('a durable call in a fallback does not overtake a stored one of its scope', async () => {
    const app = createApp({ hasLoad, kind: 'a durable definition' })
    const { world, server, script, open, run } = app
    server.refuseNext({ status: 503, retryAfter: 5 })
    const tab = open()
    tab.add('older')
    await run()
    script.state = 'missing'
    world.killWorker()
    await run(3000)
    tab.add('newer')
    await run()
    script.arrive()
    await run(20_000)
    expect(server.todos).toEqual(['older', 'newer'])
  })

  it('a long run of updaters is applied whole at the rejoin', async () => {
    const { run, joined, alone, rejoin } = await split({ hasLoad })
    const screens = [joined, alone].map((tab) => tab.watch(LIKES, { initialData: 0 }))
    await run()
    for (let count = 0; count < 300; count++) alone.client.setQueryData(LIKES, (likes) => likes + 1)
    joined.client.setQueryData(LIKES, (likes) => likes + 1000)
    await rejoin()
    expect(screens.map(({ data }) => data)).toEqual([1300, 1300])
  })

  it('what a tab has refetched alone reaches the others at the rejoin', async () => {
    const { server, run, joined, alone, rejoin } = await split({ hasLoad })
    const screens = [joined, alone].map((tab) => tab.show(TODOS, { staleTime: Infinity }))
    await run()
    server.todos = ['a']
    void alone.client.invalidateQueries()
    await run()
    await rejoin()
    expect(screens.map(({ data }) => data)).toEqual([['a'], ['a']])
  })
})
