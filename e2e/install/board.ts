import { expect, type Page } from '@playwright/test'
import type { TestServer } from '../harness/server.js'
import {
  expectChange,
  expectText,
  fetchTogether,
  openTabs,
  press,
  type RunningApp,
} from './ecosystem.js'
import { test } from './fixtures.js'

export const NO_SUCH_NOTE = 'There is no such note.'

/** Starts afresh the API of the board, a page that the apps have in common. Only note 1 exists. */
export function serveBoard(api: TestServer): void {
  const todos = ['Read']
  const serve = <Input>(name: string, answer: (input: Input) => unknown) => {
    const endpoint = api.endpoint(name).replyWith(({ body }) => ({ json: answer(body as Input) }))
    endpoint.requests.length = 0
  }
  serve('todos', () => [...todos])
  serve('add', ({ title }: { title: string }) => todos.push(title))
  serve('note', ({ id }: { id: number }) => (id === 1 ? 'Milk' : { refusal: NO_SUCH_NOTE }))
  serve('feed', ({ page }: { page: number }) => `Page ${page}`)
}

export function requestCounts(api: TestServer): Record<string, number> {
  return Object.fromEntries(
    ['todos', 'note', 'feed'].map((name) => [name, api.endpoint(name).count]),
  )
}

/** The first tab adds a todo. That takes one mutation and one refetch. */
export async function expectAddedTodo(app: RunningApp, pages: Page[]): Promise<void> {
  const [add, todos] = [app.api.endpoint('add').hold(), app.api.endpoint('todos')]
  const before = todos.count
  await press(pages[0]!, 'Add')
  await expectText(pages.slice(0, 1), 'adding', 'pending')
  add.release()
  await expectText(pages.slice(0, 1), 'adding', 'success')
  await expectChange(app, pages, 'todos', ['Read', 'Read, Write'])
  expect([add.count, todos.count - before]).toEqual([1, 1])
}

export async function expectWorkingBoard(app: RunningApp): Promise<[Page, Page, Page]> {
  const { api } = app
  serveBoard(api)
  const pages = await openTabs(app)

  await test.step('three tabs make one request for each query', async () => {
    await expectText(pages, 'todos', 'Read')
    await expectText(pages, 'note', 'Milk')
    await expectText(pages, 'feed', 'Page 1')
    expect(requestCounts(api)).toEqual({ todos: 1, note: 1, feed: 1 })
  })

  await test.step('a mutation invalidates', () => expectAddedTodo(app, pages))

  await test.step('an infinite query gets its next page', async () => {
    await press(pages[0], 'More')
    await expectChange(app, pages, 'feed', ['Page 1', 'Page 1, Page 2'])
  })

  await test.step('the key changes, and one failed request shows in every tab', async () => {
    await fetchTogether(pages, 'Next note', api.endpoint('note'))
    await expectText(pages, 'note', NO_SUCH_NOTE)
  })
  expect(requestCounts(api)).toEqual({ todos: 2, note: 2, feed: 2 })
  return pages
}
