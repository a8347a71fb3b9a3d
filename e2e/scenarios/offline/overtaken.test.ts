import { expect, it } from 'vitest'
import { createApp, HOUR, setClockBy } from './rig/app.js'
import { JUMPS, range } from './rig/cases.js'
import { httpError } from './rig/server.js'

async function failFirst(options) {
  const app = createApp()
  app.server.refuseNext(httpError(422))
  const tab = app.open()
  tab.add('older', options)
  await app.run()
  return { ...app, tab }
}

const flags = async (tab) => (await tab.entries()).map(({ isOvertaken }) => isOvertaken)

it('lets a retry loop skip an entry that a later one of its scope has overtaken', async () => {
  const { server, open, run, tab } = await failFirst()
  expect(await flags(tab)).toEqual([false])
  open().add('newer')
  await run()
  server.refuseNext(httpError(422))
  tab.add('newest')
  await run()
  expect(await flags(tab)).toEqual([true, false])

  for (const { id, status, isOvertaken } of await tab.entries()) {
    if (status === 'failed' && !isOvertaken) void tab.outbox.retry(id)
  }
  await run()
  expect(server.todos).toEqual(['newer', 'newest'])
})

it.each([
  ['is of another scope', ({ tab }) => tab.add('newer', { scope: { id: 'other' } })],
  ['fails too', ({ tab, server }) => (server.refuseNext(httpError(422)), tab.add('newer'))],
  ['is still waiting', ({ tab }) => (tab.setOnline(false), tab.add('newer'))],
])('is not overtaken by an entry that %s', async (_, happen) => {
  const app = await failFirst()
  happen(app)
  await app.run()
  expect((await flags(app.tab))[0]).toBe(false)
})

it('is not overtaken without a scope', async () => {
  const { run, tab } = await failFirst({ scope: undefined })
  tab.add('newer', { scope: undefined })
  await run()
  expect(await flags(tab)).toEqual([false])
})

it('is not overtaken by an entry that was discarded', async () => {
  const { run, settle, tab } = await failFirst()
  tab.setOnline(false)
  tab.add('newer')
  await run()
  await settle(tab.outbox.discard((await tab.entries())[1].id))
  expect(await flags(tab)).toEqual([false])
})

it('is not overtaken by an earlier entry that is retried', async () => {
  const { server, run, settle, tab } = await failFirst()
  server.refuseNext(httpError(422))
  tab.add('newer')
  await run()
  await settle(tab.outbox.retry((await tab.entries())[0].id))
  expect([server.todos, await flags(tab)]).toEqual([['older'], [false]])
})

it('is still sent by retry(id), and stays overtaken if it fails again', async () => {
  const { server, run, settle, tab } = await failFirst()
  tab.add('newer')
  await run()
  server.refuseNext(httpError(422))
  await settle(tab.outbox.retry((await tab.entries())[0].id))
  expect([server.sent, await flags(tab)]).toEqual([['older', 'newer', 'older'], [true]])
})

it('tells a subscriber', async () => {
  const { run, tab } = await failFirst()
  let entries
  tab.outbox.subscribe((now) => (entries = now))
  tab.add('newer')
  await run()
  expect(entries).toMatchObject([{ variables: 'older', isOvertaken: true }])
})

it('is seen by both builds when the other sent the later entry', async () => {
  const { deploy, open, run, tab } = await failFirst()
  deploy()
  const newer = open()
  newer.add('newer')
  await run()
  expect([await flags(tab), await flags(newer)]).toEqual([[true], [true]])
})

it.each(JUMPS)('is marked though the clock went %s at a restart in between', async (_, ms) => {
  const { closeBrowser, open, run } = await failFirst()
  closeBrowser()
  setClockBy(ms)
  const tab = open()
  tab.add('newer')
  await run()
  expect(await flags(tab)).toEqual([true])
})

it.each(range(20))('is marked if the browser closes %i ms after the later save', async (ms) => {
  const { server, closeBrowser, open, run, until, tab } = await failFirst()
  tab.add('newer')
  await until(() => server.todos.length > 0)
  await run(ms)
  closeBrowser()
  await run(HOUR)
  const next = open()
  await run()
  expect([server.todos, await flags(next)]).toEqual([['newer'], [true]])
})
