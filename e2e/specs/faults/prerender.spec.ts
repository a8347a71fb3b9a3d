import { setTimeout as sleep } from 'node:timers/promises'
import { remotePage } from '../../harness/browsers/remote-control.js'
import { startUndrivenChromium } from '../../harness/browsers/undriven.js'
import {
  eventually,
  expect,
  FAULTS,
  headersAt,
  test as base,
  Tab,
  type TabConfig,
} from '../../harness/index.js'

const test = base.extend<{ home: Tab }>({
  async home({ server, files }, use, testInfo) {
    const page = remotePage(server, files, 'home')
    const quit = startUndrivenChromium(page.url, testInfo.outputPath('profile'))
    await use(new Tab(page, FAULTS))
    await quit()
  },
})

const SETUPS: Record<string, TabConfig> = { 'with load': { gives: ['load'] }, 'without load': {} }

for (const [setup, config] of Object.entries(SETUPS)) {
  test(`a page that is prerendered and shown 9 s later joins, ${setup}`, async ({
    server,
    files,
    home,
  }) => {
    const page = remotePage(server, files, 'next')
    const next = new Tab(page, FAULTS)
    await home.run((_, url) => {
      const rules = JSON.stringify({ prerender: [{ urls: [url] }] })
      const script = document.createElement('script')
      document.head.append(Object.assign(script, { type: 'speculationrules', text: rules }))
    }, page.url)
    const isPrerendering = () => next.run(() => Reflect.get(document, 'prerendering'))
    await next.start({ ...config, timeoutMs: 'default', skipsReady: true })
    await next.run((app) => {
      app.observe('todos')
      app.client.setQueryData(['draft'], 'Dear Ada')
    })

    await sleep(9000)
    expect(await isPrerendering()).toBe(true)
    await home.run((_, url) => void setTimeout(() => location.assign(url), 100), page.url)
    await eventually(isPrerendering).toBe(false)

    await next.joins()
    await next.settlesOn('todos', 1)
    await next.shows('later', 1)
    expect(headersAt(server, 'later', 'x-scope')).toEqual(['SharedWorkerGlobalScope'])
    // A client with nothing of its own can have the draft only from the worker.
    await next.run((app) => app.reconnect())
    await next.shows('draft', 'Dear Ada')
  })
}
