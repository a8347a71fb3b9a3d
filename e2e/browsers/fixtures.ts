import type { AppConfig } from '../site/app.js'
import { Tab } from '../faults/tab.js'
import { test as base } from './launch.js'

interface Fixtures {
  /** Resolves once the tab is connected. */
  openTab(config?: AppConfig): Promise<Tab>
}

export const test = base.extend<Fixtures>({
  openTab: ({ openPage }, use) =>
    use(async (config = {}) => {
      const tab = new Tab(await openPage())
      await tab.start(config)
      await tab.connection()
      return tab
    }),
})
