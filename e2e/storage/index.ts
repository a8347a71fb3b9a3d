import { test as base } from '../faults/index.js'
import { buildSite } from '../harness/build-site.js'
import type { TestServer } from '../harness/server.js'
import type { AppConfig } from './site/app.js'
import { StorageTab } from './tab.js'

export { deploy, eventually, expect, headersAt } from '../faults/index.js'
export { StorageTab }

interface Fixtures {
  /** A page whose app has not started. */
  loadTab(): Promise<StorageTab>
  startTab(config?: AppConfig): Promise<StorageTab>
}

export const test = base.extend<Fixtures>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
    async ({}, use) => use(await buildSite(new URL('site/', import.meta.url), 'index.html')),
    { scope: 'worker' },
  ],
  loadTab: ({ context, server }, use) =>
    use(async () => StorageTab.load(await context.newPage(), server.origin)),
  startTab: ({ loadTab }, use) => use(async (config) => (await loadTab()).start(config)),
})

/** The body of each request that a mutation has made so far. */
export function savesAt(server: TestServer): unknown[] {
  return server.endpoint('save').requests.map(({ body }) => body)
}
