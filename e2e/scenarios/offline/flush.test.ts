import { describe, expect, it } from 'vitest'
import { createApp, follow, MINUTE } from './rig/app.js'
import { BY_LEVEL, byKind, range } from './rig/cases.js'
import { httpError } from './rig/server.js'

const DRAFT = ['draft']

describe.each(byKind({ isDurable: true }))('%s', (_, options) => {
  describe.each([false, true])('with load: %s', (hasLoad) => {
    it.each([0, 20, 500, 5000])(
      'is sent if flush resolved, called %i ms after a death with no script to be had',
      async (ms) => {
        const app = createApp({ ...options, hasLoad })
        const { world, server, script, open, run } = app
        const tab = open({ isOnline: false })
        await run()
        script.state = 'missing'
        world.killWorker()
        await run(ms)
        tab.add('a')
        const flushed = await app.settle(tab.client.flush(), MINUTE)
        app.closeBrowser()
        script.arrive()
        open()
        await run()
        expect([flushed, server.todos]).toEqual(
          hasLoad ? [undefined, ['a']] : [expect.any(Error), []],
        )
      },
    )
  })
})

it.each(range(12))('has stored a mutation if the worker dies %i ms into flush', async (ms) => {
  const { world, server, open, run, closeBrowser } = createApp()
  const tab = open({ isOnline: false })
  await run()
  tab.add('a')
  const flush = follow(tab.client.flush().then(closeBrowser))
  await run(ms)
  world.killWorker()
  await run()
  open()
  await run()
  expect([flush.outcome, server.sent]).toEqual([undefined, ['a']])
})

it('waits for a slow onMutate, after which the mutation is stored', async () => {
  const { server, open, run, settle, closeBrowser } = createApp()
  const tab = open({ isOnline: false })
  tab.add('a', { onMutate: () => new Promise((resolve) => setTimeout(resolve, 100)) })
  await settle(tab.client.flush().then(closeBrowser))
  open()
  await run()
  expect(server.todos).toEqual(['a'])
})

describe('rejects', () => {
  it.each([
    ['variables that cannot be cloned', (tab) => tab.mutate('add', { callback() {} })],
    ['a key that the worker does not know', (tab) => tab.mutate('unknown', 'a')],
  ])('after a mutation with %s, and resolves the next time', async (_, mutate) => {
    const { open, run, settle } = createApp()
    const tab = open()
    await run()
    const call = mutate(tab)
    expect([await settle(tab.client.flush()), call.outcome]).toEqual(
      Array(2).fill(expect.any(Error)),
    )
    expect(await settle(tab.client.flush())).toBeUndefined()
  })

  it.each([
    ['a mutation', (tab) => tab.add('a')],
    ['a write', (tab) => tab.client.setQueryData(DRAFT, 'text')],
  ])('after %s that the disk refused', async (_, act) => {
    const { world, open, run, settle } = createApp()
    const tab = open()
    await run()
    world.disks.fault = (operation) => {
      if (operation === 'write') throw new DOMException('No space.', 'QuotaExceededError')
    }
    act(tab)
    expect(await settle(tab.client.flush())).toMatchObject({ name: 'StorageError' })
  })

  it('in each of two calls that follow a refused mutation in its tick', async () => {
    const { open, run } = createApp()
    const tab = open()
    await run()
    tab.mutate('add', { callback() {} })
    await run(0)
    const flushes = [follow(tab.client.flush()), follow(tab.client.flush())]
    await run()
    expect(flushes).toEqual(Array(2).fill({ outcome: expect.any(Error) }))
  })

  it('after a mutation that the disk refused a moment before the call', async () => {
    const { world, open, run, settle } = createApp()
    const tab = open()
    await run()
    world.disks.fault = () => JSON.parse('broken')
    tab.add('a')
    await run()
    world.disks.fault = () => {}
    expect(await settle(tab.client.flush())).toMatchObject({ name: 'StorageError' })
  })

  it('after a write in a tab that has lost its worker and its disk', async () => {
    const { world, script, open, run, settle } = createApp()
    const tab = open()
    await run()
    script.state = 'missing'
    world.killWorker()
    await run(5000)
    tab.client.setQueryData(DRAFT, 'text')
    expect(await settle(tab.client.flush(), MINUTE)).toBeInstanceOf(Error)
  })

  it('after a clear that cannot reach the disk', async () => {
    const { world, script, open, run, settle } = createApp()
    const tab = open()
    tab.client.setQueryData(DRAFT, 'private')
    await run()
    script.state = 'missing'
    world.killWorker()
    await run(5000)
    tab.client.clear()
    expect(await settle(tab.client.flush(), MINUTE)).toBeInstanceOf(Error)
  })

  it('if the client moves to another partition and the worker never comes', async () => {
    const { script, open, run, settle } = createApp()
    script.state = 'held'
    const tab = open()
    tab.add('a')
    await run()
    tab.client.setPartition('other')
    expect(await settle(tab.client.flush(), MINUTE)).toBeInstanceOf(Error)
  })

  it('if the client is disposed before the worker has the mutation', async () => {
    const { script, open, run } = createApp()
    script.state = 'held'
    const tab = open()
    tab.add('a')
    const flush = follow(tab.client.flush())
    await run()
    tab.client.dispose()
    await run(MINUTE)
    expect(flush.outcome).toBeInstanceOf(Error)
  })
})

it('resolves for a stored mutation that the server then refuses', async () => {
  const { server, open, run, settle } = createApp()
  server.refuseNext(httpError(422))
  const tab = open()
  tab.add('a')
  await run()
  expect(await settle(tab.client.flush())).toBeUndefined()
})

describe.each(BY_LEVEL)('%s', (_, options) => {
  it('resolves in a tab that has fallen back and has nothing to store', async () => {
    const { script, open, run, settle } = createApp(options)
    script.state = 'missing'
    const tab = open()
    await run()
    expect(await settle(tab.client.flush())).toBeUndefined()
  })
})

it.each([0, 1, 20, 199, 205])('keeps a write if the only tab reloads %i ms later', async (ms) => {
  const { open, run, closeBrowser } = createApp()
  const tab = open()
  await run()
  tab.client.setQueryData(DRAFT, 'text')
  if (ms > 0) await run(ms)
  await tab.unload()
  closeBrowser()
  const screen = open().watch(DRAFT)
  await run()
  expect(screen.shown).toEqual(['text'])
})

describe.each(byKind({ isDurable: true }))('with no flush, %s', (_, options) => {
  it('is sent if the only tab reloads as soon as the call has returned', async () => {
    const { server, open, run, closeBrowser } = createApp(options)
    const tab = open({ isOnline: false })
    await run()
    tab.add('a')
    await run(0)
    await tab.unload()
    closeBrowser()
    open()
    await run()
    expect(server.todos).toEqual(['a'])
  })
})
