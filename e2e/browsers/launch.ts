import { test as base } from '../harness/host.js'
import type { Driver } from '../faults/tab.js'
import { launchChromium } from '../harness/browsers/chromium.js'
import type { Engine, EngineName } from '../harness/browsers/engine.js'
import { launchFirefox } from '../harness/browsers/firefox.js'
import { launchWebKit } from '../harness/browsers/webkit.js'

export interface Options {
  engineName: EngineName
}

interface Fixtures {
  /** Opens the site in a tab, which is closed after the test. */
  openPage(): Promise<Driver>
}

export const LAUNCHERS = { chromium: launchChromium, firefox: launchFirefox, webkit: launchWebKit }

/** Runs a test in the browser that its project names, or else in Chromium. */
export const test = base.extend<Fixtures, Options & { engine: Engine }>({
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
  async openPage({ engine, server }, use) {
    const pages: Driver[] = []
    await use(async () => {
      const page = await engine.open(`${server.origin}/`)
      pages.push(page)
      return page
    })
    for (const page of pages) await page.close()
  },
})
