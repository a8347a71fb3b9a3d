import { expect } from '@playwright/test'
import { expectWorkingBoard, requestCounts } from './board.js'
import { expectText, openTabs, press, testApp, type RunningApp } from './ecosystem.js'
import { test } from './fixtures.js'
import type { Tabs } from './tabs.js'

const PERSISTERS = {
  PersistQueryClientProvider: 'persist-client',
  experimental_createQueryPersister: 'query-persister',
}

async function closeEverything(tabs: Tabs): Promise<void> {
  await tabs.closeAll()
  await expect.poll(() => tabs.sharedWorkers()).toEqual([])
}

/** Makes it two hours older, from a page of the origin that does not run the app. */
async function ageStoredData({ tabs, url }: RunningApp): Promise<void> {
  const page = await tabs.open(`${url}/blank.html`)
  await page.evaluate(() => {
    const age = (name: string, value: number) =>
      name === 'dataUpdatedAt' && value ? value - 7_200_000 : value
    for (const [key, text] of Object.entries(localStorage)) {
      localStorage.setItem(key, JSON.stringify(JSON.parse(text, age)))
    }
  })
  await page.close()
}

for (const [title, folder] of Object.entries(PERSISTERS)) {
  testApp(title, folder, async (app) => {
    const { api, tabs } = app
    const [writer, ...others] = await expectWorkingBoard(app)

    await test.step('a change is stored', async () => {
      // As on TanStack's core, each tab stores its own view over the others'.
      for (const page of others) await page.close()
      await press(writer, 'Add')
      const stored = () => writer.evaluate(() => Object.values(localStorage).join())
      await expect.poll(stored).toContain('["Read","Write","Write"]')
    })

    await test.step('with every tab and the worker gone, new tabs restore the data', async () => {
      const before = requestCounts(api)
      await closeEverything(tabs)
      const pages = await openTabs(app)
      await expectText(pages, 'todos', 'Read, Write, Write')
      await expectText(pages, 'note', 'Milk')
      expect(requestCounts(api)).toEqual(before)
    })

    await test.step('stale data shows at once, and is refetched once for all tabs', async () => {
      await closeEverything(tabs)
      await ageStoredData(app)
      const todos = api.endpoint('todos').returns(['Fresh']).hold()
      const before = todos.count
      const first = await tabs.open(app.url)
      await expectText([first], 'todos', 'Read, Write, Write')
      todos.release()
      await expectText([first], 'todos', 'Fresh')
      await expectText(await openTabs(app), 'todos', 'Fresh')
      expect(todos.count - before).toBe(1)
    })
  })
}
