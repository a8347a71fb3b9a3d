import { once } from 'node:events'
import type { DevTools } from '../devtools.js'
import { Target } from '../tab.js'
import type { Outcome } from './pages/todos.js'

const LOAD_TIMEOUT_MS = 30_000

/** A browser context of its own, which starts with an empty HTTP cache and no worker. */
export class Visitor {
  private constructor(
    readonly devTools: DevTools,
    readonly browserContextId: string,
  ) {}

  static async create(devTools: DevTools): Promise<Visitor> {
    type Answer = { browserContextId: string }
    const { browserContextId } = await devTools.send<Answer>('Target.createBrowserContext')
    return new Visitor(devTools, browserContextId)
  }

  async openBlankTab(): Promise<Target> {
    const { targetId } = await this.devTools.send<{ targetId: string }>('Target.createTarget', {
      url: 'about:blank',
      browserContextId: this.browserContextId,
    })
    const tab = await Target.attach(this.devTools, targetId)
    await tab.send('Page.enable')
    return tab
  }

  navigate(tab: Target, url: string): Promise<Outcome> {
    return this.#outcomeOf(tab, () => tab.send('Page.navigate', { url }))
  }

  reload(tab: Target): Promise<Outcome> {
    return this.#outcomeOf(tab, () => tab.send('Page.reload'))
  }

  /** Ends its tabs and workers. */
  async close(): Promise<void> {
    const { browserContextId } = this
    await this.devTools.send('Target.disposeBrowserContext', { browserContextId })
  }

  /** Waits for an event, since polling would take time from the page that is being timed. */
  async #outcomeOf(tab: Target, load: () => Promise<unknown>): Promise<Outcome> {
    const signal = AbortSignal.timeout(LOAD_TIMEOUT_MS)
    await Promise.all([once(this.devTools.events, 'Page.loadEventFired', { signal }), load()])
    return (await tab.evaluate('outcome')) as Outcome
  }
}
