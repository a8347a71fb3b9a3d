import { expect, test, withEachFunctionKind } from '../../harness/index.js'

const FRESH = { staleTime: 3_600_000 }

withEachFunctionKind(() => {
  // Opening tabs is most of the cost, so the steps share them. Each has a key of its own.
  test('ten tabs share one request and one counter', async ({ server, openTab, openTabs }) => {
    const tabs = await openTabs(10)

    await test.step('ten tabs make one request, and an eleventh makes none', async () => {
      const todos = server.endpoint('todos').returns(['milk']).hold()
      await Promise.all(tabs.map((tab) => tab.observe('todos', FRESH)))
      todos.release()
      for (const tab of tabs) await tab.settlesOn('todos', ['milk'])
      expect(todos.count).toBe(1)

      const eleventh = await openTab()
      await eleventh.observe('todos', FRESH)
      await eleventh.settlesOn('todos', ['milk'])
      expect(todos.count).toBe(1)
    })

    await test.step('ten tabs that each add one a hundred times all end at 1000', async () => {
      server.endpoint('counter').returns(0)
      await Promise.all(tabs.map((tab) => tab.observe('counter', FRESH)))
      for (const tab of tabs) await tab.settlesOn('counter', 0)

      // No tab starts before all are ready, so that their writes collide.
      const counting = tabs.map((tab) =>
        tab.run(async ({ client }) => {
          await new Promise((resolve) => {
            new BroadcastChannel('start').onmessage = resolve
            void fetch('/api/ready')
          })
          for (let write = 1; write <= 100; write++) {
            client.setQueryData<number>(['counter'], (n) => n! + 1)
            if (write % 5 === 0) await new Promise((resolve) => setTimeout(resolve))
          }
          await client.flush()
        }),
      )
      await expect.poll(() => server.endpoint('ready').count).toBe(10)
      await tabs[0]!.run(() => new BroadcastChannel('start').postMessage(null))
      await Promise.all(counting)

      for (const tab of tabs) await tab.settlesOn('counter', 1000)
    })
  })
})
