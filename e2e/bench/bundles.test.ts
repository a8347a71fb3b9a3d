import { describe, expect, it } from 'vitest'
import { BUDGETS, BUNDLES, measureBundle } from './bundles.js'

/** Every size is over its budget. These keep them from growing unnoticed. */
const CEILINGS = {
  Vite: { firstFetch: 24_850, tab: 62_900, bareWorker: 45_200, worker: 57_600 },
  esbuild: { firstFetch: 27_850, tab: 67_800, bareWorker: 46_700, worker: 59_600 },
}

describe.each(['Vite', 'esbuild'] as const)('built by %s', (bundler) => {
  const ceilings = CEILINGS[bundler]
  const limits = (name: keyof typeof BUDGETS) =>
    `${ceilings[name]} bytes (its budget of ${BUDGETS[name]} is not met)`
  const tab = measureBundle(BUNDLES.tab, bundler)

  it(`what the first fetch waits for stays under ${limits('firstFetch')}`, async () => {
    expect((await tab).upFront).toBeLessThan(ceilings.firstFetch)
  })

  it(`all that an ordinary tab loads stays under ${limits('tab')}`, async () => {
    expect((await tab).ordinary).toBeLessThan(ceilings.tab)
  })

  it(`a bare worker stays under ${limits('bareWorker')}, and has no persistence`, async () => {
    const { upFront, modules } = await measureBundle(BUNDLES.workerWithoutPersistence, bundler)
    expect(upFront).toBeLessThan(ceilings.bareWorker)
    expect(modules).toContainEqual(expect.stringContaining('/shared/engine/'))
    expect(modules.filter((id) => /\/idb-keyval\/|\/worker\/persist\//.test(id))).toEqual([])
  })

  it(`a worker with persistence stays under ${ceilings.worker} bytes`, async () => {
    expect((await measureBundle(BUNDLES.worker, bundler)).upFront).toBeLessThan(ceilings.worker)
  })

  it('the first fetch waits for neither the link, the differ nor Comlink', async () => {
    const { modules } = await tab
    expect(modules).toContainEqual(expect.stringContaining('/shared/engine/'))
    expect(modules.filter((id) => /\/(client\/link|shared\/patch|comlink)\//.test(id))).toEqual([])
  })

  it("an ordinary tab loads nothing of the worker's, of the layers or of an adapter", async () => {
    const { ordinaryModules } = await tab
    const unwanted = /\/worker\/|\/client\/(devtools|react|svelte|layers\/overlay)/
    expect(ordinaryModules).toContainEqual(expect.stringContaining('/client/link/port-link.ts'))
    expect(ordinaryModules.filter((id) => unwanted.test(id))).toEqual([])
  })
})

it('bundles nothing of a connection without connect', async () => {
  const { modules, onDemand } = await measureBundle(BUNDLES.tabWithoutConnect)
  expect(modules).toContainEqual(expect.stringContaining('/shared/engine/'))
  expect(modules.filter((id) => /\/comlink\/|\/client\/(connect|link)\//.test(id))).toEqual([])
  expect(onDemand).toBe(0)
})

it('leaves the development warnings out of a production build', async () => {
  const { code } = await measureBundle(BUNDLES.tab)
  const texts = ['connect() needs sharedWorker', 'stays in this tab', 'a worker of its own']
  expect(texts.filter((text) => code.includes(text))).toEqual(['connect() needs sharedWorker'])
})
