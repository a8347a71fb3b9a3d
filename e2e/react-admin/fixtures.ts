import { expect, mergeTests } from '@playwright/test'
import { test as host } from '../harness/host.js'
import { testWithNoUncaughtErrors } from '../harness/page-checks.js'
import { Backend } from './backend.js'
import { buildApp, isOnTanStack } from './build-app.js'
import { AdminTab } from './tab.js'

/** One tab's news may need a round to reach the worker, and another to start a request elsewhere. */
const QUIET_ROUNDS = 3

interface Fixtures {
  backend: Backend
  /** Opens a tab on a route, with a session of its own unless told otherwise. */
  openAdmin(route: string, options?: { hasSession: boolean }): Promise<AdminTab>
  /** Waits until the tabs are idle and the requests have stopped. Fails if they never do. */
  settle(tabs: AdminTab[]): Promise<void>
}

export const test = mergeTests(host, testWithNoUncaughtErrors).extend<Fixtures>({
  // Any narrower, and react-admin takes the tab for a phone.
  viewport: { width: 900, height: 500 },
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
  site: [async ({}, use) => use(await buildApp()), { scope: 'worker' }],
  async backend({ server }, use) {
    await use(new Backend(server))
  },
  async openAdmin({ context, server, backend }, use) {
    const foreignUrls: string[] = []
    await context.route(
      (url) => url.origin !== server.origin,
      (route) => {
        foreignUrls.push(route.request().url())
        return route.abort()
      },
    )
    await use(async (route, { hasSession } = { hasSession: true }) => {
      const page = await context.newPage()
      if (hasSession) {
        const token = backend.startSession()
        await page.addInitScript((token) => sessionStorage.setItem('token', token), token)
      }
      await page.goto(`${server.origin}/#${route}`)
      const tab = new AdminTab(page)
      // Tabs that shared nothing would pass most of the tests.
      if (!isOnTanStack) await expect.poll(() => tab.connectionMode()).toBe('shared-worker')
      return tab
    })
    for (const page of context.pages()) await page.close()
    expect(foreignUrls).toEqual([])
  },
  async settle({ backend }, use) {
    await use(async (tabs) => {
      const isQuiet = async () => {
        const before = backend.requestCount
        for (let round = 0; round < QUIET_ROUNDS; round++) {
          const idle = await Promise.all(tabs.map((tab) => tab.isIdle()))
          if (idle.includes(false)) return false
        }
        return backend.requestCount === before
      }
      await expect.poll(isQuiet, { message: 'The requests end', intervals: [50] }).toBe(true)
    })
  },
})
