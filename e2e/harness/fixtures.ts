import { expect } from '@playwright/test'
import { launchChromium } from './browsers/chromium.js'
import type { Engine, EngineName } from './browsers/engine.js'
import { launchFirefox } from './browsers/firefox.js'
import { remotePage } from './browsers/remote-control.js'
import type { SharedWorkerTarget } from './browsers/shared-worker.js'
import { startUndrivenWebKit } from './browsers/undriven.js'
import { launchWebKit } from './browsers/webkit.js'
import { test as base } from './host.js'
import { FUNCTIONS_IN } from './setups.js'
import { PAGE_PATH } from './site-files.js'
import { Tab, type TabConfig } from './tab.js'

export interface ProjectOptions {
  engineName: EngineName
}

interface Fixtures {
  /** The config that each tab of the test starts from. */
  setup: TabConfig
  /** Every tab that the test has loaded. They are closed after it. */
  allTabs: Tab[]
  /** A page whose app has not started. */
  loadTab(hostname?: string): Promise<Tab>
  /** In Chromium, the SharedWorker lives in the first tab's process, and dies if that crashes. */
  openTab(config?: TabConfig, hostname?: string): Promise<Tab>
  openTabs(count: number, config?: TabConfig): Promise<Tab[]>
  /** The origin's SharedWorker. Outside Chromium it has only `kill`, through the newest tab. */
  worker: Pick<SharedWorkerTarget, 'kill' | 'inspect'>
  /** Starts a browser with one tab, and quits it after `act`. A test's visits share a profile. */
  visit(act: (tab: Tab) => Promise<void>, config?: TabConfig): Promise<void>
  /** The uncaught errors of pages and workers. A test fails unless it ends with none. */
  uncaught: string[]
}

const LAUNCHERS = { chromium: launchChromium, firefox: launchFirefox, webkit: launchWebKit }

/** Runs a test on the fixture site, in the browser that its project names. */
export const test = base.extend<Fixtures, ProjectOptions & { engine: Engine }>({
  engineName: ['chromium', { option: true, scope: 'worker' }],
  engine: [
    async ({ engineName }, use) => {
      const engine = await LAUNCHERS[engineName]()
      if (engineName !== 'chromium') console.log(`Using ${engine.version}`)
      await use(engine)
      await engine.quit()
    },
    { scope: 'worker', timeout: 90_000 },
  ],
  setup: [FUNCTIONS_IN.closure, { option: true }],
  async allTabs({ engine }, use) {
    const tabs: Tab[] = []
    await use(tabs)
    for (const tab of tabs) await tab.close()
    await engine.reset?.()
  },
  loadTab: ({ engine, server, setup, allTabs, uncaught }, use) =>
    use(async (hostname = '127.0.0.1') => {
      const { href } = Object.assign(new URL(PAGE_PATH, server.origin), { hostname })
      const tab = new Tab(await engine.open(href, (message) => uncaught.push(message)), setup)
      allTabs.push(tab)
      return tab
    }),
  openTab: ({ loadTab }, use) =>
    use(async (config, hostname) => (await loadTab(hostname)).start(config)),
  openTabs: ({ openTab }, use) =>
    use((count, config) => Promise.all(Array.from({ length: count }, () => openTab(config)))),
  worker: ({ engine, server, allTabs }, use) =>
    use(
      engine.sharedWorker?.(server.origin) ?? {
        kill: () => allTabs.at(-1)!.run(({ probe }) => void probe.endWorker()),
        inspect: () => Promise.reject(new Error("This needs Chromium's driver.")),
      },
    ),
  async visit({ engineName, server, files, setup }, use, testInfo) {
    const profile = testInfo.outputPath('profile')
    let visits = 0
    const launch = async () => {
      if (engineName !== 'webkit') return LAUNCHERS[engineName](profile)
      const page = remotePage(server, files, `visit-${++visits}`)
      return { open: async () => page, quit: startUndrivenWebKit(page.url, profile) }
    }
    // A test that times out never gets to the end of its visit.
    let quit: (() => Promise<void>) | undefined
    await use(async (act, config) => {
      const browser = await launch()
      quit = browser.quit
      await act(await new Tab(await browser.open(server.origin + PAGE_PATH), setup).start(config))
      quit = undefined
      await browser.quit()
    })
    await quit?.()
  },
  uncaught: [
    async ({ server }, use) => {
      const messages: string[] = []
      server.endpoint('uncaught').replyWith(({ body }) => ({ json: messages.push(String(body)) }))
      await use(messages)
      expect(messages).toEqual([])
    },
    { auto: true },
  ],
})

/** Declares the tests twice: with functions registered in the worker, and with closures in tabs. */
export function withEachFunctionKind(declare: (kind: keyof typeof FUNCTIONS_IN) => void): void {
  for (const kind of ['worker', 'closure'] as const) {
    test.describe(`with ${kind} functions`, () => {
      test.use({ setup: FUNCTIONS_IN[kind] })
      declare(kind)
    })
  }
}
