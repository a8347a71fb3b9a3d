import { describe, expect, it } from 'vitest'
import { BUNDLES, measureBundle, SIZE_TARGETS } from './bundles.js'

/** Both bundles are over their targets. These keep them from growing unnoticed. */
const CEILINGS = { tab: 55_500, worker: 55_500 }

describe('minified and gzipped', () => {
  for (const name of ['tab', 'worker'] as const) {
    const limits = `${CEILINGS[name]} bytes (its target of ${SIZE_TARGETS[name]} is not met)`
    it(`the ${name} bundle stays under its ceiling of ${limits}`, async () => {
      expect((await measureBundle(BUNDLES[name])).upFront).toBeLessThan(CEILINGS[name])
    })
  }
})

describe('what an app does not import is not bundled', () => {
  it.each([
    ['tab', /\/worker\/(session|persist)\/|\/client\/(devtools|react|svelte)\//],
    ['tabWithoutConnect', /\/comlink\/|\/client\/(connect|link)\//],
    ['workerWithoutPersistence', /\/idb-keyval\/|\/worker\/persist\//],
  ] as const)('%s', async (name, unwanted) => {
    const { modules } = await measureBundle(BUNDLES[name])
    expect(modules).toContainEqual(expect.stringContaining('/shared/engine/'))
    expect(modules.filter((id) => unwanted.test(id))).toEqual([])
  })
})

it('leaves the development warnings out of a production build', async () => {
  const { code } = await measureBundle(BUNDLES.tab)
  const texts = ['connect() needs sharedWorker', 'stays in this tab', 'a worker of its own']
  expect(texts.filter((text) => code.includes(text))).toEqual(['connect() needs sharedWorker'])
})
