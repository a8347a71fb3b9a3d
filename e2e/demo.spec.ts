import { fileURLToPath } from 'node:url'
import { test as base, expect, type Page } from '@playwright/test'
import { startServer } from './install/start-server.js'

const test = base.extend<{ demoUrl: string }>({
  async demoUrl({ context }, use) {
    const problems: unknown[] = []
    context.on('weberror', (event) => problems.push(event.error()))
    context.on('console', (message) => {
      if (['error', 'warning'].includes(message.type())) problems.push(message.text())
    })
    const script = fileURLToPath(new URL('../demo/start.js', import.meta.url))
    const demo = await startServer([script], {
      env: { ...process.env, NODE_ENV: undefined, PORT: '0' },
    })
    try {
      await use(demo.url)
      expect(problems).toEqual([])
    } finally {
      await demo.stop()
    }
  },
})

const counter = (tab: Page, name: string) => tab.getByRole('status', { name })
const checkbox = (tab: Page, title: string) => tab.getByRole('checkbox', { name: title })
const row = (tab: Page, title: string) => tab.getByRole('listitem').filter({ hasText: title })

test('the demo shares its list, edits and event stream between tabs', async ({
  context,
  page: a,
  demoUrl,
  request,
}) => {
  await a.goto(demoUrl)
  await expect(a.getByLabel('List state')).toHaveText('4 open')
  const [b] = await Promise.all([
    context.waitForEvent('page'),
    a.getByRole('link', { name: 'Open another tab' }).press('Enter'),
  ])
  const inBoth = async (check: (tab: Page) => Promise<void>) => {
    await Promise.all([a, b].map(check))
  }
  const choose = async (name: string) => {
    await a.getByRole('radio', { name }).press('Space')
    await inBoth((tab) => expect(tab.getByRole('radio', { name })).toBeChecked())
  }

  await test.step('a second tab costs no request and no stream', () =>
    inBoth(async (tab) => {
      await expect(tab.getByLabel('List state')).toHaveText('4 open')
      await expect(tab.getByLabel('Connection')).toHaveText('Shared worker')
      await expect(counter(tab, 'Page loads')).toHaveText('2')
      await expect(counter(tab, 'Requests')).toHaveText('1')
      await expect(counter(tab, 'Streams')).toHaveText('1')
    }))

  await test.step('an edit shows in the other tab, and is rolled back when refused', async () => {
    const title = 'Export a board'
    await choose('Writes')
    // Recorded in the page, since a busy machine could look too late to see the edit.
    const states = await row(b, title).evaluateHandle((item) => {
      const states: string[] = []
      new MutationObserver(() =>
        states.push(`${item.querySelector('input')!.checked} ${item.textContent}`),
      ).observe(item, { subtree: true, characterData: true, childList: true })
      return states
    })
    await checkbox(a, title).press('Space')

    await expect(a.getByRole('alert')).toHaveText('Rolled back. The server is set to fail.')
    await expect
      .poll(() => states.jsonValue())
      .toEqual([expect.stringMatching(/^true.*Saving/), expect.stringMatching(/^false.*#5/)])
    await expect(checkbox(a, title)).not.toBeChecked()
    await expect(checkbox(a, title)).toBeFocused()
    await expect(counter(b, 'Requests')).toHaveText('2')
  })

  await test.step('a refused new issue goes back into the form', async () => {
    await choose('None')
    await b.getByLabel('New issue').fill('<b>Stays</b> text')
    await b.keyboard.press('Enter')

    await expect(b.getByRole('alert')).toHaveText(/^Not added/)
    await expect(b.getByLabel('New issue')).toHaveValue('<b>Stays</b> text')
    await inBoth((tab) => expect(tab.getByRole('checkbox')).toHaveCount(6))
  })

  await test.step('each saved change costs one write and one refetch', async () => {
    const settled = (requests: string, state: string) =>
      inBoth(async (tab) => {
        await expect(counter(tab, 'Requests')).toHaveText(requests)
        await expect(tab.getByLabel('List state')).toHaveText(state)
      })
    await choose('Nothing')
    await b.keyboard.press('Enter')
    await settled('5', '5 open')
    await expect(row(a, '<b>Stays</b> text')).toContainText('#7')

    await checkbox(a, 'Stays').press('Space')
    await settled('7', '4 open')
    await expect(checkbox(b, 'Stays')).toBeChecked()
  })

  await test.step('retries show in both tabs, which keep their data and recover', async () => {
    await choose('Everything')
    await b.getByRole('button', { name: 'Refresh' }).press('Enter')
    await inBoth((tab) => expect(tab.getByLabel('List state')).toHaveText(/failed, retrying/))
    await expect(a.getByRole('checkbox')).toHaveCount(7)

    await choose('Nothing')
    await b.getByRole('button', { name: 'Refresh' }).press('Enter')
    await inBoth((tab) => expect(tab.getByLabel('List state')).toHaveText('4 open'))
  })

  await test.step('nothing overflows at phone width', async () => {
    await b.setViewportSize({ width: 320, height: 640 })
    const overflowing = await b
      .locator('html, .card')
      .evaluateAll((boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).length)
    expect(overflowing).toBe(0)
  })

  await test.step('with no SharedWorker, a leader tab runs the same functions', async () => {
    await b.addInitScript(() => Reflect.deleteProperty(window, 'SharedWorker'))
    await b.reload()
    await expect(b.getByLabel('Connection')).toHaveText('Leader tab')
    await expect(b.getByLabel('List state')).toHaveText('4 open')
    await expect(counter(b, 'Page loads')).toHaveText('3')
  })

  await test.step('the API refuses bad input', async () => {
    const statusOf = async (method: string, path: string, data: object | string) =>
      (await request.fetch(`${demoUrl}api/${path}`, { method, data })).status()
    expect([
      await statusOf('POST', 'issues', { title: ' ' }),
      await statusOf('POST', 'issues', { title: 'x'.repeat(20_000) }),
      await statusOf('POST', 'issues', 'title=form'),
      await statusOf('PATCH', 'issues/99', { isClosed: true }),
      await statusOf('PATCH', 'settings', { latencyMs: -1 }),
    ]).toEqual([400, 413, 415, 404, 400])
  })
})
