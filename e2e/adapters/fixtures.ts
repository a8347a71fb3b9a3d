import { expect, mergeTests, type Page } from '@playwright/test'
import { test as host } from '../harness/host.js'
import { testWithNoUncaughtErrors } from '../harness/page-checks.js'
import type { TestServer } from '../harness/server.js'
import type { Todo } from './apps/api.js'
import { buildApps, type Framework } from './build-apps.js'

interface Fixtures {
  /** Which side has the query and mutation functions. */
  functionKind: 'worker' | 'closure'
  /** Opens a tab. The test fails if the page logs a warning or an error of its own. */
  openApp(framework: Framework, flags?: { devtools: 'open' }): Promise<Page>
}

export const test = mergeTests(host, testWithNoUncaughtErrors).extend<Fixtures>({
  functionKind: ['closure', { option: true }],
  viewport: { width: 800, height: 600 },
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
  site: [async ({}, use) => use(await buildApps()), { scope: 'worker' }],
  async server({ server }, use) {
    serveApi(server)
    await use(server)
  },
  async openApp({ context, server, functionKind }, use) {
    const complaints = new Set<string>()
    context.on('console', (message) => {
      const isComplaint = ['warning', 'error'].includes(message.type())
      if (isComplaint && !message.text().includes('status of 500')) complaints.add(message.text())
    })
    await use(async (framework, flags) => {
      const page = await context.newPage()
      const search = new URLSearchParams({ functions: functionKind, ...flags })
      await page.goto(`${server.origin}/${framework}/?${search}`)
      return page
    })
    expect([...complaints]).toEqual([])
  },
})

function serveApi(server: TestServer): void {
  const todos: Todo[] = [{ title: 'bread' }]
  server.endpoint('todos').replyWith(() => ({ json: [...todos] }))
  server.endpoint('add').replyWith(({ body }) => {
    todos.push(body as Todo)
    return { json: null }
  })
  for (const [id, name] of ['root', 'ada', 'bob', 'cy'].entries()) {
    server.endpoint(`users/${id}`).returns(name)
  }
  server.endpoint('feed/1').returns({ name: 'first', next: 2 })
  server.endpoint('feed/2').returns({ name: 'second', next: null })
}

/** Waits until the `<output>` with this id has this text in each of the tabs. */
export async function expectShown(tabs: Page[], id: string, text: string): Promise<void> {
  for (const tab of tabs) await expect(tab.locator(`output#${id}`)).toHaveText(text)
}

/** Skips the pointer, whose checks wait for several painted frames. */
export function click(tab: Page, name: string): Promise<void> {
  return tab.getByRole('button', { name, exact: true, disabled: false }).dispatchEvent('click')
}
