import { expect } from '@playwright/test'
import { expectWorkingBoard, requestCounts } from './board.js'
import { expectText, openTabs, press, testApp } from './ecosystem.js'
import { test } from './fixtures.js'

const PERSISTERS = {
  PersistQueryClientProvider: 'persist-client',
  experimental_createQueryPersister: 'query-persister',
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
      await tabs.closeAll()
      await expect.poll(() => tabs.sharedWorkers()).toEqual([])
      const before = requestCounts(api)
      const pages = await openTabs(app)
      await expectText(pages, 'todos', 'Read, Write, Write')
      await expectText(pages, 'note', 'Milk')
      expect(requestCounts(api)).toEqual(before)
    })
  })
}
