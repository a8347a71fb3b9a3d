import type { Page } from '@playwright/test'
import { expect, test, type Tab } from '../harness/index.js'
import { setContentSecurityPolicy } from '../harness/site-files.js'

test.use({ setup: { worker: 'inspector', inspector: 'closed' } })
test.beforeEach(({ files }) => setContentSecurityPolicy(files, "default-src 'self'; img-src data:"))
test.afterEach(({ allTabs }) => {
  expect(allTabs.flatMap((tab) => Object.values(tab.chromium.logged).flat())).toEqual([])
})

const MARKUP = '<img src=x>'
const button = (tab: Page, name: string | RegExp) => tab.getByRole('button', { name })
const rows = (tab: Page) => tab.locator('tbody tr')
const cells = (tab: Page, text: string) => rows(tab).filter({ hasText: text }).getByRole('cell')
const view = (tab: Page, name: string) => tab.getByRole('tab', { name }).press('Enter')

/** With `data`, the query has a function in this tab. */
const observe = (tab: Tab, queryKey: unknown[], data?: unknown) =>
  tab.run(
    (app, { queryKey, data }) =>
      app.observe(
        String(queryKey),
        data === undefined ? { queryKey } : { queryKey, queryFn: () => data },
      ),
    { queryKey, data },
  )

test('the inspector shows and drives the cache of every tab', async ({ server, openTab }) => {
  const todos = server.endpoint('todos')
  const [tabA, tabB] = [await openTab(), await openTab({ skipsReady: true })]
  const [a, b] = [tabA.chromium.page, tabB.chromium.page]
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
    await observe(tabB, ['api', 'todos'])
    await expect(cells(a, 'todos').nth(1)).toHaveText('fresh')
    await observe(tabA, ['api', 'todos'])
    await observe(tabB, [MARKUP], { note: MARKUP })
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

    await tabB.run((app) => {
      for (const key of [['spare'], ['spare', 1]]) app.client.setQueryData(key, 1)
    })
    await button(a, '["spare"]').press('Enter')
    await expect(button(a, 'Refetch')).toBeDisabled()
    await button(a, 'Remove').press('Enter')
    await expect(rows(a).filter({ hasText: 'spare' })).toHaveText([/^\["spare",1\]inactive/])
    await expect(a.getByRole('tab', { name: 'Queries' })).toBeFocused()
    expect(await tabB.run((app) => app.client.getQueryData(['spare']))).toBeUndefined()
    expect(todos.count).toBe(3)
  })

  await test.step('the timeline and the listener tell of retries and errors', async () => {
    server.endpoint('down').failsWith(503)
    await observe(tabB, ['api', 'down'])
    await view(a, 'Timeline')
    await expect(rows(a).filter({ hasText: 'down' })).toHaveText([
      /error.*Status 503/,
      /retry.*Status 503/,
      /fetch/,
    ])
    await expect
      .poll(() => tabA.run((app) => app.inspector!.events.slice(-3)))
      .toEqual(['fetch', 'retry', 'error'].map((type) => `${type} ["api","down"]`))
    const counters = { fetches: 5, retries: 1, errors: 1 }
    expect(await tabB.run((app) => app.inspector!.snapshot())).toMatchObject({ counters })
    await expect(a.getByLabel('Counters')).toContainText('Fetches 5 · Retries 1 · Errors 1')
  })

  await test.step("offline, another tab's fetch pauses and its write waits in the outbox", async () => {
    const [late, save] = [server.endpoint('late'), server.endpoint('save').failsWith(400)]
    await a.getByLabel('Simulate offline').press('Space')
    await expect(button(b, 'Inspector')).toHaveText('Inspector: offline')
    await observe(tabB, ['api', 'late'])
    await tabB.run((app) => ['kept', 'dropped'].forEach((note) => app.save(note)))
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
    await tabB.run((app) => {
      for (let id = 0; id < 10_000; id++) app.client.setQueryData(['row', id], id)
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
    expect(await tabA.run((app) => app.client.getQueryCache().getAll().length)).toBe(1)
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
    await tabB.run((app) => app.focusManager.setFocused(false))
    await expect(rows(a)).toHaveText(['This tabvisibleonline', 'Tab 2hiddenonline'])
    await tabB.close()
    await expect(rows(a)).toHaveCount(1)
    await view(a, 'Queries')
    await a.getByLabel('Show').selectOption('Active')
    await expect(rows(a)).toHaveText([/todos.*This tab ×1worker$/])
  })

  await test.step('a query whose data cannot be shared shows once, as it is in this tab', async () => {
    await tabA.run((app) => {
      // Expected: the warning that the query stays in its tab.
      const { warn } = console
      console.warn = () => void (console.warn = warn)
      const data = { method() {} }
      app.observe('local', { queryFn: () => data })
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
    await tabA.run((app) => app.inspector!.unmount())
    await expect(a.locator('tabquery-inspector')).toHaveCount(0)
  })
})

test('the inspector shows a client that has no worker', async ({ openTab }) => {
  const tab = await openTab({ worker: 'none', inspector: 'open' })
  const { page } = tab.chromium
  await observe(tab, ['here'], 'data')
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
