import { describe, expect, it } from 'vitest'
import { CancelledError } from '../../../client/index.js'
import { createApp, MINUTE } from './rig/app.js'
import { byKind, range } from './rig/cases.js'
import { httpError } from './rig/server.js'

const pauseOn = (error) => error.status === 401

/** Three entries wait offline, and their token has expired when the network is back. */
async function expire(options = {}) {
  const app = createApp({ mutation: { pauseOn }, ...options })
  app.server.refuse = ({ token }) => token !== 'new' && httpError(401)
  const tab = app.open({ isOnline: false })
  tab.client.setEnv({ token: 'old' })
  const calls = ['a', 'b', 'c'].map((title) => tab.add(title))
  await app.run()
  tab.setOnline(true)
  await app.run()
  return { ...app, tab, calls }
}

describe.each(byKind({ isDurable: true }))('%s', (_, options) => {
  it('waits with its scope for a new token, from any tab', async () => {
    const { server, open, run, tab, calls } = await expire(options)
    await run(2 * MINUTE)
    expect(server.sent).toEqual(['a'])
    expect(await tab.entries()).toMatchObject([
      { status: 'waiting', isPaused: true, failureCount: 0, error: { status: 401 } },
      { status: 'waiting' },
      { status: 'waiting' },
    ])
    expect(calls[0].observer.getCurrentResult()).toMatchObject({ isPending: true, isPaused: true })

    open().client.setEnv({ token: 'new' })
    await run()
    expect(server.todos).toEqual(['a', 'b', 'c'])
    expect(calls.map(({ outcome }) => outcome)).toEqual(Array(3).fill('saved'))
  })
})

it('fails all three without pauseOn', async () => {
  const { tab } = await expire({ mutation: {} })
  expect(await tab.entries()).toMatchObject(Array(3).fill({ status: 'failed', failureCount: 1 }))
})

it.each([
  ['the same token again', ({ tab }) => tab.client.setEnv({ token: 'old' })],
  ['a new tab with the same token', ({ open }) => open().client.setEnv({ token: 'old' })],
  ['a reconnect', ({ tab }) => (tab.setOnline(false), setTimeout(tab.setOnline, 100, true))],
  ['a focus', ({ tab }) => tab.refocus()],
  ['another entry', ({ tab }) => tab.add('d')],
])('is not woken by %s', async (_, happen) => {
  const app = await expire()
  happen(app)
  await app.run(MINUTE)
  expect(app.server.sent).toEqual(['a'])
})

it('is not woken by an equal object in env', async () => {
  const { server, run, tab } = await expire()
  tab.client.setEnv({ user: { id: 1 } })
  await run()
  tab.client.setEnv({ user: { id: 1 } })
  await run(MINUTE)
  expect(server.sent).toEqual(['a', 'a'])
})

it('tries each new token once, and never runs out of retries', async () => {
  const { server, run, tab } = await expire({ mutation: { pauseOn, retry: 0 } })
  const tokens = [...range(15).map((index) => `bad ${index}`), 'new']
  for (const token of tokens) {
    tab.client.setEnv({ token })
    await run()
  }
  expect(server.posts.map(({ token }) => token)).toEqual(['old', ...tokens, 'new', 'new'])
})

it.each(range(13, 2))('uses a token that is set %i ms into the refused attempt', async (ms) => {
  const { server, open, run, until } = createApp({ mutation: { pauseOn } })
  server.refuse = ({ token }) => token !== 'new' && httpError(401)
  const tab = open()
  tab.client.setEnv({ token: 'old' })
  await run()
  tab.add('a')
  await until(() => server.posts.length > 0)
  await run(ms)
  tab.client.setEnv({ token: 'new' })
  await run()
  expect(server.todos).toEqual(['a'])
})

it('goes on at retry(id), as after a new cookie', async () => {
  const { server, settle, tab } = await expire()
  server.refuseNext()
  const [{ id }] = await tab.entries()
  await settle(tab.outbox.retry(id))
  expect(server.todos).toEqual(['a', 'b', 'c'])
})

it('lets the scope go on when the paused entry is discarded', async () => {
  const { server, settle, tab, calls } = await expire()
  server.refuseNext()
  const [{ id }] = await tab.entries()
  await settle(tab.outbox.discard(id))
  expect([server.todos, calls[0].outcome]).toEqual([['b', 'c'], expect.any(CancelledError)])
})

it('tells a subscriber when the pause begins and ends', async () => {
  const { run, tab } = await expire()
  const seen = []
  tab.outbox.subscribe(([first]) => seen.push(first))
  await run()
  tab.client.setEnv({ token: 'new' })
  await run()
  expect(seen[0].isPaused).toBe(true)
  expect(seen.filter((entry) => entry?.status === 'sending' && entry.isPaused)).toEqual([])
  expect(seen.at(-1)).toBeUndefined()
})

it.each([
  ["the worker's death", ({ world, tab }) => (world.killWorker(), tab)],
  ['a restart', ({ closeBrowser, open }) => (closeBrowser(), open())],
  ['a deploy, in a tab of the new build', ({ deploy, open }) => (deploy(), open())],
])('is sent with a token that is set after %s', async (_, happen) => {
  const app = await expire()
  const tab = happen(app)
  await app.run(MINUTE)
  expect(app.server.posts.length).toBeLessThanOrEqual(2)
  tab.client.setEnv({ token: 'new' })
  await app.run()
  expect(app.server.todos).toEqual(['a', 'b', 'c'])
})

it('does not hold up another scope', async () => {
  const { server, run, tab } = await expire()
  server.refuseNext()
  tab.add('other', { scope: { id: 'other' } })
  await run()
  expect(server.todos).toEqual(['other'])
})

it('never stores the token that it waits to see replaced', async () => {
  const { world, run, tab } = await expire()
  tab.client.setEnv({ token: 'a secret' })
  await run()
  expect(world.disks.all('mutation')).toHaveLength(3)
  expect(JSON.stringify([...world.disks.databases])).not.toContain('a secret')
})

it('treats an error as usual if pauseOn throws', async () => {
  const { tab } = await expire({ mutation: { pauseOn: (error) => error.response.status === 401 } })
  expect(await tab.entries()).toMatchObject(
    Array(3).fill({ status: 'failed', error: { status: 401 } }),
  )
})

it("keeps the entries' layers while it waits", async () => {
  const { run, tab } = await expire()
  const screen = tab.show()
  await run(MINUTE)
  tab.client.setEnv({ token: 'new' })
  await run()
  expect(screen.shown).toEqual([['a', 'b', 'c']])
})
