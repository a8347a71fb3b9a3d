import { describe, expect, it } from 'vitest'
import { createApp, HOUR, setClockBy } from './rig/app.js'
import { byKind, JUMPS, JUMPS_BACK } from './rig/cases.js'

const DRAFT = ['draft']

describe.each(JUMPS)('the clock goes %s', (_, ms) => {
  it.each([
    ['the same tab', ({ a }) => a],
    ['a tab that was open', ({ b }) => b],
    ['a new tab', ({ open }) => open({ isOnline: false })],
    ['a new tab and worker', ({ world, open }) => (world.killWorker(), open({ isOnline: false }))],
    ['a new browser', ({ closeBrowser, open }) => (closeBrowser(), open({ isOnline: false }))],
    ['another build', ({ deploy, open }) => (deploy(), open({ isOnline: false }))],
  ])('and a later mutation from %s is listed, shown and sent later', async (_, pick) => {
    const app = createApp()
    const [a, b] = [app.open({ isOnline: false }), app.open({ isOnline: false })]
    a.add('first')
    await app.run()
    setClockBy(ms)
    const tab = pick({ ...app, a, b })
    tab.add('second')
    await app.run()
    expect(await tab.entries()).toMatchObject([{ variables: 'first' }, { variables: 'second' }])

    app.closeBrowser()
    app.server.refuseNext({ status: 503 })
    const screen = app.open().show()
    await app.run(2000)
    expect([app.server.todos, screen.shown]).toEqual([['first', 'second'], [['first', 'second']]])
  })

  it.each([false, true])(
    "and a later write wins the worker's death, stored: %s",
    async (isStored) => {
      const { world, open, run } = createApp({ isStored, kind: 'a worker mutation' })
      const behind = open()
      behind.client.setQueryData(DRAFT, 'older')
      await run()
      behind.goAway()
      setClockBy(ms)
      const writer = open()
      writer.client.setQueryData(DRAFT, 'newer')
      const screen = writer.watch(DRAFT)
      await run()
      world.killWorker()
      behind.comeBack()
      await run()
      expect([screen.shown, behind.client.getQueryData(DRAFT)]).toEqual([['newer'], 'newer'])
    },
  )

  it('and a write after a restart replaces the stored one', async () => {
    const { open, run, closeBrowser } = createApp({ storage: { maxAge: Infinity } })
    open().client.setQueryData(DRAFT, 'older')
    await run()
    closeBrowser()
    setClockBy(ms)
    open().client.setQueryData(DRAFT, 'newer')
    await run()
    closeBrowser()
    const screen = open().watch(DRAFT)
    await run()
    expect(screen.shown).toEqual(['newer'])
  })

  it("and the later token wins the worker's death", async () => {
    const { world, server, open, run } = createApp()
    open().client.setEnv({ token: 'older' })
    await run()
    setClockBy(ms)
    const tab = open()
    tab.client.setEnv({ token: 'newer' })
    await run()
    world.killWorker()
    await run()
    tab.add('a')
    await run()
    expect(server.posts).toMatchObject([{ token: 'newer' }])
  })
})

describe.each(JUMPS_BACK)('after the clock went %s', (_, ms) => {
  it.each(byKind({ isDurable: false }))('%s keeps its place in its scope', async (_, options) => {
    const { server, open, run } = createApp(options)
    server.writeMs = 200
    const a = open()
    a.add('first')
    a.add('second')
    await run(50)
    setClockBy(ms)
    open().add('third')
    await run(2000)
    expect(server.sent).toEqual(['first', 'second', 'third'])
  })

  it('a stored query is reached by a removal', async () => {
    const { open, run, closeBrowser } = createApp()
    open().client.setQueryData(DRAFT, 'unwanted')
    await run()
    closeBrowser()
    setClockBy(ms)
    const tab = open()
    tab.client.removeQueries({ queryKey: DRAFT })
    await run()
    const screen = tab.watch(DRAFT)
    await run()
    expect(screen.shown).toEqual([])
  })
})

it.each(JUMPS)(
  'tells the older build of a newer, though the clock went %s in between',
  async (_, ms) => {
    const { open, run, deploy } = createApp({ serve: { version: '1' } })
    const old = open()
    await run()
    setClockBy(ms)
    deploy()
    const tabs = [old, open()]
    await run()
    expect(tabs.map(({ client }) => client.getConnection().isOutdated)).toEqual([true, undefined])
  },
)

it('keeps the order called through a clock that runs fast and is then put right', async () => {
  const { server, open, run, closeBrowser } = createApp()
  const jumpsMs = [0, HOUR, -HOUR, -HOUR, HOUR]
  for (const [index, ms] of jumpsMs.entries()) {
    setClockBy(ms)
    open({ isOnline: false }).add(`${index}`)
    await run()
    if (index % 2) closeBrowser()
  }
  open()
  await run()
  expect(server.todos).toEqual(['0', '1', '2', '3', '4'])
})
