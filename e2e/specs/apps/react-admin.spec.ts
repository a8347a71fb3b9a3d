import { expect } from '@playwright/test'
import { isOnTanStack } from '../../react-admin/build-app.js'
import { test } from '../../react-admin/fixtures.js'

const ALL_NOTES = '/notes'
const FOOD_NOTES = `/notes?filter=${encodeURIComponent('{"topic":"food"}')}`
const MILK_FORM = '/notes/2'

const ALL = ['bread', 'milk', 'nails']
const FOOD = ['bread', 'milk']

// Also on TanStack, a page that renders once more after the logout's `clear()` fetches, fails and
// logs out again. That takes a few rounds at most, where a loop between tabs takes hundreds.
const MAX_LOGOUT_CALLS = 20
const MAX_REQUESTS = 60

test("typing survives another tab's save of the record", async ({ openAdmin, backend, settle }) => {
  const tabs = await Promise.all([openAdmin(MILK_FORM), openAdmin(MILK_FORM), openAdmin(ALL_NOTES)])
  const [typist, saver, reader] = tabs
  for (const tab of [typist, saver]) await expect(tab.titleInput).toHaveValue('milk')
  await reader.expectList(ALL)
  await settle(tabs)

  await typist.titleInput.fill('oat mi')
  await saver.saveTitle('cream')
  await saver.confirm()
  await expect.poll(() => backend.notes.get(2)?.title).toBe('cream')
  await settle(tabs)
  await saver.expectList(['bread', 'cream', 'nails'])
  await expect(typist.titleInput).toHaveValue('oat mi')

  await reader.refresh()
  await reader.expectList(['bread', 'cream', 'nails'])
  await settle(tabs)
  await expect(typist.titleInput).toHaveValue('oat mi')
})

test('an undo leaves every list right', async ({ openAdmin, server, settle }) => {
  const tabs = await Promise.all([
    openAdmin(ALL_NOTES),
    openAdmin(ALL_NOTES),
    openAdmin(FOOD_NOTES),
  ])
  const [editor, sameKey, otherKey] = tabs
  const expectUnchangedLists = async () => {
    await settle(tabs)
    await editor.expectList(ALL)
    await sameKey.expectList(ALL)
    await otherKey.expectList(FOOD)
  }
  await expectUnchangedLists()

  await test.step('after a delete', async () => {
    await editor.deleteRow('bread')
    await editor.expectList(['milk', 'nails'])
    await settle(tabs)
    await editor.undo()
    await expectUnchangedLists()
  })

  await test.step("after an edit, which another tab's refetch does not undo early", async () => {
    await editor.goTo(MILK_FORM)
    await expect(editor.titleInput).toHaveValue('milk')
    await settle(tabs)
    await editor.saveTitle('cream')
    await editor.expectList(['bread', 'cream', 'nails'])
    await sameKey.refresh()
    await settle(tabs)
    await editor.expectList(['bread', 'cream', 'nails'])
    await editor.undo()
    await expectUnchangedLists()
  })

  expect(server.endpoint('notes/delete').count + server.endpoint('notes/update').count).toBe(0)
})

test('a logout ends, and only for its own tab', async ({ openAdmin, server, backend, settle }) => {
  const tabs = await Promise.all([openAdmin(ALL_NOTES), openAdmin(ALL_NOTES), openAdmin(MILK_FORM)])
  const [leaver, reader, typist] = tabs
  for (const tab of [leaver, reader]) await tab.expectList(ALL)
  await expect(typist.titleInput).toHaveValue('milk')
  await settle(tabs)
  await typist.titleInput.fill('oat mi')

  const before = backend.requestCount
  await leaver.logOut()
  await expect(leaver.loginButton).toBeVisible()
  await settle(tabs)
  expect(server.endpoint('logout').count).toBeLessThanOrEqual(MAX_LOGOUT_CALLS)
  expect(backend.requestCount - before).toBeLessThanOrEqual(MAX_REQUESTS)
  expect(backend.sessions.size).toBe(2)
  await expect(typist.titleInput).toHaveValue('oat mi')

  // The tab that left still observes the session's query, and must not answer it for the others.
  backend.notes.delete(3)
  await reader.refresh()
  await reader.expectList(FOOD)
  await settle(tabs)
  expect(backend.sessions.size).toBe(2)
})

test('a new tab with no session logs nobody out', async ({
  openAdmin,
  server,
  backend,
  settle,
}) => {
  const [reader, typist] = await Promise.all([openAdmin(ALL_NOTES), openAdmin(MILK_FORM)])
  await reader.expectList(ALL)
  await expect(typist.titleInput).toHaveValue('milk')
  await settle([reader, typist])
  await typist.titleInput.fill('oat mi')

  const before = backend.requestCount
  const newcomer = await openAdmin(ALL_NOTES, { hasSession: false })
  const tabs = [reader, typist, newcomer]
  await expect(newcomer.loginButton).toBeVisible()
  await settle(tabs)
  expect(server.endpoint('logout').count).toBeLessThanOrEqual(MAX_LOGOUT_CALLS)
  expect(backend.requestCount - before).toBeLessThanOrEqual(MAX_REQUESTS)
  expect(backend.sessions.size).toBe(2)
  await expect(typist.titleInput).toHaveValue('oat mi')

  backend.notes.delete(3)
  await reader.refresh()
  await reader.expectList(FOOD)
  await newcomer.logIn()
  await newcomer.expectList(FOOD)
  await settle(tabs)
  expect(backend.sessions.size).toBe(3)
})

test('tabs that open one list together make one request', async ({ openAdmin, server, settle }) => {
  const tabs = await Promise.all([openAdmin('/'), openAdmin('/'), openAdmin('/')])
  for (const { page } of tabs)
    await expect(page.getByRole('heading', { name: 'Home' })).toBeVisible()
  await settle(tabs)

  // The pages are loaded first, since a request that has hung for 5 s is rightly made again.
  const list = server.endpoint('notes/list').hold()
  await Promise.all(tabs.map((tab) => tab.goTo(ALL_NOTES)))
  await Promise.all(tabs.map((tab) => tab.waitUntilFetching(['notes', 'getList'])))
  list.release()
  for (const tab of tabs) await tab.expectList(ALL)
  await settle(tabs)
  expect(list.count).toBe(isOnTanStack ? tabs.length : 1)
})
