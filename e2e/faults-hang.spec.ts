import { expect, headersAt, test, type ChromiumTab } from './faults/index.js'

async function failsByName(tab: ChromiumTab, name: string): Promise<void> {
  const error = async () => (await tab.result(name)).error?.message
  await expect
    .poll(error, { timeout: 60_000 })
    .toMatch(new RegExp(`^(?=.*${name}).*stopped answering`, 's'))
}

test('a worker function that loops for ever is run by no page, and fails by name', async ({
  server,
  openTab,
  loadTab,
}) => {
  test.slow()
  const a = await openTab({ gives: ['load'], timeoutMs: 'default' })
  await a.load('todos', 1)

  await a.run((app) => app.observe('spin'))
  await failsByName(a, 'spin')

  const later = await loadTab()
  await later.start({ gives: ['load'], timeoutMs: 'default' })
  await later.run((app) => app.observe('spin'))
  await failsByName(later, 'spin')

  for (const tab of [a, later]) {
    const byClosure = await tab.run(({ client }) =>
      client.fetchQuery({ queryKey: ['closure'], queryFn: () => 'from the tab' }),
    )
    expect(byClosure).toBe('from the tab')
  }
  expect(await a.shown('todos')).toEqual([1])
  expect(headersAt(server, 'spin', 'x-scope')).not.toContain('Window')
})
