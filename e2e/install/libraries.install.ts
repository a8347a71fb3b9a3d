import { expect } from '@playwright/test'
import { Backend } from '../react-admin/backend.js'
import { AdminTab } from '../react-admin/tab.js'
import { expectAddedTodo, NO_SUCH_NOTE, serveBoard } from './board.js'
import {
  catchUp,
  expectChange,
  expectProblems,
  expectText,
  fetchTogether,
  openTabs,
  press,
  testApp,
  type RunningApp,
} from './ecosystem.js'
import { test } from './fixtures.js'
import { TrpcServer } from './trpc-server.js'

/** The one warning, in development, about a class of errors that has no codec. */
const cannotCross = ({ isBuilt }: RunningApp, type: string): RegExp[] =>
  isBuilt ? [] : [new RegExp(`^tabquery: the ${type} that .* threw cannot cross whole`)]

testApp('tRPC', 'trpc', async (app) => {
  const server = new TrpcServer()
  try {
    const pages = await openTabs(app, `/?server=${await server.listen()}`)

    await test.step('three tabs make one batch of two queries', async () => {
      await expectText(pages, 'todos', 'Read')
      await expectText(pages, 'note', 'Milk')
      expect(server.batches.splice(0)).toEqual([['todos', 'note']])
    })

    await test.step('a mutation invalidates', async () => {
      await press(pages[0], 'Add')
      await expectText([pages[0]], 'adding', 'success')
      await expectChange(app, pages, 'todos', ['Read', 'Read, Write'])
      expect(server.batches.splice(0)).toEqual([['add'], ['todos']])
    })

    await test.step('each tab gets a TRPCClientError, by a request of its own', async () => {
      await fetchTogether(pages, 'Next note', server.gate)
      await expectText(pages, 'note', `NOT_FOUND: ${NO_SUCH_NOTE}`)
      expect(server.batches).toEqual(pages.map(() => ['note']))
      await expectProblems(app, [
        ...pages.map(() => /Failed to load resource.* 404/),
        ...cannotCross(app, 'TRPCClientError'),
      ])
    })
  } finally {
    await server.close()
  }
})

testApp('TanStack Router', 'router', async (app) => {
  const { api } = app
  serveBoard(api)
  const pages = await openTabs(app)
  const expectLogin = async (from: string) => {
    for (const page of pages) await expect(page).toHaveURL(`${app.url}/login?from=${from}`)
    await expectText(pages, 'login', 'Sign in')
  }

  await test.step("three tabs' loaders make one request", async () => {
    await expectText(pages, 'todos', 'Read')
    expect(api.endpoint('todos').count).toBe(1)
  })

  await test.step('a mutation invalidates', () => expectAddedTodo(app, pages))

  await test.step('one answer makes `beforeLoad` redirect every tab', async () => {
    const session = api.endpoint('session').returns({ isAdmin: false })
    await fetchTogether(pages, 'Admin', session)
    await expectLogin('admin')
    expect(session.count).toBe(1)
  })

  await test.step('a query function redirects each tab, by a request of its own', async () => {
    const account = api.endpoint('account').returns({ name: null })
    await fetchTogether(pages, 'Account', account)
    await expectLogin('account')
    expect(account.count).toBe(3)
    await expectProblems(app, cannotCross(app, 'Response'))
  })

  await test.step("one failed request shows every tab the route's error", async () => {
    await fetchTogether(pages, 'Note', api.endpoint('note'))
    await expectText(pages, 'note', NO_SUCH_NOTE)
    expect(api.endpoint('note').count).toBe(1)
    // React logs what a boundary catches, and in development so does the router.
    const logs = [/Error: There is no such note/, ...(app.isBuilt ? [] : [/Error in route match/])]
    await expectProblems(
      app,
      logs.flatMap((log) => pages.map(() => log)),
    )
  })
})

testApp("TanStack DB's query collection", 'db', async (app) => {
  const { api } = app
  const [add, todos] = [api.endpoint('add'), api.endpoint('todos')]
  serveBoard(api)
  const pages = await openTabs(app)
  const [writer] = pages

  await test.step('three tabs make one request for a collection, and one for a subset', async () => {
    await expectText(pages, 'todos', 'Read')
    await expectText(pages, 'note', 'Milk')
    expect([todos.count, api.endpoint('note').count]).toEqual([1, 1])
  })

  await test.step('an insert is saved and refetched', () => expectAddedTodo(app, pages))

  await test.step('a refused insert shows in its own tab, and is rolled back', async () => {
    add.returns({ refusal: 'Too many.' }).hold()
    await press(writer, 'Add another')
    await expectText([writer], 'todos', 'Read, Sing, Write')
    add.release()
    await expectText([writer], 'adding', 'Too many.')
    await expectChange(app, pages, 'todos', ['Read', 'Read, Write'])
  })

  await test.step('a direct write needs no request', async () => {
    await press(writer, 'Write directly')
    await expectChange(app, pages, 'todos', ['Read', 'Cook, Read, Write'])
    expect(todos.count).toBe(2)
  })
})

testApp(
  'react-admin with its own client',
  'react-admin',
  async (app) => {
    const backend = new Backend(app.api)
    await app.tabs.setSessionItem('token', backend.startSession())
    const list = app.api.endpoint('notes/list').hold()
    const pages = await openTabs(app)
    const [saver, typist, reader] = pages.map((page) => new AdminTab(page)) as [
      AdminTab,
      AdminTab,
      AdminTab,
    ]

    await test.step('three tabs make one request for the list', async () => {
      for (const tab of [saver, typist, reader]) await tab.goTo('/notes')
      for (const page of pages) {
        await expect
          .poll(() => page.evaluate(() => clients[0]!.isFetching({ queryKey: ['notes'] })))
          .toBe(1)
      }
      await catchUp(pages)
      list.release()
      for (const tab of [saver, typist, reader]) await tab.expectList(['bread', 'milk', 'nails'])
      expect(list.count).toBe(1)
    })

    await test.step('a delete is undone', async () => {
      await saver.deleteRow('bread')
      await saver.expectList(['milk', 'nails'])
      await saver.undo()
      await saver.expectList(['bread', 'milk', 'nails'])
    })

    await test.step("a save reaches the server, and leaves another tab's typing alone", async () => {
      for (const tab of [saver, typist]) {
        await tab.goTo('/notes/2')
        await expect(tab.titleInput).toHaveValue('milk')
      }
      await typist.titleInput.fill('oat mi')
      await saver.saveTitle('cream')
      await saver.confirm()
      await expect.poll(() => backend.notes.get(2)?.title).toBe('cream')
      await reader.refresh()
      for (const tab of [saver, reader]) await tab.expectList(['bread', 'cream', 'nails'])
      await catchUp(pages)
      await expect(typist.titleInput).toHaveValue('oat mi')
    })

    await test.step('an error reaches the auth provider, which logs out', async () => {
      expect(app.tabs.problems).toEqual([])
      backend.sessions.clear()
      await reader.refresh()
      await expect(reader.loginButton).toBeVisible()
      await app.tabs.closeAll()
      // How often it is refused varies. The browser logs each time, as may react-admin.
      const REFUSAL = /^Failed to load resource.* 401|^HttpError: HTTP 401/
      const others = app.tabs.problems.splice(0).filter((text) => !REFUSAL.test(text))
      expect(others).toEqual(
        cannotCross(app, 'HttpError').map((text) => expect.stringMatching(text)),
      )
    })
  },
  // Its forms reset when their record changes, so it is not an app for live tabs.
  ['requests'],
)
