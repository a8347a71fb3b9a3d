import { expect } from '@playwright/test'
import { FRAMEWORKS } from '../../adapters/build-apps.js'
import { click, expectShown, test } from '../../adapters/fixtures.js'

for (const framework of FRAMEWORKS) {
  for (const functionKind of ['worker', 'closure'] as const) {
    test.describe(`TanStack's ${framework} adapter, with ${functionKind} functions`, () => {
      test.use({ functionKind })

      // Opening the tabs takes most of the time, so one pair serves all the steps.
      test('shares one cache between two tabs', async ({ openApp, server }) => {
        const todos = server.endpoint('todos').hold()
        const owner = server.endpoint('users/0').hold()
        const add = server.endpoint('add')
        const tabs = await Promise.all([openApp(framework), openApp(framework)])
        const [a, b] = tabs

        await test.step('both wait for one request', async () => {
          await expectShown(tabs, 'busy', '2 fetching, 0 mutating')
          await expectShown(tabs, 'todos', 'loading')
          todos.release()
          await expectShown(tabs, 'todos', 'bread')
          expect(todos.count).toBe(1)
        })

        await test.step('both suspend until it is answered', async () => {
          await expectShown(tabs, 'owner', 'waiting')
          owner.release()
          await expectShown(tabs, 'owner', 'root')
          await expectShown(tabs, 'busy', '0 fetching, 0 mutating')
        })

        await test.step('a write shows in the other tab', async () => {
          await click(a, 'write')
          await expectShown(tabs, 'todos', 'bread,jam')
          await click(b, 'write')
          await expectShown(tabs, 'todos', 'bread,jam,jam')
        })

        await test.step('so do an optimistic edit and the refetch after it', async () => {
          add.hold()
          await click(b, 'add')
          await expectShown(tabs, 'todos', 'bread,jam,jam,milk?')
          await expectShown([b], 'busy', '0 fetching, 1 mutating')
          add.release()
          await expectShown(tabs, 'todos', 'bread,milk')
          await expectShown([b], 'mutation', 'success')
          await expectShown([a], 'mutation', 'idle')
          expect(add.requests.map((request) => request.body)).toEqual([{ title: 'milk' }])
          expect(todos.count).toBe(2)
        })

        await test.step('and the rollback of a failed one', async () => {
          add.failsWith(500).hold()
          await click(a, 'add')
          await expectShown(tabs, 'todos', 'bread,milk,milk?')
          add.release()
          await expectShown(tabs, 'todos', 'bread,milk')
          await expectShown([a], 'mutation', 'HTTP 500')
          await expect.poll(() => todos.count).toBe(3)
          await expectShown(tabs, 'busy', '0 fetching, 0 mutating')
        })

        await test.step('a new key keeps the previous data, and is fetched once', async () => {
          await expectShown(tabs, 'team', 'ada,bob')
          await expectShown(tabs, 'user', 'bob')
          const next = server.endpoint('users/3').hold()
          await click(a, 'next')
          await expectShown([a], 'user', 'bob (previous)')
          next.release()
          await expectShown([a], 'user', 'cy')
          await click(b, 'next')
          await expectShown([b], 'user', 'cy')
        })

        await test.step('a page that one tab loads shows in both', async () => {
          await expectShown(tabs, 'feed', 'first')
          await click(b, 'more')
          await expectShown(tabs, 'feed', 'first,second')
        })

        await test.step("a query's error shows in both", async () => {
          add.returns(null)
          todos.failsWith(500)
          await click(a, 'add')
          await expectShown(tabs, 'todos', 'HTTP 500')
        })

        const sendersOf = (path: string) =>
          server.endpoint(path).requests.map((request) => request.headers['x-sent-by'])
        for (const path of ['users/0', 'users/1', 'users/2', 'users/3', 'feed/1', 'feed/2']) {
          expect(sendersOf(path), path).toEqual([functionKind])
        }
        expect(sendersOf('add')).toEqual(Array(3).fill(functionKind))
        // The first load, and a refetch after each mutation: also the one that was rolled back.
        expect(sendersOf('todos')).toEqual(Array(4).fill(functionKind))
      })
    })
  }
}
