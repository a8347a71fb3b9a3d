import { expect, test, withEachFunctionKind, type Tab } from '../../harness/index.js'

const switches = {
  async 'hiding first'(from: Tab, to: Tab) {
    await from.setVisibility('hidden')
    await to.setVisibility('visible')
  },
  async 'showing first'(from: Tab, to: Tab) {
    await to.setVisibility('visible')
    await from.setVisibility('hidden')
  },
}

withEachFunctionKind(() => {
  test("a switch refetches only the shown tab's keys, and a hidden tab does not poll", async ({
    server,
    openTab,
  }) => {
    const polled = server.endpoint('polled')
    const metronome = server.endpoint('metronome')
    const [a, b] = await Promise.all([openTab(), openTab()])
    await b.setVisibility('hidden')
    await a.observe('inA')
    await b.observe('inB')
    await b.observe('polled', { refetchInterval: 50 })
    await b.observe('metronome', { refetchInterval: 50, refetchIntervalInBackground: true })

    /** The metronome shows that several intervals have passed. */
    const expectNoPolling = async () => {
      await expect.poll(() => b.result('polled')).toMatchObject({ fetchStatus: 'idle' })
      const [polls, beats] = [polled.count, metronome.count]
      await expect.poll(() => metronome.count).toBeGreaterThan(beats + 3)
      expect(polled.count).toBe(polls)
    }
    const expectFetches = async (inA: number, inB: number) => {
      await a.settlesOn('inA', inA)
      await b.settlesOn('inB', inB)
      expect([server.endpoint('inA').count, server.endpoint('inB').count]).toEqual([inA, inB])
    }

    let fetches = 1
    await expectFetches(fetches, fetches)
    await expectNoPolling()

    for (const [order, switchTabs] of Object.entries(switches)) {
      await test.step(order, async () => {
        const polls = polled.count
        await switchTabs(a, b)
        await expectFetches(fetches, fetches + 1)
        await expect.poll(() => polled.count).toBeGreaterThan(polls + 2)

        await switchTabs(b, a)
        fetches++
        await expectFetches(fetches, fetches)
        await expectNoPolling()
      })
    }
  })

  test('a tab that closed while offline pauses nobody', async ({ server, openTab }) => {
    // Without a tab that stays, the worker would end with A and forget all about it.
    const [a, bystander] = await Promise.all([openTab(), openTab()])
    await bystander.flush()
    await a.report('offline')
    await a.observe('todos')
    expect(await a.workerState('todos')).toMatchObject({ fetchStatus: 'paused' })
    await a.close()

    const b = await openTab()
    await b.observe('todos')

    await b.settlesOn('todos', 1)
    expect(server.endpoint('todos').count).toBe(1)
  })

  test('a reconnect refetches once, however many tabs report it', async ({ server, openTabs }) => {
    const todos = server.endpoint('todos').hold()
    const tabs = await openTabs(3)
    for (const tab of tabs) await tab.observe('todos')
    todos.release()
    for (const tab of tabs) await tab.settlesOn('todos', 1)

    for (const tab of tabs) await tab.report('offline')
    for (const tab of tabs) {
      await tab.report('online')
      await tab.settlesOn('todos', 2)
    }
    expect(todos.count).toBe(2)
  })
})
