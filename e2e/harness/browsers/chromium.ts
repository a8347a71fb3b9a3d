import { chromium, type BrowserContext } from '@playwright/test'
import { chromiumLaunchOptions } from '../../../scripts/chromium.js'
import { DevTools } from './devtools.js'
import type { ChromiumPage, Driver, Engine } from './engine.js'
import { SharedWorkerTarget } from './shared-worker.js'

/** The test server under a name that is no secure context. */
export const INSECURE_HOST = 'plain-http.test'

export async function launchChromium(profile?: string): Promise<Engine> {
  const usual = chromiumLaunchOptions()
  const options = {
    ...usual,
    args: [...usual.args!, `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`],
    ignoreDefaultArgs: ['--disable-back-forward-cache'],
  }
  const onDisk = profile ? await chromium.launchPersistentContext(profile, options) : undefined
  const browser = onDisk?.browser() ?? (await chromium.launch(options))
  const browserSession = await browser.newBrowserCDPSession()
  let context = onDisk && Promise.resolve(onDisk)
  const reset = async () => {
    await (await context)?.close()
    context = undefined
  }
  return {
    version: `Chromium ${browser.version()}`,
    open: async (url, onUncaught) =>
      openPage(await (context ??= browser.newContext()), url, onUncaught),
    sharedWorker: (origin) => new SharedWorkerTarget(browserSession, origin),
    reset,
    quit: () => reset().then(() => browser.close()),
  }
}

async function openPage(
  context: BrowserContext,
  url: string,
  onUncaught?: (message: string) => void,
): Promise<Driver> {
  const page = await context.newPage()
  const logged: ChromiumPage['logged'] = { warning: [], error: [] }
  page.on('pageerror', ({ message }) => onUncaught?.(message))
  page.on('console', (message) => {
    const type = message.type()
    if (type === 'warning' || type === 'error') logged[type].push(message.text())
  })
  await page.goto(url)
  const session = await context.newCDPSession(page)
  const devtools = new DevTools(session.send.bind(session))
  const crash = async () => {
    const crashed = page.waitForEvent('crash')
    // The call is never answered.
    session.send('Page.crash').catch(() => {})
    await crashed
  }
  return {
    // Playwright's own `evaluate` loses a page that the back/forward cache has restored.
    evaluate: (expression) => devtools.evaluate(expression),
    close: () => page.close(),
    chromium: { page, session, devtools, logged, crash },
  }
}
