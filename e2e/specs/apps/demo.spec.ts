import { fileURLToPath } from 'node:url'
import { expect, type Locator, type Page } from '@playwright/test'
import { testWithQuietConsole as test } from '../../harness/page-checks.js'
import { startServer, type RunningServer } from '../../install/start-server.js'

let demo: RunningServer
test.beforeAll(async () => {
  const script = fileURLToPath(new URL('../../../demo/start.js', import.meta.url))
  demo = await startServer([script], { env: { ...process.env, NODE_ENV: undefined, PORT: '0' } })
})
test.afterAll(() => demo.stop())

const counter = (tab: Page, name: string) => tab.getByRole('status', { name })
const state = (tab: Page) => tab.getByLabel('Fetch state')
const press = (place: Page | Locator, name: string) =>
  place.getByRole('button', { name }).press('Enter')
const follow = (tab: Page, name: string) => tab.getByRole('link', { name }).first().press('Enter')
const closed = (tab: Page, id: number) => tab.getByRole('checkbox', { name: `#${id} closed` })
const issues = (tab: Page) => tab.getByRole('list', { name: 'Issues' }).getByRole('listitem')
const outbox = (tab: Page) => tab.getByRole('region', { name: 'Outbox' }).getByRole('listitem')
const feed = (tab: Page) => tab.getByRole('region', { name: 'Activity' })

async function submit(tab: Page, field: string, text: string): Promise<void> {
  await tab.getByLabel(field).fill(text)
  await tab.getByLabel(field).press('Enter')
}

async function inspectOutbox(tab: Page): Promise<Locator> {
  await press(tab, 'Inspector')
  await tab.getByRole('tab', { name: 'Outbox' }).press('Enter')
  return tab.getByRole('table', { name: 'Outbox' }).locator('tbody tr')
}

async function expectNoOverflow(tab: Page): Promise<void> {
  const overflowing = await tab
    .locator('html, .card')
    .evaluateAll((boxes) => boxes.filter((box) => box.scrollWidth > box.clientWidth).length)
  expect(overflowing).toBe(0)
}

test('the tracker shares its data, writes and event stream between tabs', async ({
  context,
  page: a,
}) => {
  // It is one long story, since each step builds on the last.
  test.slow()
  await a.goto(demo.url)
  await expect(state(a)).toHaveText('35 issues')
  const [b] = await Promise.all([context.waitForEvent('page'), follow(a, 'Open another tab')])
  await b.setViewportSize({ width: 320, height: 640 })
  const inBoth = async (check: (tab: Page) => Promise<void>) => {
    await Promise.all([a, b].map(check))
  }
  const choose = async (name: string) => {
    await a.getByRole('radio', { name }).press('Space')
    await inBoth((tab) => expect(tab.getByRole('radio', { name })).toBeChecked())
  }
  let requests = 0
  const expectNewRequests = (count: number) =>
    expect(counter(a, 'Requests')).toHaveText(String((requests += count)))
  const takeRequestsAsTheyAre = async () => {
    requests = Number(await counter(a, 'Requests').filter({ hasText: /\d/ }).textContent())
  }

  await test.step('a second tab costs no request and no stream', async () => {
    await expect(state(b)).toHaveText('35 issues')
    await expect(b.getByLabel('Connection')).toHaveText('Shared worker')
    await expect(counter(b, 'Page loads')).toHaveText('2')
    await expect(counter(b, 'Streams')).toHaveText('1')
    await expectNewRequests(1)
    await expect(counter(b, 'Requests')).toBeInViewport()
    await expectNoOverflow(b)
  })

  await test.step('it is light or dark, as the system is', async () => {
    await b.emulateMedia({ colorScheme: 'dark' })
    await expect(a.locator('html')).toHaveCSS('background-color', 'rgb(245, 246, 250)')
    await expect(b.locator('html')).toHaveCSS('background-color', 'rgb(16, 18, 25)')
  })

  await test.step('the Tab key goes through every control in order, and shows where it is', async () => {
    const controls = a.locator('a, button, input:not([type=radio]), [type=radio]:checked')
    await controls.first().focus()
    for (const control of (await controls.filter({ visible: true }).all()).slice(1)) {
      await a.keyboard.press('Tab')
      await expect(control).toBeFocused()
      const outlined =
        (await control.getAttribute('type')) === 'radio' ? control.locator('..') : control
      await expect(outlined).toHaveCSS('outline-width', '2px')
    }
  })

  await test.step('a page or a search that one tab has loaded is free for the other', async () => {
    await choose('None')
    for (const tab of [a, b]) {
      await press(tab, 'Next page')
      await expect(issues(tab).first()).toContainText('#27')
      await press(tab, 'Previous page')
      await expect(issues(tab).first()).toContainText('#35')
      await tab.getByLabel('Search issues').fill('csv')
      await expect(issues(tab)).toHaveText(Array(5).fill(/Export to CSV/))
      await tab.getByLabel('Search issues').fill('')
      await expect(issues(tab).first()).toContainText('#35')
    }
    await expectNewRequests(2)
  })

  await test.step('a new title shows in the other tab, and is rolled back when refused', async () => {
    await follow(b, 'Export to CSV from the calendar')
    await expect(b.getByRole('article')).toContainText('#34 · Open')
    await expect(b.getByRole('link', { name: 'Back' })).toBeFocused()
    await choose('Writes')
    await choose('0.5 s')
    // Recorded in the page, since a busy machine could look too late to see the edit.
    const titles = await issues(a)
      .nth(1)
      .getByRole('link')
      .evaluateHandle((link) => {
        const titles: unknown[] = []
        const changes = { subtree: true, characterData: true, childList: true }
        new MutationObserver(() => titles.push(link.textContent)).observe(link, changes)
        return titles
      })
    await submit(b, 'New title', 'Refused')
    await expect(b.getByRole('alert')).toHaveText(/^Rolled back/)
    await expect
      .poll(() => titles.jsonValue())
      .toEqual(['Refused', 'Export to CSV from the calendar'])
    // The issue and the write. The layer never touched the data, so nothing is refetched.
    await expectNewRequests(2)
    await expect(state(a)).toHaveText('35 issues')
    await expectNoOverflow(b)
    await choose('None')
  })

  await test.step('a refused write is rolled back, and any tab can retry it', async () => {
    await closed(a, 34).press('Space')
    await inBoth((tab) => expect(outbox(tab)).toHaveText([/Close #34Rolled back/]))
    await expect(closed(a, 34)).not.toBeChecked()
    await expect(closed(a, 34)).toBeFocused()
    await expect(issues(a).nth(1)).toContainText('Rolled back')
    await expectNoOverflow(b)

    await choose('Nothing')
    await press(b, 'Retry')
    await inBoth((tab) => expect(outbox(tab)).toHaveCount(0))
    await expect(closed(a, 34)).toBeChecked()
    await expect(b.getByRole('article')).toContainText('#34 · Closed')
    await expectNewRequests(3)
  })

  await test.step('a saved title costs one write and one refetch, and stays text', async () => {
    await submit(b, 'New title', '<b>Stays</b> text')
    await expectNewRequests(2)
    await follow(b, 'Back')
    await expect(issues(b).nth(1).getByRole('link')).toBeFocused()
    await inBoth((tab) => expect(issues(tab).nth(1)).toContainText('<b>Stays</b> text'))
    await inBoth((tab) => expect(state(tab)).toHaveText('35 issues'))
  })

  await test.step('offline writes show in both tabs, outlive a reload, and go out in order', async () => {
    await choose('Offline')
    await submit(b, 'New issue', 'Written offline')
    await expect(issues(a).first()).toHaveText(/Written offlineQueued/)
    await closed(a, 33).press('Space')
    await expect(closed(b, 33)).toBeChecked()
    await b.reload()
    await expect(outbox(b)).toHaveText([/Written offline.*Queued/, /Close #33Queued/])
    await submit(a, 'New issue', 'Second thoughts')
    await press(outbox(b).filter({ hasText: 'Second thoughts' }), 'Discard')
    await inBoth((tab) => expect(outbox(tab)).toHaveCount(2))
    await follow(b, '<b>Stays</b> text')
    await press(b, 'Reopen issue')
    await expect(closed(a, 34)).not.toBeChecked()
    await press(outbox(a).filter({ hasText: 'Reopen #34' }), 'Discard')
    await expect(b.getByRole('article')).toContainText('#34 · Closed')
    await follow(b, 'Back')
    await expectNewRequests(0)

    await choose('Online')
    await inBoth((tab) => expect(outbox(tab)).toHaveCount(0))
    await inBoth((tab) => expect(issues(tab).first()).toHaveText(/Written offline#36/))
    await inBoth((tab) => expect(closed(tab, 33)).toBeChecked())
    await inBoth((tab) => expect(state(tab)).toHaveText('36 issues'))
    // The two refetches are one if a tab is slow to come online. The feed shows the writes.
    await takeRequestsAsTheyAre()
  })

  await test.step('the feed grows as one tab scrolls, and as the stream brings news', async () => {
    await inBoth((tab) => follow(tab, 'Activity'))
    await inBoth((tab) => expect(state(tab)).toHaveText('15 events'))
    await expect(feed(a)).toHaveText(
      /^You closed Due dates(?:(?!You).)+You opened Written offline(?:(?!You).)+You renamed/,
    )
    await feed(a).press('End')
    await inBoth((tab) => expect(state(tab)).toHaveText('30 events'))
    await press(a, 'Let a teammate edit')
    await inBoth((tab) =>
      expect(feed(tab).getByRole('listitem').first()).toContainText('closed Written offline'),
    )
    await expectNewRequests(2)
    await expectNoOverflow(b)

    await inBoth((tab) => follow(tab, 'Issues'))
    await inBoth((tab) => expect(closed(tab, 36)).toBeChecked())
    await expectNewRequests(1)
  })

  await test.step('each user has a cache and an outbox of their own', async () => {
    await choose('Offline')
    await submit(a, 'New issue', 'Only for Ada')
    await expect(outbox(b)).toHaveCount(1)
    await b.getByRole('radio', { name: 'Grace' }).press('Space')
    await expect(state(b)).toHaveText('12 issues')
    await expect(b.getByText('Only for Ada')).toHaveCount(0)
    await press(a, 'Discard')
    await expect(outbox(a)).toHaveCount(0)
    await choose('Online')
    await expect(state(a)).toHaveText('36 issues')
    await b.getByRole('radio', { name: 'Ada' }).press('Space')
    await expect(state(b)).toHaveText('36 issues')
    await expectNewRequests(1)
  })

  await test.step('retries show in both tabs, which keep their data and recover', async () => {
    await choose('All')
    await press(b, 'Refresh')
    await inBoth((tab) => expect(state(tab)).toHaveText(/failed, retrying/))
    await expect(issues(a)).toHaveCount(8)
    await choose('Nothing')
    await press(b, 'Refresh')
    await inBoth((tab) => expect(state(tab)).toHaveText('36 issues'))
  })

  await test.step('a load that fails says so, and so does one that waits for the network', async () => {
    await b.goto(`${demo.url}#issue=99`)
    await expect(b.getByRole('article')).toContainText('Nothing to show')
    await expect(state(b)).toHaveText('Could not load. There is no issue #99.')
    await choose('Offline')
    await a.getByLabel('Search issues').fill('never loaded')
    await expect(state(a)).toHaveText('Waiting for the network…')
  })

  await test.step('signing out reaches even those tabs, and leaves nothing cached', async () => {
    const c = await context.newPage()
    await c.goto(`${demo.url}#issue=1`)
    await expect(c.getByRole('article')).toContainText('Not loaded yet')
    await press(a, 'Sign out')
    await expect(c.getByText('Signed out in every tab')).toBeVisible()
    await c.close()
    await inBoth((tab) => expect(tab.getByText('Signed out in every tab')).toBeVisible())
    await expect(a.getByRole('button', { name: 'Sign out' })).toBeFocused()
    // How many retries there were depends on the machine's speed.
    await takeRequestsAsTheyAre()
    await a.getByRole('radio', { name: 'Ada' }).press('Space')
    await expect(state(a)).toHaveText('Waiting for the network…')
    await expect(issues(a)).toHaveCount(0)
    await a.getByRole('radio', { name: 'Online' }).press('Space')
    await expect(state(a)).toHaveText('36 issues')
    await expectNewRequests(1)
  })

  await test.step('the inspector is one key away', async () => {
    await press(a, 'Inspector')
    await expect(a.getByRole('table', { name: 'Queries' })).toContainText('["issues",{"page":1')
  })

  await test.step('with no SharedWorker, a leader tab runs the same functions', async () => {
    await b.addInitScript(() => Reflect.deleteProperty(window, 'SharedWorker'))
    await b.goto(`${demo.url}?again#user=grace&search=moth`)
    await expect(b.getByLabel('Connection')).toHaveText('Leader tab')
    await expect(state(b)).toHaveText('3 issues')
  })
})

test.describe('in two tabs of one user', () => {
  let a: Page
  let b: Page
  const choose = async (name: string) => {
    await a.getByRole('radio', { name }).press('Space')
    await expect(b.getByRole('radio', { name })).toBeChecked()
  }

  test.beforeEach(async ({ context, page, request }) => {
    await request.patch(`${demo.url}api/settings`, { data: { latencyMs: 0, failing: 'nothing' } })
    a = page
    b = await context.newPage()
    await b.setViewportSize({ width: 320, height: 640 })
    for (const tab of [a, b]) {
      await tab.goto(`${demo.url}#user=grace`)
      await expect(issues(tab)).toHaveCount(8)
    }
  })

  test('an offline edit shows in the other tab, survives a reload, and never flickers', async () => {
    const wasClosed = await closed(a, 11).isChecked()
    await choose('0.5 s')
    await choose('Offline')
    await submit(a, 'New issue', 'From the train')
    await closed(a, 11).press('Space')
    const expectEdits = async (tab: Page) => {
      await expect(issues(tab).first()).toHaveText(/^From the trainQueued/)
      await expect(closed(tab, 11)).toBeChecked({ checked: !wasClosed })
    }
    await expectEdits(b)
    for (const tab of [a, b]) {
      await tab.reload()
      await expectEdits(tab)
    }

    // Recorded in the page, at each change of the list.
    const shown = await b.getByRole('list', { name: 'Issues' }).evaluateHandle((list) => {
      const shown = new Set<string>()
      new MutationObserver(() => {
        const copies = list.textContent.split('From the train').length - 1
        const { checked } = list.querySelector<HTMLInputElement>('[aria-label="#11 closed"]')!
        shown.add(`${copies} ${checked}`)
      }).observe(list, { subtree: true, characterData: true, childList: true, attributes: true })
      return shown
    })
    await choose('Online')
    await expect(outbox(b)).toHaveCount(0)
    await expect(issues(b).first()).toHaveText(/^From the train#13/)
    await expect(state(b)).toHaveText('13 issues')
    expect(await shown.evaluate((shown) => [...shown])).toEqual([`1 ${!wasClosed}`])
  })

  test('an expired token pauses the outbox, and the edits stay until it goes on', async () => {
    const wasClosed = await closed(a, 10).isChecked()
    await choose('Token')
    await closed(a, 10).press('Space')
    await submit(a, 'New issue', 'Behind the pause')
    await expect(outbox(b)).toHaveText([/#10Paused. The token has expired./, /pause”Queued/])
    await expect(closed(b, 10)).toBeChecked({ checked: !wasClosed })
    await expectNoOverflow(b)
    await expect(await inspectOutbox(a)).toHaveText([/expired.paused.*Retry/, /waiting(?!.*Retry)/])

    await choose('Nothing')
    await press(b, 'Retry')
    await expect(outbox(b)).toHaveCount(0)
    await expect(issues(b).first()).toHaveText(/^Behind the pause#/)
    await expect(closed(b, 10)).toBeChecked({ checked: !wasClosed })
  })

  test('a refused write warns before a retry, once a later one has been saved', async () => {
    await choose('Writes')
    await closed(a, 9).press('Space')
    await expect(outbox(b)).toHaveText([/refuse writes.RetryDiscard/])
    await choose('Nothing')
    await closed(a, 9).press('Space')
    await expect(outbox(b)).toHaveText([/A later write has been saved since.Retry anyway/])
    await expectNoOverflow(b)
    await expect(await inspectOutbox(a)).toHaveText([/overtaken.*Retry anyway/])
  })
})

test('the comparison counts fewer requests for tabquery', async ({ page }) => {
  await page.setViewportSize({ width: 320, height: 640 })
  await page.goto(`${demo.url}#user=nobody`)
  await follow(page, 'Compare')
  const side = (name: string) => page.getByRole('region', { name, exact: true })
  const [ours, theirs] = [side('tabquery'), side('TanStack Query')]
  const counts = async () => {
    const label = await page.getByRole('img').getAttribute('aria-label')
    return label!.match(/\d+/g)!.map(Number) as [number, number]
  }

  await page.getByRole('radio', { name: '8 panes' }).press('Space')
  for (const panes of [ours, theirs]) {
    await expect(panes.getByLabel('Votes')).toHaveText(Array(8).fill('0'))
    await panes.getByRole('button', { name: 'Vote' }).first().press('Enter')
    await expect(panes.getByLabel('Votes')).toHaveText(Array(8).fill('1'))
  }
  // By now each of TanStack's eight panes has loaded once and polled once.
  await expect.poll(async () => (await counts())[1]).toBeGreaterThanOrEqual(16)
  const [few, many] = await counts()
  expect(few).toBeGreaterThan(0)
  expect(few * 2).toBeLessThan(many)
  await expect(page.locator('path[data-side="tanstack"]')).toHaveAttribute(
    'd',
    /^M0 100(H.+V.+){3}/,
  )
  await expectNoOverflow(page)

  await press(page, 'Reset')
  await expect.poll(async () => (await counts())[1]).toBeLessThan(many)
})

test('the API refuses bad input, and applies a repeated write once', async ({ request }) => {
  const send = (method: string, path: string, data?: object | string, user = 'grace') =>
    request.fetch(`${demo.url}api/${path}`, { method, data, headers: { 'x-user': user } })
  await send('PATCH', 'settings', { latencyMs: 0, failing: 'nothing' })
  const refused = await Promise.all([
    send('POST', 'issues', { title: ' ' }),
    send('POST', 'issues', { title: 'x'.repeat(20_000) }),
    send('POST', 'issues', 'title=form'),
    send('PATCH', 'issues/99', { isClosed: true }),
    send('PATCH', 'settings', { latencyMs: -1 }),
    send('GET', 'issues?page=0'),
    send('GET', 'issues', undefined, 'stranger'),
  ])
  expect(refused.map((response) => response.status())).toEqual([400, 413, 415, 404, 400, 400, 401])

  const headers = { 'x-user': 'grace', 'idempotency-key': 'twice' }
  const add = () => request.post(`${demo.url}api/issues`, { headers, data: { title: 'Once' } })
  expect(await (await add()).json()).toEqual(await (await add()).json())
  expect(await (await send('GET', 'issues?search=once')).json()).toMatchObject({ total: 1 })
})
