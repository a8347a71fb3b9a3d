import type { CDPSession, Page } from '@playwright/test'
import { Inspector } from '../harness/browsers/devtools.js'
import { eventually, Tab } from './tab.js'

/** A tab that can be harmed. It avoids Playwright's own calls, which lose a restored page. */
export class ChromiumTab extends Tab {
  readonly inspector: Inspector
  readonly #page: Page
  readonly #session: CDPSession

  private constructor(page: Page, session: CDPSession) {
    const inspector = new Inspector(session.send.bind(session))
    super({ evaluate: (expression) => inspector.evaluate(expression), close: () => page.close() })
    this.inspector = inspector
    this.#page = page
    this.#session = session
  }

  static async open(page: Page, url: string): Promise<ChromiumTab> {
    await page.goto(url)
    return new ChromiumTab(page, await page.context().newCDPSession(page))
  }

  crash(): Promise<void> {
    return crashPage(this.#page, this.#session)
  }

  /** The tab keeps its locks and ports, and runs nothing. */
  async pause(): Promise<void> {
    await this.#session.send('Debugger.enable')
    const paused = new Promise((resolve) => this.#session.once('Debugger.paused', resolve))
    await this.#session.send('Debugger.pause')
    // The pause takes effect at the next statement, so there has to be one.
    this.#session.send('Runtime.evaluate', { expression: '(() => {})()' }).catch(() => {})
    await paused
  }

  async resume(): Promise<void> {
    await this.#session.send('Debugger.disable')
  }

  async navigateAway(): Promise<void> {
    await this.run(() => void setTimeout(() => location.assign('/away.html')))
    await this.#arrivesAt('/away.html')
  }

  /** Gives the browser's reasons for not restoring the page, so none if it did. */
  async goBack(): Promise<string[]> {
    const reasons: string[] = []
    await this.#session.send('Page.enable')
    this.#session.once('Page.backForwardCacheNotUsed', ({ notRestoredExplanations }) => {
      reasons.push(...notRestoredExplanations.map(({ reason }) => reason))
    })
    await this.run(() => void setTimeout(() => history.back()))
    await this.#arrivesAt('/')
    if (!(await this.run((app) => app?.restores))) await eventually(() => reasons).not.toEqual([])
    return reasons
  }

  async listenerCount(): Promise<number> {
    await this.#session.send('HeapProfiler.collectGarbage')
    return (await this.#session.send('Memory.getDOMCounters')).jsEventListeners
  }

  async #arrivesAt(path: string): Promise<void> {
    // A call fails if the page changes under it.
    const whereabouts = () => this.run(() => [location.pathname, document.readyState]).catch(String)
    await eventually(whereabouts).toEqual([path, 'complete'])
  }
}

/** Ends the tab's process, with no event in the page. */
export async function crashPage(page: Page, session: CDPSession): Promise<void> {
  const crashed = page.waitForEvent('crash')
  // The call is never answered.
  session.send('Page.crash').catch(() => {})
  await crashed
}
