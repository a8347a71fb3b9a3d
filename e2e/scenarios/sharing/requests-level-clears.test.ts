/** At 'requests', `clear()` wipes what is shared and leaves other tabs what they hold. */
import { describe, expect, it } from 'vitest'
import { playOnBoth } from './rig/against-tanstack.js'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'

const FOR_EVER = { staleTime: Infinity }

/** Tabs A and B show Ann's data. The server would now answer with Bob's. */
async function annsTabs(setup) {
  const site = createSite(setup)
  site.server.value = "ann's"
  const [a, b] = site.openTabs(2)
  const [inA, inB] = [a.show(FOR_EVER), b.show(FOR_EVER)]
  await site.run(2000)
  site.server.value = "bob's"
  return { ...site, a, b, inA, inB }
}

describe.each(setups({ share: 'requests' }))('%s', (_, setup) => {
  it("leaves another tab's data, draft and paused mutation alone", async () => {
    const { server, run, a, b, inB } = await annsTabs(setup)
    b.client.setQueryData(['draft'], 'typing')
    b.onlineManager.setOnline(false)
    const saved = b.mutate({ mutationFn: () => server.save('saved') })
    await run()
    a.client.clear()
    await run()
    expect([inB.shown, b.client.getQueryData(['draft'])]).toEqual([["ann's"], 'typing'])
    b.onlineManager.setOnline(true)
    await run()
    expect(await saved).toBe('saved')
  })

  it.each(['lives on', 'is replaced'])(
    'serves nothing from before it, though a tab still has it and the worker %s',
    async (fate) => {
      const { world, run, open, a } = await annsTabs(setup)
      a.client.clear()
      await run()
      if (fate === 'is replaced') world.killWorker()
      await run(3000)
      const screens = [open().show(FOR_EVER), a.show(FOR_EVER)]
      await run()
      expect(screens.map(({ shown }) => shown)).toEqual([["bob's"], ["bob's"]])
    },
  )

  it('serves nothing from before it to a mount in the same tick', async () => {
    const { run, a } = await annsTabs(setup)
    a.client.clear()
    const again = a.show(FOR_EVER)
    await run()
    expect(again.shown).toEqual(["bob's"])
  })

  it('serves no answer to a request that began before it', async () => {
    const { server, run, open } = createSite(setup)
    const [a, b] = [open(), open()]
    server.value = "ann's"
    server.delayNext(1000)
    b.show(FOR_EVER)
    await run()
    server.value = "bob's"
    a.client.clear()
    const inA = a.show(FOR_EVER)
    await run(2000)
    const inC = open().show(FOR_EVER)
    await run()
    expect([inA.shown, inC.shown]).toEqual([["bob's"], ["bob's"]])
  })

  it("is TanStack's in the tab that calls it", async () => {
    const { ours, theirs } = await playOnBoth(setup, async (stage) => {
      const { library, client, server, query, run } = stage
      const observer = new library.QueryObserver(client, query())
      observer.subscribe(() => {})
      await run()
      client.clear()
      await run(5000)
      const { data, status } = observer.getCurrentResult()
      return { data, status, cached: client.getQueryData(KEY), requests: server.count }
    })
    expect(ours).toEqual(theirs)
  })
})

describe.each(setups({ share: 'requests', functions: 'worker functions' }))('%s', (_, setup) => {
  it('wipes env', async () => {
    const { server, run, a, inB } = await annsTabs(setup)
    a.client.setEnv({ token: "ann's" })
    await run()
    server.resetCount()
    inB.refetch()
    await run()
    a.client.clear()
    await run()
    inB.refetch()
    await run()
    expect(server.requests.map(({ env }) => env)).toEqual([{ token: "ann's" }, {}])
  })
})
