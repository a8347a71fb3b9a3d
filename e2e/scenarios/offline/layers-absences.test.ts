import { describe, expect, it } from 'vitest'
import { BY_LEVEL, byKind } from './rig/cases.js'
import { LIKES, TODOS } from './rig/mutations.js'
import { inBoth, openPair } from './rig/pair.js'
import { httpError } from './rig/server.js'

const ABSENCES = [
  ['frozen', (tab) => tab.process.pause(), (tab) => tab.process.resume()],
  ['in the back/forward cache', (tab) => tab.goAway(), (tab) => tab.comeBack()],
]

describe.each(BY_LEVEL)('%s', (_, level) => {
  describe.each(ABSENCES)('a tab that was %s', (_, leave, comeBack) => {
    describe.each([false, true])('while the worker died: %s', (dies) => {
      async function missTheEnd(absent, error?) {
        const options = { ...level, kind: 'a durable definition' }
        const app = await openPair(options, LIKES, { staleTime: Infinity })
        const { world, server, run, a, setOnline } = app
        const present = absent === 'a' ? app.b : a
        setOnline(false)
        a.like()
        await run()
        leave(app[absent])
        if (dies) world.killWorker()
        server.refuseNext(error)
        present.setOnline(true)
        await run(5000)
        comeBack(app[absent])
        await run(2000)
        return app.shown()
      }

      it.each(['a', 'b'])('counts once the success that it missed, as tab %s', async (absent) => {
        expect(await missTheEnd(absent)).toEqual(inBoth(0, 1))
      })

      it.each(['a', 'b'])('loses the layer whose failure it missed, as tab %s', async (absent) => {
        expect(await missTheEnd(absent, httpError(422))).toEqual(inBoth(0, 1, 0))
      })
    })
  })
})

describe.each(byKind({ isDurable: true }))('the pending layer of %s', (_, options) => {
  describe.each([false, true])('with load: %s', (hasLoad) => {
    it('stays, once, through a fallback and the return', async () => {
      const app = await openPair({ ...options, hasLoad }, LIKES)
      const { world, server, script, run, a, shown, setOnline } = app
      setOnline(false)
      const call = a.like()
      await run()
      script.state = 'missing'
      world.killWorker()
      await run(3000)
      expect(a.mode()).toBe('in-thread')
      script.arrive()
      await run(5000)
      setOnline(true)
      await run(2000)
      expect([shown(), server.sent, call.outcome]).toEqual([inBoth(0, 1), [1], 'saved'])
    })
  })

  it('is back on a query that was collected', async () => {
    const { server, run, a, screens } = await openPair(options, TODOS, { gcTime: 100 })
    server.refuse = () => httpError(503, { retryAfter: 600 })
    a.add('a')
    await run()
    for (const screen of screens) screen.unmount()
    await run(1000)
    const screen = a.show()
    await run()
    expect(screen.shown).toEqual([['a']])
  })

  it('stays when a refetch under it is cancelled or fails', async () => {
    const { server, run, a, screens, shown } = await openPair(options, LIKES, { retry: false })
    server.refuse = () => httpError(503, { retryAfter: 600 })
    screens[0].refetch()
    a.like()
    await run(8)
    void a.client.cancelQueries()
    await run()
    server.isDown = true
    screens[0].refetch()
    await run()
    expect([shown(), screens[0].result.isError]).toEqual([inBoth(0, 1), true])
  })

  it('stays through a refetch that was out when the call was made', async () => {
    const { server, run, a, screens, shown } = await openPair(options, LIKES)
    server.readMs = 300
    screens[0].refetch()
    await run(350)
    a.like()
    await run(100)
    void a.client.cancelQueries()
    await run(3000)
    expect(shown()).toEqual(inBoth(0, 1))
  })
})
