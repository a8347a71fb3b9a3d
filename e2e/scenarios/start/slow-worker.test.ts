/** The tab has the link's code, and its worker has yet to answer. */
import { describe, expect, it, vi } from 'vitest'
import { setups } from '../sharing/rig/setups.js'
import { createSite, KEY } from '../sharing/rig/site.js'

const BOTH = setups({ functions: 'closures', isStored: false })
const append =
  (item) =>
  (list = []) => [...list, item]

describe.each(BOTH)('while the worker is slow, %s', (_, setup) => {
  it('its own clear is no news to a tab, and what follows it stays', async () => {
    const { world, open, run } = createSite(setup)
    world.setScript('slow')
    const tab = open()
    const onClear = vi.fn()
    tab.client.subscribeToClear(onClear)
    await run(100)
    tab.client.setEnv({ token: 'ann' })
    tab.client.clear()
    tab.client.setEnv({ user: 'bob' })
    tab.client.setQueryData(KEY, 'bob')
    await run(100)
    world.setScript('served')
    await run()
    expect([onClear.mock.calls, tab.client.getQueryData(KEY), world.partition.env]).toEqual([
      [],
      'bob',
      { user: 'bob' },
    ])
  })

  it('a first load and a write outlast its failure', async () => {
    const { world, server, open, run } = createSite(setup)
    world.setScript('slow')
    const tab = open()
    const screen = tab.show()
    tab.client.setQueryData(['list'], append(1))
    await run(50)
    world.setScript('missing')
    await run(1000)
    expect([screen.data, server.count, tab.client.getQueryData(['list'])]).toEqual([0, 1, [1]])
  })
})
