/** A reload gets what it would get on TanStack: new data, unless the app keeps it on disk. */
import { describe, expect, it } from 'vitest'
import { setups } from './rig/setups.js'
import { createSite } from './rig/site.js'

/** A and B show 0, and the server has moved on to 1. */
async function outdatedTabs(setup, options) {
  const site = createSite(setup)
  const [a, b] = site.openTabs(2)
  for (const tab of [a, b]) tab.show(options)
  await site.run(2000)
  site.server.value = 1
  site.server.resetCount()
  return { ...site, a, b }
}

describe.each([Infinity, 60_000])('with a staleTime of %d', (staleTime) => {
  describe.each(setups({ isStored: false }))('%s', (_, setup) => {
    it('refetches once after a reload, though another tab kept the cache alive', async () => {
      const { server, run, reload, a } = await outdatedTabs(setup, { staleTime })
      const reloaded = reload(a)
      const inA = reloaded.show({ staleTime })
      await run()
      expect([inA.data, server.count]).toEqual([1, 1])
      if (setup.share === 'everything') expect(inA.shown).toEqual([0, 1])

      inA.unmount()
      reloaded.show({ staleTime })
      reloaded.refocus()
      await run()
      expect(server.count).toBe(1)
    })

    it('refetches a query that is first mounted some time after the reload', async () => {
      const { server, run, reload, a } = await outdatedTabs(setup, { staleTime })
      const reloaded = reload(a)
      await run(20_000)
      const inA = reloaded.show({ staleTime })
      await run()
      expect([inA.data, server.count]).toEqual([1, 1])
    })

    it('makes no request for a tab that is opened rather than reloaded', async () => {
      const { server, run, open } = await outdatedTabs(setup, { staleTime })
      const inC = open().show({ staleTime })
      await run()
      expect([inC.data, server.count]).toEqual([0, 0])
    })
  })

  describe.each(setups({ isStored: true }))('%s', (_, setup) => {
    it.each(['lives on', 'is replaced'])(
      'makes no request for fresh stored data after a reload, when the worker %s',
      async (fate) => {
        const { world, server, run, reload, a, b } = await outdatedTabs(setup, { staleTime })
        if (fate === 'is replaced') {
          for (const tab of [a, b]) tab.close()
          world.killWorker()
          await run()
        }
        const inA = reload(a).show({ staleTime })
        await run()
        expect([inA.data, server.count]).toEqual([0, 0])
      },
    )
  })
})
