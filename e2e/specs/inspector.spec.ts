import { expect, type Page } from '@playwright/test'
import { buildSite } from '../harness/build-site.js'
import { TestServer } from '../harness/server.js'
import { testWithQuietConsole as test } from '../harness/page-checks.js'

let server: TestServer
test.beforeAll(async () => {
  server = await TestServer.start(
    await buildSite(new URL('inspector/', import.meta.url), 'index.html'),
  )
})
test.afterAll(() => server.close())

const MARKUP = '<img src=x>'
const button = (tab: Page, name: string | RegExp) => tab.getByRole('button', { name })
const rows = (tab: Page) => tab.locator('tbody tr')
const cells = (tab: Page, text: string) => rows(tab).filter({ hasText: text }).getByRole('cell')
const view = (tab: Page, name: string) => tab.getByRole('tab', { name }).press('Enter')
const observe = (tab: Page, key: unknown[], data?: unknown) =>
  tab.evaluate(([key, data]) => window.inspected.observe(key, data), [key, data] as const)

test('the inspector shows and drives the cache of every tab', async ({ context, page: a }) => {
  const todos = server.endpoint('todos')
  const b = await context.newPage()
  await a.goto(server.origin)
  await a.evaluate(() => window.inspected.client.ready())
  await b.goto(server.origin)
  const detail = a.getByRole('complementary', { name: 'Query' })

  await test.step('it opens by keyboard, and lists the tabs', async () => {
    await button(a, 'Inspector').press('Enter')
    await expect(a.getByRole('tab', { name: 'Queries' })).toBeFocused()
    await a.keyboard.press('ArrowLeft')
    await expect(rows(a)).toHaveText(['This tabvisibleonline', 'Tab 2visibleonline'])
    await expect(a.getByLabel('Cache')).toHaveText('shared-worker')
    await a.keyboard.press('Home')
  })

  await test.step('queries show their state, observers, function and the requests saved', async () => {
    await observe(b, ['api', 'todos'])
    await expect(cells(a, 'todos').nth(1)).toHaveText('fresh')
    await observe(a, ['api', 'todos'])
    await observe(b, [MARKUP], { note: MARKUP })
    const age = /^\d+ s$/
    await expect(cells(a, 'todos')).toHaveText([
      '["api","todos"]',
      'fresh',
      age,
      'This tab ×1, Tab 2 ×1',
      'worker',
    ])
    await expect(cells(a, MARKUP)).toHaveText([`["${MARKUP}"]`, 'fresh', age, 'Tab 2 ×1', 'tab'])
    await expect(a.getByLabel('Counters')).toHaveText(
      'Tabs 2 · Fetches 2 · Retries 0 · Errors 0 · Requests saved 1',
    )
    expect(todos.count).toBe(1)
  })

  await test.step("another tab's key and data show as text", async () => {
    await button(a, MARKUP).press('Enter')
    await expect(detail).toContainText(`note: "${MARKUP}"`)
    await expect(a.locator('img')).toHaveCount(0)
    await expect(button(a, MARKUP)).toBeFocused()
    await button(a, 'Close the query').press('Enter')
    await expect(detail).toBeHidden()
    await expect(a.getByRole('tab', { name: 'Queries' })).toBeFocused()
  })

  await test.step('it refetches, invalidates and removes one query', async () => {
    const data = detail.locator('pre').last()
    await button(a, 'todos').press('Enter')
    await button(a, 'Refetch').press('Enter')
    await expect(data).toHaveText('2')
    await button(a, 'Invalidate').press('Enter')
    await expect(data).toHaveText('3')

    await b.evaluate(() => {
      for (const key of [['spare'], ['spare', 1]]) window.inspected.client.setQueryData(key, 1)
    })
    await button(a, '["spare"]').press('Enter')
    await expect(button(a, 'Refetch')).toBeDisabled()
    await button(a, 'Remove').press('Enter')
    await expect(rows(a).filter({ hasText: 'spare' })).toHaveText([/^\["spare",1\]inactive/])
    await expect(a.getByRole('tab', { name: 'Queries' })).toBeFocused()
    expect(await b.evaluate(() => window.inspected.client.getQueryData(['spare']))).toBeUndefined()
    expect(todos.count).toBe(3)
  })

  await test.step('the timeline and the listener tell of retries and errors', async () => {
    server.endpoint('down').failsWith(503)
    await observe(b, ['api', 'down'])
    await view(a, 'Timeline')
    await expect(rows(a).filter({ hasText: 'down' })).toHaveText([
      /error.*Status 503/,
      /retry.*Status 503/,
      /fetch/,
    ])
    await expect
      .poll(() => a.evaluate(() => window.inspected.events.slice(-3)))
      .toEqual(['fetch', 'retry', 'error'].map((type) => `${type} ["api","down"]`))
    const counters = { fetches: 5, retries: 1, errors: 1 }
    expect(await b.evaluate(() => window.inspected.snapshot())).toMatchObject({ counters })
    await expect(a.getByLabel('Counters')).toContainText('Fetches 5 · Retries 1 · Errors 1')
  })

  await test.step("offline, another tab's fetch pauses and its write waits in the outbox", async () => {
    const [late, save] = [server.endpoint('late'), server.endpoint('save').failsWith(400)]
    await a.getByLabel('Simulate offline').press('Space')
    await expect(button(b, 'Inspector')).toHaveText('Inspector: offline')
    await observe(b, ['api', 'late'])
    await b.evaluate(() => ['kept', 'dropped'].forEach(window.inspected.save))
    await view(a, 'Queries')
    await expect(cells(a, 'late').nth(1)).toHaveText('paused')
    await view(a, 'Outbox')
    await expect(rows(a)).toHaveText([/"kept"waiting/, /"dropped"waiting/])
    await button(a, 'Discard').last().press('Enter')
    await expect(rows(a)).toHaveCount(1)
    await expect(a.getByRole('tab', { name: 'Outbox' })).toBeFocused()
    expect([late.count, save.count]).toEqual([0, 0])

    await a.getByLabel('Simulate offline').press('Space')
    await expect(rows(a)).toHaveText([/"kept"Error: Status 400failed/])
    save.returns('saved')
    await button(a, 'Retry').press('Enter')
    await expect(rows(a)).toHaveCount(0)
    expect([late.count, save.count]).toEqual([1, 2])
  })

  await test.step('of 10,000 queries it draws one page, and pulls none into its tab', async () => {
    await b.evaluate(() => {
      for (let id = 0; id < 10_000; id++) window.inspected.client.setQueryData(['row', id], id)
    })
    await view(a, 'Queries')
    await a.getByLabel('Search keys').fill('ROW')
    await expect(a.getByLabel('Range')).toHaveText('1–50 of 10,000')
    await button(a, 'Next page').press('Enter')
    await expect(rows(a).first()).toContainText('["row",50]')
    await expect(rows(a)).toHaveCount(50)
    await button(a, 'Previous page').press('Enter')
    await expect(rows(a).first()).toContainText('["row",0]')
    await a.getByLabel('Search keys').fill('')
    await a.getByLabel('Show').selectOption('Failed')
    await expect(rows(a)).toHaveText([/down.*error/])
    expect(await a.evaluate(() => window.inspected.client.getQueryCache().getAll().length)).toBe(1)
  })

  await test.step('every view fits a phone, and shows errors there too', async () => {
    await a.setViewportSize({ width: 320, height: 640 })
    await a.emulateMedia({ colorScheme: 'dark' })
    await expect(a.getByLabel('tabquery inspector')).toHaveCSS(
      'background-color',
      'rgb(20, 22, 30)',
    )
    for (const name of ['Tabs', 'Outbox', 'Timeline', 'Queries']) {
      await view(a, name)
      if (name === 'Timeline') await expect(a.getByText('Status 503').first()).toBeVisible()
      else if (name !== 'Outbox') await expect(rows(a).first()).toBeVisible()
      const overflows = await a
        .locator('section, .scroll')
        .evaluateAll((boxes) => boxes.some((box) => box.scrollWidth > box.clientWidth))
      expect(overflows, name).toBe(false)
    }
  })

  await test.step('it follows a tab that is hidden, and then closed', async () => {
    await view(a, 'Tabs')
    await b.evaluate(() => window.inspected.focusManager.setFocused(false))
    await expect(rows(a)).toHaveText(['This tabvisibleonline', 'Tab 2hiddenonline'])
    await b.close()
    await expect(rows(a)).toHaveCount(1)
    await view(a, 'Queries')
    await a.getByLabel('Show').selectOption('Active')
    await expect(rows(a)).toHaveText([/todos.*This tab ×1worker$/])
  })

  await test.step('a query whose data cannot be shared shows once, as it is in this tab', async () => {
    await a.evaluate(() => {
      // Expected: the warning that the query stays in its tab.
      const { warn } = console
      console.warn = () => void (console.warn = warn)
      window.inspected.observe(['local'], { method() {} })
    })
    await a.getByLabel('Show').selectOption('All')
    await a.getByLabel('Search keys').fill('local')
    await button(a, 'local').press('Enter')
    await expect(detail).toContainText('Runs in: tab, not shared · Observers: This tab ×1')
    await expect(a.getByLabel('Range')).toHaveText('1 query')
  })

  await test.step('Escape closes it, and it can be removed', async () => {
    await a.getByLabel('Show').press('Escape')
    await expect(button(a, /^Inspector$/)).toBeFocused()
    await a.evaluate(() => window.inspected.unmount())
    await expect(a.locator('tabquery-inspector')).toHaveCount(0)
  })
})

test('the inspector shows a client that has no worker', async ({ page }) => {
  await page.goto(`${server.origin}/?in-thread`)
  await observe(page, ['here'], 'data')
  await expect(page.getByLabel('Cache')).toHaveText('in-thread')
  await expect(cells(page, 'here')).toHaveText([
    '["here"]',
    'stale',
    /s$/,
    'This tab ×1',
    'tab, not shared',
  ])

  await page.getByLabel('Simulate offline').press('Space')
  await button(page, 'here').press('Enter')
  await button(page, 'Refetch').press('Enter')
  await expect(page.getByRole('complementary')).toContainText(/paused.*"data"/)
  await page.getByLabel('Simulate offline').press('Space')
  await view(page, 'Timeline')
  await expect(rows(page)).toHaveText([/success/, /continue/, /pause/, /fetch/, /success/, /fetch/])
})
