import { expect } from '@playwright/test'
import { chromiumLaunchOptions } from '../../scripts/chromium.js'
import { ChromiumTab } from './chromium-tab.js'
import { test as base } from '../harness/host.js'
import { SharedWorkerTarget } from '../harness/browsers/shared-worker.js'
import type { AppConfig } from '../site/app.js'

export { deploy, headersAt, workerScriptIn } from '../harness/host.js'
export { eventually } from './tab.js'
export { expect, type AppConfig, type ChromiumTab }

/** The test server under a name that is no secure context. */
export const INSECURE_HOST = 'plain-http.test'

interface Fixtures {
  /**
   * Resolves once the tab is connected. The SharedWorker lives in the process of the tab that made
   * it, so the first tab takes the worker with it if it crashes.
   */
  openTab(config?: AppConfig, hostname?: string): Promise<ChromiumTab>
  /** A page whose app has not started. */
  loadTab(hostname?: string): Promise<ChromiumTab>
  worker: SharedWorkerTarget
  /** The messages of the pages' uncaught errors. A test fails unless it ends with none. */
  uncaught: string[]
}

const launchOptions = chromiumLaunchOptions()

export const test = base.extend<Fixtures>({
  launchOptions: [
    {
      ...launchOptions,
      args: [...launchOptions.args!, `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`],
      ignoreDefaultArgs: ['--disable-back-forward-cache'],
    },
    { scope: 'worker' },
  ],
  async loadTab({ context, server }, use) {
    await use(async (hostname = '127.0.0.1') => {
      const url = Object.assign(new URL(server.origin), { hostname })
      return ChromiumTab.open(await context.newPage(), url.href)
    })
    for (const page of context.pages()) await page.close()
  },
  openTab: ({ loadTab }, use) =>
    use(async (config = {}, hostname) => {
      const tab = await loadTab(hostname)
      await tab.start(config)
      await tab.connection()
      return tab
    }),
  async worker({ browser, server }, use) {
    const session = await browser.newBrowserCDPSession()
    await use(new SharedWorkerTarget(session, server.origin))
    await session.detach()
  },
  uncaught: [
    async ({ context }, use) => {
      const messages: string[] = []
      context.on('weberror', (event) => messages.push(event.error().message))
      await use(messages)
      expect(messages).toEqual([])
    },
    { auto: true },
  ],
})
