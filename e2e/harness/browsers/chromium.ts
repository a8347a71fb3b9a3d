import { chromium } from '@playwright/test'
import { chromiumLaunchOptions } from '../../../scripts/chromium.js'
import { crashPage } from '../../faults/chromium-tab.js'
import { SharedWorkerTarget } from './shared-worker.js'
import type { Engine } from './engine.js'

export async function launchChromium(profile?: string): Promise<Engine> {
  const options = chromiumLaunchOptions()
  const context = profile
    ? await chromium.launchPersistentContext(profile, options)
    : await (await chromium.launch(options)).newContext()
  const browser = context.browser()!
  const browserSession = await browser.newBrowserCDPSession()
  return {
    version: `Chromium ${browser.version()}`,
    async open(url) {
      const page = await context.newPage()
      await page.goto(url)
      const session = await context.newCDPSession(page)
      return {
        evaluate: (expression) => page.evaluate(expression),
        close: () => page.close(),
        faults: { crash: () => crashPage(page, session), send: session.send.bind(session) },
      }
    },
    killWorker: (origin) => new SharedWorkerTarget(browserSession, origin).kill(),
    quit: () => context.close().then(() => browser.close()),
  }
}
