import { expect, type JSHandle, type Page } from '@playwright/test'
import type { App, AppConfig, ObserveOptions } from '../fixture/app/app.js'

/** One tab of the fixture app. A query is named by the only part of its key. */
export class Tab {
  readonly page: Page
  /** Runs a function in the page, with the fixture's `App` as its first argument. */
  readonly run: JSHandle<App>['evaluate']
  readonly warnings: string[] = []
  readonly #config: AppConfig

  private constructor(page: Page, app: JSHandle<App>, config: AppConfig) {
    this.page = page
    this.#config = config
    this.run = app.evaluate.bind(app)
    page.on('console', (message) => {
      if (message.type() === 'warning') this.warnings.push(message.text())
    })
  }

  /** Does not wait for the connection, just as an app need not. */
  static async open(page: Page, origin: string, config: AppConfig): Promise<Tab> {
    await page.goto(`${origin}/app/`)
    return Tab.#start(page, config)
  }

  static async #start(page: Page, config: AppConfig): Promise<Tab> {
    const app = await page.evaluateHandle((config) => window.startApp(config), config)
    return new Tab(page, app, config)
  }

  /** Gives the tab of the new page, which observes nothing yet. This one is then of no use. */
  async reload(): Promise<Tab> {
    await this.page.reload()
    return Tab.#start(this.page, this.#config)
  }

  /** Resolves once the worker knows of the observer. */
  async observe(name: string, options: ObserveOptions = {}): Promise<void> {
    await this.run((app, { name, options }) => void app.observe(name, options), { name, options })
    await this.flush()
  }

  async unobserve(name: string): Promise<void> {
    await this.run((app, name) => app.watch(name).stop(), name)
    await this.flush()
  }

  /** What the observer was last told. */
  result(name: string) {
    return this.run((app, name) => app.watch(name).results.at(-1)!, name)
  }

  /** Every value that the observer has shown, without repeats. */
  shown(name: string): Promise<unknown[]> {
    return this.run((app, name) => app.watch(name).shown, name)
  }

  /** Waits until the observer shows `data` and no fetch is under way. */
  async settlesOn(name: string, data: unknown): Promise<void> {
    await this.flush()
    const current = async () => {
      const { data, fetchStatus } = await this.result(name)
      return { data, fetchStatus }
    }
    await expect.poll(current, { intervals: [20, 50, 100] }).toEqual({ data, fetchStatus: 'idle' })
  }

  async invalidate(name: string): Promise<void> {
    await this.run(({ client }, name) => client.invalidateQueries({ queryKey: [name] }), name)
  }

  /** The state in the shared cache, read past this tab's replica. */
  workerState(name: string) {
    return this.run(async ({ workerClient }, name) => workerClient.getQueryState([name]), name)
  }

  /** To Playwright every page is visible, so visibility is staged. */
  async setVisibility(state: DocumentVisibilityState): Promise<void> {
    await this.page.evaluate((value) => {
      Object.defineProperty(document, 'visibilityState', { value, configurable: true })
      document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
    }, state)
    await this.flush()
  }

  /** Tells the page so, and leaves the network as it is. */
  async report(event: 'online' | 'offline'): Promise<void> {
    await this.page.evaluate((type) => dispatchEvent(new Event(type)), event)
    await this.flush()
  }

  flush(): Promise<void> {
    return this.run(({ client }) => client.flush())
  }

  close(): Promise<void> {
    return this.page.close()
  }
}
