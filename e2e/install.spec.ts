import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test as base, expect, type BrowserContext, type Page } from '@playwright/test'
import { TestServer } from './harness/server.js'
import { InstalledApp } from './install/installed-app.js'

/** From git, npm installs every dev dependency to build HEAD, so that has a script of its own. */
const source = process.env.INSTALL_FROM === 'git' ? 'git' : 'tarball'

const test = base.extend<{ api: TestServer }, { app: InstalledApp }>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
  async api({}, use) {
    const api = await TestServer.start()
    await use(api)
    await api.close()
  },
  app: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
    async ({}, use) => {
      const folder = await mkdtemp(join(tmpdir(), 'tabquery-install-'))
      try {
        await use(await InstalledApp.install(folder, source))
      } finally {
        await rm(folder, { recursive: true })
      }
    },
    { scope: 'worker', timeout: 600_000 },
  ],
})

async function expectData(page: Page): Promise<void> {
  await expect(page.locator('output')).toHaveText([
    '1 from a worker',
    '1 from a tab',
    'shared-worker',
  ])
}

async function expectSharing(context: BrowserContext, api: TestServer, url: string): Promise<void> {
  const endpoints = [api.endpoint('registered').hold(), api.endpoint('closure').hold()]
  const problems: unknown[] = []
  let pageLoads = 0
  context.on('weberror', (event) => problems.push(event.error()))
  context.on('console', (message) => {
    if (['error', 'warning'].includes(message.type())) problems.push(message.text())
  })
  context.on('request', (request) => request.isNavigationRequest() && pageLoads++)
  const openTab = async () => {
    const page = await context.newPage()
    await page.goto(url)
    return page
  }

  const tabs = await Promise.all(Array.from({ length: 10 }, openTab))
  for (const tab of tabs) await expect(tab.locator('#mode')).toHaveText('shared-worker')
  for (const endpoint of endpoints) endpoint.release()
  for (const tab of tabs) await expectData(tab)
  await expectData(await openTab())

  expect(endpoints.map(({ count }) => count)).toEqual([1, 1])
  expect(problems).toEqual([])
  // Vite reloads every page when it finds a dependency late.
  expect(pageLoads).toBe(11)
}

test.describe(`installed from ${source}, ten tabs make one request and an eleventh none`, () => {
  for (const [mode, serve] of [
    ['in dev', 'serveDev'],
    ['in a production build', 'serveBuild'],
  ] as const) {
    test(mode, async ({ app, api, context }) => {
      const site = await app[serve](api.origin)
      try {
        await expectSharing(context, api, site.url)
      } finally {
        await site.stop()
      }
    })
  }
})
