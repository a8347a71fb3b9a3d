import { describe, expect, it } from 'vitest'
import { BY_LEVEL, byKind } from './rig/cases.js'
import { LIKES } from './rig/mutations.js'
import { openPair } from './rig/pair.js'
import { networkError } from './rig/server.js'

describe.each(byKind())('%s', (_, options) => {
  it("ends with the server's data if it fails for a lost answer", async () => {
    const { server, run, a, screens } = await openPair(
      { ...options, mutation: { retry: 0 } },
      LIKES,
    )
    server.spoilNext(networkError())
    a.like()
    await run(5000)
    expect(screens[0].shown).toBeOneOf([
      [0, 1],
      [0, 1, 0, 1],
    ])
  })
})

describe.each(BY_LEVEL)('%s', (_, options) => {
  it("an entry that is discarded after the server has applied it ends with the server's data", async () => {
    const { server, run, settle, a, screens } = await openPair(options, LIKES)
    server.writeMs = 200
    a.like()
    await run()
    await settle(a.outbox.discard((await a.entries())[0].id), 5000)
    expect(screens[0].shown).toBeOneOf([
      [0, 1],
      [0, 1, 0, 1],
    ])
  })

  it.each([false, true])(
    'a failed entry that the server has applied counts once when retried, after a restart: %s',
    async (restarts) => {
      const app = await openPair({ ...options, mutation: { retry: 0 } }, LIKES)
      const { server, open, run, settle } = app
      server.spoilNext(networkError())
      app.a.like()
      await run()
      if (restarts) app.closeBrowser()
      const tab = open()
      await run()
      const screen = tab.show(LIKES)
      await run()
      const shownBefore = screen.shown.length
      await settle(tab.outbox.retry((await tab.entries())[0].id), 5000)
      expect([screen.shown.slice(shownBefore - 1), server.likes]).toEqual([[1], 1])
    },
  )

  it('a new tab counts once a change whose answer was lost', async () => {
    const app = await openPair({ ...options, mutation: { retryDelay: 20_000 } }, LIKES)
    app.server.spoilNext(networkError())
    app.a.like()
    await app.run(5000)
    const screen = app.open().show(LIKES)
    await app.run(20_000)
    expect(screen.shown).toEqual([1])
  })

  it('a first load waits for the retry of a change whose answer was lost', async () => {
    const app = await openPair({ ...options, mutation: { retryDelay: 2000 } })
    app.server.spoilNext(networkError())
    app.a.like()
    await app.run()
    const screen = app.a.show(LIKES)
    await app.run(5000)
    expect(screen.shown).toEqual([1])
  })
})
