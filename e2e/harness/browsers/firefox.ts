import { launch } from 'puppeteer-core'
import type { Engine } from './engine.js'
import { findProgram } from './program.js'

export async function launchFirefox(userDataDir?: string): Promise<Engine> {
  const executablePath = findProgram('FIREFOX_PATH', ['firefox', 'firefox-esr'], 'firefox-esr')
  const browser = await launch({ browser: 'firefox', executablePath, userDataDir })
  return {
    version: await browser.version(),
    async open(url) {
      const page = await browser.newPage()
      await page.goto(url)
      return {
        evaluate: (expression) => page.evaluate(expression) as Promise<string>,
        close: async () => void (page.isClosed() || (await page.close())),
      }
    },
    quit: () => browser.close(),
  }
}
