import { test as base } from '../faults/host.js'
import type { AppConfig } from '../faults/site/app.js'
import { Tab } from '../faults/tab.js'
import type { Engine } from './engine.js'
import { launchFirefox } from './firefox.js'
import { launchWebKit } from './webkit.js'

export interface Options {
  engineName: 'firefox' | 'webkit'
}

interface Fixtures {
  /** Resolves once the tab is connected. */
  openTab(config?: AppConfig): Promise<Tab>
}

export const test = base.extend<Fixtures, Options & { engine: Engine }>({
  engineName: ['firefox', { option: true, scope: 'worker' }],
  engine: [
    async ({ engineName }, use) => {
      const engine = await (engineName === 'firefox' ? launchFirefox() : launchWebKit())
      console.log(`Using ${engine.version}`)
      await use(engine)
      await engine.quit()
    },
    { scope: 'worker' },
  ],
  async openTab({ engine, server }, use) {
    const tabs: Tab[] = []
    await use(async (config = {}) => {
      const tab = new Tab(await engine.open(`${server.origin}/`))
      tabs.push(tab)
      await tab.start(config)
      await tab.connection()
      return tab
    })
    for (const tab of tabs) await tab.close()
  },
})
