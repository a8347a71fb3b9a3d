import { describe, expect, it, vi } from 'vitest'
import { createApp, follow, MINUTE } from './rig/app.js'
import { BY_LEVEL } from './rig/cases.js'
import { LIKES, TODOS } from './rig/mutations.js'

describe.each(BY_LEVEL)('%s', (_, level) => {
  describe.each([false, true])('with load: %s', (hasLoad) => {
    function openSlowly() {
      const app = createApp({ ...level, hasLoad })
      app.script.state = 'held'
      return { ...app, tab: app.open() }
    }

    it.each([4400, 4600, 6000, 9000, 25_000])(
      'a script that takes %i ms fails no query or mutation, and the tab joins',
      async (ms) => {
        const { server, script, run, tab } = openSlowly()
        const screen = tab.show(LIKES)
        const statuses = new Set()
        screen.observer.subscribe(({ status }) => statuses.add(status))
        const call = tab.add('a')
        const flush = follow(tab.client.flush())
        await run(ms)
        script.arrive()
        await run(500)
        expect([tab.mode(), screen.shown, server.sent]).toEqual(['shared-worker', [0], ['a']])
        expect([call.outcome, flush.outcome]).toEqual(['saved', undefined])
        expect(statuses).not.toContain('error')
      },
    )

    it('closures do not wait for a slow script', async () => {
      const { server, run, tab } = openSlowly()
      const screen = tab.show(TODOS, { queryFn: server.get })
      const call = tab.mutate('own', 'a', { mutationFn: async () => 'done', scope: undefined })
      await run(5000)
      expect([tab.mode(), screen.shown, call.outcome]).toEqual(['in-thread', [[]], 'done'])
    })

    it('a worker that hangs fails its queries by name, and its code is kept out of the page', async () => {
      const { world, server, open, run, loadCount } = createApp({ ...level, hasLoad })
      const tab = open()
      await run()
      world.worker.process.pause()
      const [needy, closure] = [tab.show(LIKES), tab.show(TODOS, { queryFn: server.get })]
      await run(MINUTE)
      expect([loadCount(), closure.shown]).toEqual([0, [[]]])
      expect(needy.result.error.message).toContain('["likes"]')
      expect(needy.result.error.message).toContain('stopped answering')
    })

    it('a tab that opens beside a hung worker keeps its code out of the page too', async () => {
      const { world, open, run, loadCount } = createApp({ ...level, hasLoad })
      open()
      await run()
      world.worker.process.pause()
      const screen = open().show(LIKES)
      await run(MINUTE)
      expect([loadCount(), screen.result.error.message]).toEqual([
        0,
        expect.stringContaining('["likes"]'),
      ])
    })

    it('a worker that was only busy is joined again, and runs a mutation once', async () => {
      const { world, server, open, run } = createApp({ ...level, hasLoad })
      const tab = open()
      const screen = tab.show(LIKES)
      await run()
      world.worker.process.pause()
      tab.like()
      await run(40_000)
      world.worker.process.resume()
      await run(10_000)
      expect([tab.mode(), screen.data]).toEqual(['shared-worker', server.likes])
      expect(server.posts.length).toBeLessThanOrEqual(1)
    })
  })

  it('a script that never comes fails what needs it after 30 s, and is joined later', async () => {
    const { server, script, open, run } = createApp(level)
    script.state = 'held'
    const tab = open()
    const screen = tab.show(LIKES)
    const [call, flush] = [tab.add('a'), follow(tab.client.flush())]
    await run(45_000)
    expect(screen.result.error.message).toContain('["likes"]')
    expect([call.outcome, flush.outcome]).toEqual(Array(2).fill(expect.any(Error)))

    script.arrive()
    await run(MINUTE)
    expect([tab.mode(), server.sent]).toEqual(['shared-worker', []])
  })

  it('a prerendered page fails nothing, however long it waits to be shown', async () => {
    const { script, open, run } = createApp(level)
    const document = Object.assign(new EventTarget(), { prerendering: true })
    vi.stubGlobal('document', document)
    script.state = 'held'
    const tab = open()
    const screen = tab.show(LIKES)
    await run(2 * MINUTE)
    expect(screen.result.status).toBe('pending')
    document.prerendering = false
    script.arrive()
    await run()
    expect([tab.mode(), screen.shown]).toEqual(['shared-worker', [0]])
  })

  it('a query that waits for a slow script can be cancelled', async () => {
    const { server, script, open, run, settle } = createApp(level)
    script.state = 'held'
    const tab = open()
    const screen = tab.show(LIKES)
    await run(6000)
    expect(await settle(tab.client.cancelQueries())).toBeUndefined()
    expect(screen.result.fetchStatus).toBe('idle')
    script.arrive()
    await run()
    expect(server.reads).toEqual([])
  })

  it('mutations of a scope keep their order from before, during and after the wait', async () => {
    const { server, script, open, run } = createApp(level)
    script.state = 'held'
    const tab = open()
    tab.add('before')
    await run(6000)
    tab.add('during')
    script.arrive()
    await run(3)
    tab.add('after')
    await run(1000)
    expect(server.sent).toEqual(['before', 'during', 'after'])
  })

  it('a mutation that waits for a slow script is not sent after a clear', async () => {
    const { server, script, open, run } = createApp(level)
    script.state = 'held'
    const tab = open()
    const call = tab.add('private')
    await run(6000)
    tab.client.clear()
    script.arrive()
    await run(1000)
    expect([server.sent, call.outcome]).toEqual([[], expect.any(Error)])
  })
})
