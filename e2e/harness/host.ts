import { test as base } from '@playwright/test'
import { TestServer, type Site } from './server.js'
import { buildFixtureSite, type Files } from './site-files.js'

interface Fixtures {
  /** What the server has now. A test may change it. */
  files: Files
  /** New for each test, so each has an origin and a SharedWorker of its own. */
  server: TestServer
}

/** Serves `site`, which an app with a build of its own overrides. It starts no browser. */
export const test = base.extend<Fixtures, { site: Site }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
  site: [async ({}, use) => use(await buildFixtureSite()), { scope: 'worker' }],
  files: ({ site }, use) => use(new Map(site)),
  async server({ files }, use) {
    const server = await TestServer.start(files)
    await use(server)
    await server.close()
  },
})
