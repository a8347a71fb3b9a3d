import { describe, expect, it, vi } from 'vitest'
import { createApp, HOUR, setClockBy } from './rig/app.js'
import { BY_LEVEL, JUMPS, JUMPS_BACK } from './rig/cases.js'

const SECRET = ['secret']

describe.each(JUMPS)('the clock goes %s', (_, ms) => {
  describe.each([
    ['in the same tab', ({ tab }) => tab],
    ['in a new tab', ({ open }) => open()],
    ['in a new worker', ({ world, tab }) => (world.killWorker(), tab)],
    ['after a restart', ({ closeBrowser, open }) => (closeBrowser(), open())],
    ['in another build', ({ deploy, open }) => (deploy(), open())],
  ])('and the app goes on %s', (_, goOn) => {
    it('keeps the mutations and writes that follow an earlier clear', async () => {
      const app = createApp({ storage: { buster: 'same', maxAge: Infinity } })
      const first = app.open({ isOnline: false })
      first.client.clear()
      await app.run()
      setClockBy(ms)
      const tab = goOn({ ...app, tab: first })
      tab.setOnline(false)
      tab.add('a')
      tab.client.setQueryData(['draft'], 'kept')
      expect(await app.settle(tab.client.flush())).toBeUndefined()

      app.closeBrowser()
      await app.run(2 * HOUR)
      const draft = app.open().watch(['draft'])
      await app.run()
      expect([app.server.todos, draft.shown]).toEqual([['a'], ['kept']])
    })

    it('wipes at a later clear what was stored before', async () => {
      const app = createApp({ storage: { buster: 'same', maxAge: Infinity } })
      const first = app.open({ isOnline: false })
      first.client.clear()
      first.client.setQueryData(SECRET, 'of the last user')
      first.add('of the last user', { networkMode: 'online' })
      app.server.isDown = true
      await app.run()
      setClockBy(ms)
      const tab = goOn({ ...app, tab: first })
      await app.run()
      tab.client.clear()
      await app.run(1000)
      expect(JSON.stringify([...app.world.disks.databases])).not.toContain('last user')

      app.server.isDown = false
      const secret = app.open().watch(SECRET)
      await app.run(5000)
      expect([app.server.todos, secret.shown]).toEqual([[], []])
    })
  })
})

describe.each(JUMPS_BACK)('a clear after the clock went %s', (_, ms) => {
  describe.each([false, true])('with persistence: %s', (isStored) => {
    it.each([
      ['a tab from before', false],
      ['a tab from after', true],
    ])('by %s wipes every tab, of any build', async (_, isNew) => {
      const kind = 'a worker mutation'
      const { open, run, deploy } = createApp({ isStored, kind, serve: { version: '1' } })
      const tabs = [open()]
      await run()
      deploy()
      tabs.push(open(), open())
      await run()
      tabs[1].client.clear()
      await run()
      const screens = tabs.flatMap(({ client, watch }) => {
        client.setQueryDefaults(['own'], { shared: false })
        return [SECRET, ['own']].map((key) => (client.setQueryData(key, 'private'), watch(key)))
      })
      await run()

      setClockBy(ms)
      const clearer = isNew ? open() : tabs[2]
      await run()
      clearer.client.clear()
      await run(1000)
      expect(screens.map(({ shown }) => shown)).toEqual(Array(6).fill(['private', undefined]))
    })
  })

  it.each(BY_LEVEL)('is heard once by the other tabs %s', async (_, options) => {
    const { open, run } = createApp(options)
    const [a, b] = [open(), open()]
    await run()
    a.client.clear()
    await run()
    const listener = vi.fn()
    b.client.subscribeToClear(listener)
    setClockBy(ms)
    const late = open()
    await run()
    late.client.clear()
    await run()
    expect(listener).toHaveBeenCalledOnce()
  })

  it('is not undone by a tab that slept through it and a restart of the worker', async () => {
    const { world, open, run } = createApp({ isStored: false, kind: 'a worker mutation' })
    const asleep = open()
    asleep.client.clear()
    asleep.client.setQueryData(SECRET, 'private')
    await run()
    asleep.goAway()
    setClockBy(ms)
    world.killWorker()
    const other = open()
    await run()
    other.client.clear()
    const screen = other.watch(SECRET)
    await run()
    asleep.comeBack()
    await run()
    expect([screen.shown, asleep.client.getQueryData(SECRET)]).toEqual([[], undefined])
  })
})
