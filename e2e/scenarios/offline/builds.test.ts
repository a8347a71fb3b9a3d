import { describe, expect, it } from 'vitest'
import { createApp, MINUTE } from './rig/app.js'
import { httpError } from './rig/server.js'

/** An idle tab of a build that lacks `add`, beside a tab of one that has it. */
async function deployAdd(oldAdd, mutation = {}) {
  const like = { mutationKey: ['like'], durable: true }
  const mutationFn = (...args) => app.server.like(...args)
  const mutations = [{ ...like, mutationFn }, ...oldAdd.map((add) => ({ ...add, mutationFn }))]
  const app = createApp({ serve: { version: '1', mutations } })
  const old = app.open()
  await app.run()
  app.deploy({ mutation })
  return { ...app, old }
}

describe.each([
  ['lacks the mutation', []],
  ['has the mutation, but not as durable', [{ mutationKey: ['add'] }]],
])('an old build that %s', (_, oldAdd) => {
  it.each([
    ['the network', {}, ({ tab }) => tab.setOnline(false), ({ tab }) => tab.setOnline(true)],
    ['env', { waitForEnv: ['token'] }, () => {}, ({ tab }) => tab.client.setEnv({ token: 't' })],
    [
      'the server',
      {},
      ({ server }) => (server.refuse = () => httpError(503)),
      ({ server }) => server.refuseNext(),
    ],
  ])('leaves alone an entry that waits for %s', async (_, mutation, block, unblock) => {
    const { server, open, run } = await deployAdd(oldAdd, mutation)
    const tab = open()
    block({ server, tab })
    const call = tab.add('a')
    await run(2 * MINUTE)
    expect(call.outcome).toBe('pending')
    unblock({ server, tab })
    await run(31_000)
    expect([server.todos, server.likes, call.outcome]).toEqual([['a'], 0, 'saved'])
  })

  it('keeps the entry and its scope until a build that knows it is back', async () => {
    const { world, server, open, run, old } = await deployAdd(oldAdd)
    const tab = open({ isOnline: false })
    tab.add('a')
    await run()
    tab.close()
    world.killWorker()
    const behind = old.like()
    const beside = old.like({ scope: { id: 'other' } })
    await run(5 * MINUTE)
    expect([behind.outcome, beside.outcome]).toEqual(['pending', 'saved'])
    expect(await old.entries()).toMatchObject(Array(2).fill({ status: 'waiting', failureCount: 0 }))

    open()
    await run(1000)
    expect([server.sent, behind.outcome]).toEqual([[1, 'a', 1], 'saved'])
  })

  it('can discard the entry, which frees its scope', async () => {
    const { server, open, run, settle, old } = await deployAdd(oldAdd)
    open({ isOnline: false }).add('a')
    await run()
    old.like()
    await run()
    await settle(old.outbox.discard((await old.entries())[0].id))
    expect(server.sent).toEqual([1])
  })

  it('does not fail the entry at retry(id)', async () => {
    const { open, run, settle, old } = await deployAdd(oldAdd)
    open({ isOnline: false }).add('a')
    await run()
    await settle(old.outbox.retry((await old.entries())[0].id), 60_000)
    expect(await old.entries()).toMatchObject([{ status: 'waiting', failureCount: 0 }])
  })
})

it('shows the layer in both builds, once, whichever sends the entry', async () => {
  const { deploy, open, run } = createApp({ serve: { version: '1' } })
  const old = open()
  const screens = [old.show()]
  await run()
  deploy()
  const newer = open()
  screens.push(newer.show())
  await run()
  for (const tab of [old, newer]) tab.setOnline(false)
  newer.add('a')
  await run()
  expect(screens.map(({ data }) => data)).toEqual([['a'], ['a']])
  old.setOnline(true)
  await run()
  newer.setOnline(true)
  await run(5000)
  expect(screens.map(({ shown }) => shown)).toEqual(Array(2).fill([[], ['a']]))
})
