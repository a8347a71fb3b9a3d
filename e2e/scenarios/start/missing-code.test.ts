/** A tab whose link code is late or fails works by itself, and joins when it can. */
import { describe, expect, it, vi } from 'vitest'
import { createApp, follow, MINUTE } from '../offline/rig/app.js'
import { TODOS } from '../offline/rig/mutations.js'
import { setups } from '../sharing/rig/setups.js'
import { createSite, KEY } from '../sharing/rig/site.js'
import { LinkCode } from './rig/link-code.js'

describe.each(setups({ functions: 'closures' }))('%s', (_, setup) => {
  it('runs its closures with their retries if the code fails, and says why', async () => {
    const { server, open, run } = createSite(setup)
    const tab = open({ linkCode: LinkCode.missing().load })
    server.failWith(() => new Error('down'))
    const screen = tab.show()
    const ready = follow(tab.client.ready())
    await run(8000)
    expect([screen.result.error.message, server.count, ready.outcome]).toEqual([
      'down',
      4,
      undefined,
    ])
    expect(tab.client.getConnection()).toEqual({
      mode: 'in-thread',
      status: 'connected',
      reason: 'worker-error',
      detail: 'Failed to fetch the chunk',
    })
  })

  it('goes on showing its error after the join, and makes no request for that', async () => {
    const { server, open, run } = createSite(setup)
    const code = LinkCode.missing()
    const tab = open({ linkCode: code.load })
    server.failWith(() => new Error('down'))
    const screen = tab.show({ retry: false })
    await run()
    code.isMissing = false
    await run(5000)
    expect([tab.client.getConnection().mode, screen.result.error.message, server.count]).toEqual([
      'shared-worker',
      'down',
      1,
    ])
  })

  it('runs them after timeoutMs if the code is late, and joins when it comes', async () => {
    const { server, open, run } = createSite(setup)
    open()
    await run()
    const code = new LinkCode()
    const tab = open({ linkCode: code.load, connect: { timeoutMs: 1000 } })
    const screen = tab.show({ staleTime: Infinity })
    await run(900)
    expect(server.count).toBe(0)
    await run(300)
    expect([screen.data, tab.client.getConnection().reason]).toEqual([0, 'timeout'])
    code.arrive()
    await run()
    expect([tab.client.getConnection(), server.count]).toEqual([
      { mode: 'shared-worker', status: 'connected' },
      1,
    ])
  })

  it('does not loop if the app clears whenever a fetch fails', async () => {
    const { server, open, run } = createSite(setup)
    const tab = open({ linkCode: LinkCode.missing().load })
    server.failWith(() => (tab.client.clear(), new Error('401')))
    tab.show({ retry: false })
    await run(MINUTE)
    expect(server.count).toBeLessThanOrEqual(4)
  })
})

it('tries for the code again with backoff, and at once when the network returns', async () => {
  const { open, run } = createSite(setups()[0][1])
  const code = LinkCode.missing()
  const page = new EventTarget()
  const tab = open({ linkCode: code.load, platform: { page } })
  await run(MINUTE)
  expect(code.tries).toBe(5)
  code.isMissing = false
  page.dispatchEvent(new Event('online'))
  await run(50)
  expect(tab.client.getConnection().mode).toBe('shared-worker')
})

it("adds the writes of its time alone to the other tabs' own", async () => {
  const { open, run } = createSite(setups({ share: 'everything' })[0][1])
  const code = LinkCode.missing()
  const tabs = [open(), open({ linkCode: code.load })]
  await run()
  for (const [at, { client }] of tabs.entries())
    client.setQueryData(KEY, (list = []) => [...list, at])
  code.isMissing = false
  await run(5000)
  expect(tabs.map(({ client }) => client.getQueryData(KEY))).toEqual([
    [0, 1],
    [0, 1],
  ])
})

describe.each(['everything', 'requests'] as const)("what needs the worker, at '%s'", (share) => {
  it('fails with a clear error, and is fetched at the join', async () => {
    const { open, run } = createApp({ share })
    const code = LinkCode.missing()
    const screen = open({ linkCode: code.load }).show()
    await run()
    expect(screen.result.error.message).toMatch(/Missing queryFn for \["todos"\]/)
    code.isMissing = false
    await run(5000)
    expect([screen.result.status, screen.data]).toEqual(['success', []])
  })

  it('waits for code that is only late', async () => {
    const { server, open, run } = createApp({ share })
    const code = new LinkCode()
    const tab = open({ linkCode: code.load })
    const [screen, call, flushed] = [tab.show(TODOS), tab.add('milk'), follow(tab.client.flush())]
    await run(20_000)
    expect([screen.result.status, call.outcome, flushed.outcome]).toEqual([
      'pending',
      'pending',
      'pending',
    ])
    code.arrive()
    await run(1000)
    expect([screen.data, server.sent, flushed.outcome]).toEqual([['milk'], ['milk'], undefined])
  })

  it('makes a flush reject if it is lost', async () => {
    const { open, run, settle } = createApp({ share })
    const tab = open({ linkCode: LinkCode.missing().load })
    await run()
    expect(await settle(tab.client.flush())).toBeUndefined()
    const call = tab.add('milk')
    expect(await settle(tab.client.flush())).toBeInstanceOf(Error)
    expect(call.outcome).toBeInstanceOf(Error)
  })

  it('is stored at the join if it was waiting for the network', async () => {
    const { server, world, open, run } = createApp({ share })
    const code = LinkCode.missing()
    const tab = open({ linkCode: code.load, isOnline: false })
    const listener = vi.fn()
    tab.outbox.subscribe(listener)
    const call = tab.add('milk')
    await run()
    code.isMissing = false
    await run(5000)
    expect(world.disks.all('mutation')).toHaveLength(1)
    expect(listener.mock.lastCall[0]).toMatchObject([{ variables: 'milk' }])
    tab.setOnline(true)
    await run()
    expect([call.outcome, server.sent]).toEqual(['saved', ['milk']])
  })
})
