/** What cannot cross whole stays in its tab, and costs the others nothing. */
import { describe, expect, it } from 'vitest'
import { inspect } from '../../../client/devtools/index.js'
import { setups } from './rig/setups.js'
import { createSite, KEY } from './rig/site.js'
import { captureWarnings } from './rig/warnings.js'

class Model {}

const blobUrl = (id) => `blob:https://app.test/${id}`

const HOLDERS = {
  'as the result': (url) => url,
  'in a field': (url) => ({ user: { avatar: url } }),
  'in a long list': (url) => Array.from({ length: 600 }, (_, id) => ({ id, src: url })),
  'in a Map': (url) => new Map([['avatar', url]]),
}

describe.each(setups({ functions: 'closures' }))('%s', (_, setup) => {
  it.each(Object.keys(HOLDERS))('keeps a blob: URL %s in the tab that made it', async (where) => {
    captureWarnings()
    const { run, openTabs } = createSite(setup)
    const hold = HOLDERS[where]
    const show = (tab, id) => tab.show({ queryFn: () => hold(blobUrl(id)), staleTime: Infinity })
    const [a, b] = openTabs(2)
    const inA = show(a, 'a')
    await run(2000)
    const inB = show(b, 'b')
    await run()
    expect([inA.shown, inB.shown]).toEqual([[hold(blobUrl('a'))], [hold(blobUrl('b'))]])
  })

  it('keeps a written blob: URL in the tab that wrote it', async () => {
    captureWarnings()
    const { run, openTabs } = createSite(setup)
    const [a, b] = openTabs(2)
    const [inA, inB] = [a, b].map((tab) => tab.show())
    await run()
    a.client.setQueryData(KEY, { preview: blobUrl('a') })
    await run()
    expect([inA.data, inB.data]).toEqual([{ preview: blobUrl('a') }, 0])
  })

  it('shares text that only mentions a blob: URL', async () => {
    const { server, run, openTabs } = createSite(setup)
    server.value = `See ${blobUrl('a')}`
    const screens = openTabs(2).map((tab) => tab.show())
    await run()
    expect([screens[1].data, server.count]).toEqual([server.value, 1])
  })

  describe('for a result that cannot be shared', () => {
    function modelSite() {
      captureWarnings()
      const site = createSite(setup)
      site.server.respond = () => new Model()
      site.server.delayMs = 1000
      return site
    }

    it('has one entry in the inspector', async () => {
      const { run, open } = modelSite()
      const a = open()
      a.show()
      await run(2000)
      const snapshot = inspect(a.client).snapshot()
      await run()
      expect(await snapshot).toMatchObject({
        total: 1,
        queries: [{ queryKey: KEY, isShared: false, state: { status: 'success' } }],
      })
    })

    it('starts all the waiting tabs at once when the first answer shows it', async () => {
      const { server, run, openTabs } = modelSite()
      const screens = openTabs(4).map((tab) => tab.show())
      await run(1500)
      expect(server.count).toBe(4)
      await run(1000)
      for (const { data } of screens) expect(data).toBeInstanceOf(Model)
    })

    it('has no later tab wait for another', async () => {
      const { server, run, open, openTabs } = modelSite()
      open().show()
      await run(2000)
      server.resetCount()
      for (const tab of openTabs(3)) tab.show()
      await run()
      expect(server.count).toBe(3)
    })
  })
})
