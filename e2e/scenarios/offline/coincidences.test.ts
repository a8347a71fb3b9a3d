import { describe, expect, it } from 'vitest'
import { createApp, follow, MINUTE } from './rig/app.js'
import { range } from './rig/cases.js'

const DRAFT = ['draft']

describe.each(range(4))('with a tab that opens %i ms later', (ms) => {
  it('keeps a write made after two clears in a row', async () => {
    const { open, run } = createApp()
    const [tab, other] = [open(), open()]
    await run()
    tab.client.clear()
    tab.client.clear()
    await run(ms)
    open()
    tab.client.setQueryData(DRAFT, 'new')
    await run()
    const screen = other.watch(DRAFT)
    await run()
    expect([tab.client.getQueryData(DRAFT), screen.data]).toEqual(['new', 'new'])
  })
})

it('keeps a write made after two tabs have each cleared while the worker was away', async () => {
  const { world, script, open, run } = createApp()
  const [tab, other] = [open(), open()]
  await run()
  script.state = 'missing'
  world.killWorker()
  await run(20)
  tab.client.clear()
  other.client.clear()
  await run(20)
  tab.client.setQueryData(['one'], 1)
  other.client.setQueryData(['two'], 2)
  script.arrive()
  await run(MINUTE)
  expect([tab.client.getQueryData(['one']), other.client.getQueryData(['two'])]).toEqual([1, 2])
})

it('settles an invalidation whose query is cleared before the tab falls back, offline', async () => {
  const { world, script, open, run } = createApp()
  const tab = open()
  tab.show()
  await run()
  tab.setOnline(false)
  script.state = 'missing'
  world.killWorker()
  const invalidated = follow(tab.client.invalidateQueries())
  await run(20)
  tab.client.clear()
  await run(MINUTE)
  expect([tab.mode(), invalidated.outcome]).toEqual(['in-thread', undefined])
})

it('refetches what another tab has invalidated while this one was in the back/forward cache', async () => {
  const { server, open, run } = createApp()
  const [tab, other] = [open(), open()]
  const screen = tab.show(undefined, { staleTime: Infinity })
  await run()
  tab.goAway()
  await run()
  server.todos.push('a')
  await Promise.all([other.client.invalidateQueries(), run()])
  tab.comeBack()
  await run()
  expect(screen.data).toEqual(['a'])
})

it('does not let flush pass a mutation that has been in onMutate for long', async () => {
  const { open, run } = createApp()
  const tab = open({ isOnline: false })
  await run()
  let proceed
  tab.add('a', { onMutate: () => new Promise((resolve) => (proceed = resolve)) })
  await run(MINUTE)
  const flushed = follow(tab.client.flush())
  await run()
  expect(flushed.outcome).toBe('pending')
  proceed()
  await run()
  expect([flushed.outcome, (await tab.entries()).length]).toEqual([undefined, 1])
})

it("wipes, at 'requests', the result of a request that the clear before had restarted", async () => {
  const { server, open, run } = createApp({ share: 'requests' })
  const [tab, other] = [open(), open()]
  await run()
  server.todos.push('of the last user')
  tab.show()
  await run(5)
  other.client.clear()
  await run()
  server.todos.length = 0
  other.client.clear()
  await run()
  const screen = other.show(undefined, { staleTime: Infinity })
  await run()
  expect(screen.data).toEqual([])
})
