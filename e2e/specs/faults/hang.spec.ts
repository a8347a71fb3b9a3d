import { expect, FAULTS, headersAt, test, type Tab } from '../../harness/index.js'

test.use({ setup: FAULTS })

async function spinFails(tab: Tab, why: string): Promise<void> {
  await tab.run((app) => app.observe('spin'))
  const error = async () => (await tab.result('spin')).error?.message
  await expect.poll(error, { timeout: 60_000 }).toContain(`["spin"] needs the worker, which ${why}`)
}

test('a worker function that loops for ever is run by no page, and fails by name', async ({
  server,
  openTab,
}) => {
  test.slow()
  const a = await openTab({ gives: ['load'], timeoutMs: 'default' })
  await a.shows('todos', 1)

  await spinFails(a, 'has stopped answering')

  const later = await openTab({ gives: ['load'], timeoutMs: 'default', skipsReady: true })
  await spinFails(later, 'has given no answer')

  for (const tab of [a, later]) {
    const byClosure = await tab.run(({ client }) =>
      client.fetchQuery({ queryKey: ['closure'], queryFn: () => 'from the tab' }),
    )
    expect(byClosure).toBe('from the tab')
  }
  expect(await a.shown('todos')).toEqual([1])
  expect(headersAt(server, 'spin', 'x-scope')).not.toContain('Window')
})
