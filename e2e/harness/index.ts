import { test as base, expect as baseExpect } from '@playwright/test'
import type { AppConfig, FunctionKind } from '../fixture/app/app.js'
import { buildSite } from './build-site.js'
import { TestServer, type Site } from './server.js'
import { Tab } from './tab.js'

export type { Tab }
export const expect = baseExpect

interface Fixtures {
  functionKind: FunctionKind
  /** New for each test, so each has an origin and a SharedWorker of its own. */
  server: TestServer
  openTab(config?: Partial<AppConfig>): Promise<Tab>
  openTabs(count: number, config?: Partial<AppConfig>): Promise<Tab[]>
  /** Fails a test in which a page had an uncaught error. The fixture's workers pass theirs on. */
  noUncaughtErrors: void
}

export const test = base.extend<Fixtures, { site: Site }>({
  functionKind: ['closure', { option: true }],
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
    async ({}, use) =>
      use(await buildSite(new URL('../fixture/', import.meta.url), 'app/index.html')),
    { scope: 'worker' },
  ],
  async server({ site }, use) {
    const server = await TestServer.start(site)
    await use(server)
    await server.close()
  },
  async openTab({ context, server, functionKind }, use) {
    await use(async (config) =>
      Tab.open(await context.newPage(), server.origin, { functionKind, ...config }),
    )
    for (const page of context.pages()) await page.close()
  },
  async openTabs({ openTab }, use) {
    await use((count, config) => Promise.all(Array.from({ length: count }, () => openTab(config))))
  },
  noUncaughtErrors: [
    async ({ context }, use) => {
      const errors: Error[] = []
      context.on('weberror', (event) => errors.push(event.error()))
      await use()
      expect(errors).toEqual([])
    },
    { auto: true },
  ],
})

/** Declares the tests twice: with functions registered in the worker, and with closures in tabs. */
export function withEachFunctionKind(declare: (kind: FunctionKind) => void): void {
  for (const functionKind of ['worker', 'closure'] as const) {
    test.describe(`with ${functionKind} functions`, () => {
      test.use({ functionKind })
      declare(functionKind)
    })
  }
}
