import { describe, expect, it } from 'vitest'
import { OutcomeUnknownError } from '../../../client/index.js'
import { HOUR } from './rig/app.js'
import { BY_LEVEL, BY_SETUP, byKind } from './rig/cases.js'
import { LIKES } from './rig/mutations.js'
import { inBoth, openPair } from './rig/pair.js'
import { httpError, networkError } from './rig/server.js'

describe.each(byKind({ isDurable: true }))('the layer of %s', (_, options) => {
  it('goes at a discard, and leaves the others', async () => {
    const { run, settle, a, b, shown, setOnline } = await openPair(options)
    setOnline(false)
    for (const title of ['a', 'b']) {
      a.add(title)
      await run()
    }
    await settle(b.outbox.discard((await b.entries())[0].id))
    expect(shown()).toEqual(inBoth([], ['a'], ['a', 'b'], ['b']))
  })

  it('comes back when its failed entry is retried', async () => {
    const { server, run, settle, a, b, shown } = await openPair(options, LIKES)
    server.refuseNext(httpError(422))
    a.like()
    await run()
    server.writeMs = 500
    await settle(b.outbox.retry((await b.entries())[0].id))
    expect(shown()).toEqual(inBoth(0, 1, 0, 1))
    await run(2000)
    expect(shown()).toEqual(inBoth(0, 1, 0, 1))
  })

  it('goes if the mutation cannot be stored', async () => {
    const { world, run, a, screens } = await openPair(options)
    world.disks.fault = () => JSON.parse('broken')
    a.add('a')
    await run()
    expect(screens.map(({ data }) => data)).toEqual([[], []])
  })

  it('stays when its tab closes', async () => {
    const { run, a, screens, setOnline } = await openPair(options, LIKES)
    setOnline(false)
    a.like()
    await run()
    a.close()
    await run()
    setOnline(true)
    await run(1000)
    expect(screens[1].shown).toEqual([0, 1])
  })

  it("is not shown to the next user, and is back at the first's return", async () => {
    const { server, run, a, screens } = await openPair(options)
    server.refuse = () => httpError(503)
    a.add('mine')
    await run()
    a.client.setPartition('other')
    await run()
    a.client.setPartition('')
    await run()
    expect(screens[0].shown).toEqual([[], ['mine'], undefined, [], undefined, ['mine']])
    expect(screens[1].shown).toEqual([[], ['mine']])
  })

  it('goes from every tab at a clear', async () => {
    const { server, run, a, b, screens, setOnline } = await openPair(options)
    setOnline(false)
    a.add('private')
    await run()
    b.client.clear()
    await run()
    setOnline(true)
    const after = [a.show(), b.show()]
    await run(1000)
    expect([screens[0].data, after.map(({ shown }) => shown), server.sent]).toEqual([
      [],
      inBoth([]),
      [],
    ])
  })
})

describe.each(BY_SETUP)('after a restart %s', (_, options) => {
  it('an offline edit shows throughout, until after the network is back', async () => {
    const { server, open, run, closeBrowser, a, setOnline } = await openPair(options, LIKES)
    setOnline(false)
    a.like()
    await run()
    const screens = []
    let tab
    for (const closedMs of [0, HOUR]) {
      closeBrowser()
      await run(closedMs)
      tab = open({ isOnline: false })
      screens.push(tab.show(LIKES))
      await run()
    }
    tab.setOnline(true)
    await run(2000)
    expect([screens.map(({ shown }) => shown), server.likes]).toEqual([inBoth(1), 1])
  })

  it('a layer was not stored with the data, and can still be discarded', async () => {
    const { open, run, settle, closeBrowser, a, setOnline } = await openPair(options)
    setOnline(false)
    a.add('a')
    await settle(a.client.flush())
    closeBrowser()
    const tab = open({ isOnline: false })
    const screen = tab.show()
    await run()
    await settle(tab.outbox.discard((await tab.entries())[0].id))
    expect(screen.shown).toEqual([['a'], []])
  })

  it('a failed entry has no layer', async () => {
    const { server, open, run, closeBrowser, a } = await openPair(options)
    server.refuseNext(httpError(422))
    a.add('a')
    await run()
    closeBrowser()
    const screen = open().show()
    await run()
    expect(screen.shown).toEqual([[]])
  })

  it('an edit whose answer was lost counts once', async () => {
    const changed = { ...options, mutation: { retryDelay: 2000 } }
    const { server, open, run, closeBrowser, a, screens } = await openPair(changed, LIKES)
    server.spoilNext(networkError())
    a.like()
    await run()
    screens[0].refetch()
    await run()
    closeBrowser()
    const screen = open().show(LIKES)
    await run(5000)
    expect(screen.shown).toEqual([1])
  })

  it('a query that was only on disk at the success does not show the old value', async () => {
    const { open, run, closeBrowser } = await openPair(options, LIKES)
    closeBrowser()
    const tab = open()
    tab.like()
    await run(1000)
    const screen = tab.show(LIKES, { staleTime: Infinity })
    await run()
    expect(screen.shown).toEqual([1])
  })

  it('a query that was only on disk is refetched, though nothing invalidates it', async () => {
    const changed = { ...options, mutation: { invalidates: [] } }
    const { open, run, closeBrowser } = await openPair(changed, LIKES)
    closeBrowser()
    const tab = open()
    tab.like()
    await run(1000)
    const screen = tab.show(LIKES, { staleTime: Infinity })
    await run()
    expect(screen.data).toBe(1)
  })
})

describe.each(BY_LEVEL)('%s', (_, level) => {
  it("a worker mutation's layer goes when its outcome is unknown, and the server is asked", async () => {
    const options = { ...level, kind: 'a worker mutation', isStored: false }
    const { world, server, run, a, screens } = await openPair(options, LIKES)
    server.writeMs = 100
    const call = a.like()
    await run(150)
    world.killWorker()
    await run(2000)
    expect(call.outcome).toBeInstanceOf(OutcomeUnknownError)
    expect(screens[0].data).toBe(1)
    expect(screens.flatMap(({ shown }) => shown)).not.toContain(2)
  })

  it.each(['a worker mutation', 'a definition in the tab'])(
    "the layer of %s that waits stays through the worker's death",
    async (kind) => {
      const app = await openPair({ ...level, kind, isStored: false }, LIKES)
      app.setOnline(false)
      app.a.like()
      await app.run()
      app.world.killWorker()
      await app.run()
      app.setOnline(true)
      await app.run(2000)
      expect([app.shown(), app.server.likes]).toEqual([inBoth(0, 1), 1])
    },
  )
})
