import { expect } from '@playwright/test'
import { click, expectShown, test } from '../../adapters/fixtures.js'

for (const functionKind of ['worker', 'closure'] as const) {
  test.describe(`TanStack's React devtools, with ${functionKind} functions`, () => {
    test.use({ functionKind })

    test('list the queries of their tab, and act on both tabs', async ({ openApp, server }) => {
      const todos = server.endpoint('todos')
      todos.replyWith(() => ({ json: [{ title: `load ${todos.count}` }] }))
      const tabs = await Promise.all([openApp('react', { devtools: 'open' }), openApp('react')])
      const [a, b] = tabs
      const rows = a.getByRole('button', { name: 'Query key' })
      const expectLoad = (count: number) => expectShown(tabs, 'todos', `load ${count}`)

      await test.step('the list', async () => {
        await expectLoad(1)
        await expect(a.getByRole('button', { name: 'Fresh: 5' })).toBeVisible()
        expect((await rows.locator('code').allTextContents()).sort()).toEqual([
          '["feed"]',
          '["todos"]',
          '["user",0]',
          '["user",1]',
          '["user",2]',
        ])
        await rows.filter({ hasText: 'todos' }).click()
      })

      await test.step("the other tab's write", async () => {
        await expect(a.getByRole('button', { name: 'Data 1 item' })).toBeVisible()
        await click(b, 'write')
        await expect(a.getByRole('button', { name: 'Data 2 items' })).toBeVisible()
      })

      await test.step('refetch', async () => {
        await click(a, 'Refetch')
        await expectLoad(2)
      })

      await test.step('invalidate', async () => {
        await click(a, 'Invalidate')
        await expectLoad(3)
      })

      await test.step('reset', async () => {
        todos.hold()
        await click(a, 'Reset')
        await expectShown(tabs, 'todos', 'loading')
        todos.release()
        await expectLoad(4)
      })

      await test.step('trigger loading, and restore', async () => {
        await click(a, 'Trigger Loading')
        await expectShown(tabs, 'todos', 'loading')
        await expectShown(tabs, 'busy', '1 fetching, 0 mutating')
        expect(todos.count).toBe(4)
        await click(a, 'Restore Loading')
        await expectLoad(5)
      })

      await test.step('trigger an error, and restore', async () => {
        await click(a, 'Trigger Error')
        await expectShown(tabs, 'todos', 'Unknown error from devtools')
        await click(a, 'Restore Error')
        await expectLoad(6)
      })

      await test.step('remove', async () => {
        todos.hold()
        await click(a, 'Remove')
        await expect(rows).toHaveCount(4)
        await expectShown([b], 'todos', 'loading')
        todos.release()
        await expectShown([b], 'todos', 'load 7')
        // As with TanStack's core, the tab that removed it keeps its result until its next render.
        await expectShown([a], 'todos', 'load 6')
      })

      await test.step('the list of mutations', async () => {
        await click(a, 'add')
        await expectLoad(8)
        await a.getByText('Mutations', { exact: true }).click()
        await expect(a.getByRole('button', { name: 'Success: 1' })).toBeVisible()
      })

      const senders = todos.requests.map((request) => request.headers['x-sent-by'])
      expect(senders).toEqual(Array(8).fill(functionKind))
    })
  })
}
