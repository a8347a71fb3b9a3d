import { expect } from '@playwright/test'
import { LAUNCHERS, test as base } from '../browsers/launch.js'
import { remotePage } from '../harness/browsers/remote-control.js'
import { startUndrivenWebKit } from '../harness/browsers/undriven.js'
import { buildSite } from '../harness/build-site.js'
import type { TestServer } from '../harness/server.js'
import type { AppConfig } from './site/app.js'
import { StorageTab } from './tab.js'

export { deploy, headersAt, workerScriptIn } from '../harness/host.js'
export { eventually } from '../faults/tab.js'
export { expect, StorageTab, type AppConfig }

interface Fixtures {
  /** A page whose app has not started. */
  loadTab(): Promise<StorageTab>
  startTab(config?: AppConfig): Promise<StorageTab>
  /** Ends the SharedWorker of this tab. */
  killWorker(tab: StorageTab): Promise<void>
  /** Starts a browser with one tab, and quits it after `act`. A test's visits share a profile. */
  visit(act: (tab: StorageTab) => Promise<void>, config?: AppConfig): Promise<void>
  /** Fails a test in which a page had an uncaught error. */
  noUncaughtErrors: void
}

/** These tests run in Chromium, and under `e2e/browsers` in Firefox and WebKitGTK. */
export const test = base.extend<Fixtures>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
    async ({}, use) => use(await buildSite(new URL('site/', import.meta.url), 'index.html')),
    { scope: 'worker' },
  ],
  loadTab: ({ openPage }, use) => use(async () => new StorageTab(await openPage())),
  startTab: ({ loadTab }, use) => use(async (config) => (await loadTab()).start(config)),
  killWorker: ({ engine, server }, use) =>
    use(
      (tab) => engine.killWorker?.(server.origin) ?? tab.run(({ probe }) => void probe.endWorker()),
    ),
  async visit({ engineName, server, files }, use, testInfo) {
    const profile = testInfo.outputPath('profile')
    let visits = 0
    const launch = async () => {
      if (engineName === 'webkit') {
        const page = remotePage(server, files, `visit-${++visits}`)
        return { open: async () => page, quit: startUndrivenWebKit(page.url, profile) }
      }
      return LAUNCHERS[engineName](profile)
    }
    // A test that times out never gets to the end of its visit.
    let quit: (() => Promise<void>) | undefined
    await use(async (act, config) => {
      const browser = await launch()
      quit = browser.quit
      await act(await new StorageTab(await browser.open(server.origin)).start(config))
      quit = undefined
      await browser.quit()
    })
    await quit?.()
  },
  noUncaughtErrors: [
    async ({ server }, use) => {
      await use()
      expect(server.endpoint('uncaught').requests.map(({ body }) => body)).toEqual([])
    },
    { auto: true },
  ],
})

/** The body of each request that a mutation has made so far. */
export function savesAt(server: TestServer): unknown[] {
  return server.endpoint('save').requests.map(({ body }) => body)
}
