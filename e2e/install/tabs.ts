import type { Browser, BrowserContext, Page } from '@playwright/test'

/** The tabs of one browser profile, and what they have shown a developer. */
export class Tabs {
  /** Uncaught errors, and the console's errors and warnings. React reports bad hydration here. */
  readonly problems: string[] = []
  pageLoads = 0
  opened = 0
  readonly #context: BrowserContext
  readonly #browser: Browser

  constructor(context: BrowserContext) {
    this.#context = context
    this.#browser = context.browser()!
    context.on('weberror', (event) => this.problems.push(String(event.error())))
    context.on('console', (message) => {
      if (['error', 'warning'].includes(message.type())) this.problems.push(message.text())
    })
    context.on('request', (request) => request.isNavigationRequest() && this.pageLoads++)
  }

  async open(url: string): Promise<Page> {
    this.opened++
    const page = await this.#context.newPage()
    await page.goto(url)
    return page
  }

  async closeAll(): Promise<void> {
    await Promise.all(this.#context.pages().map((page) => page.close()))
  }

  /** Later tabs are like those of a browser that has none. */
  async hideSharedWorker(): Promise<void> {
    await this.#context.addInitScript(() => Reflect.deleteProperty(window, 'SharedWorker'))
  }

  /** Later tabs start with this in their `sessionStorage`. */
  async setSessionItem(key: string, value: string): Promise<void> {
    await this.#context.addInitScript(
      (item) => {
        if (location.href !== 'about:blank') sessionStorage.setItem(item.key, item.value)
      },
      { key, value },
    )
  }

  /** The URL of every SharedWorker that runs, as the browser itself sees it. */
  async sharedWorkers(): Promise<string[]> {
    const session = await this.#browser.newBrowserCDPSession()
    const { targetInfos } = await session.send('Target.getTargets')
    await session.detach()
    return targetInfos.filter(({ type }) => type === 'shared_worker').map(({ url }) => url)
  }
}
