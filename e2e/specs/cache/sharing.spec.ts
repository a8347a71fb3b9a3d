// The cases of e2e/scenarios/sharing/ that depend on real tabs: reloads, closes, blob: URLs and visibility.
import { setTimeout as sleep } from 'node:timers/promises'
import {
  eventually,
  expect,
  test,
  withEachFunctionKind,
  type Tab,
  type TabConfig,
} from '../../harness/index.js'

const FOR_EVER = { staleTime: Infinity }

const inAll = (tabs: Tab[], action: (tab: Tab) => Promise<unknown>) => Promise.all(tabs.map(action))

withEachFunctionKind(() => {
  test("a reload gets past another tab's hung request", async ({ server, openTabs }) => {
    const todos = server.endpoint('todos').hangNext()
    const [a, b] = (await openTabs(2)) as [Tab, Tab]
    await b.observe('todos')
    await eventually(() => todos.count).toBe(1)

    await a.reload()
    await a.observe('todos')
    await inAll([a, b], (tab) => tab.settlesOn('todos', 2))
  })

  test('a reload shows the cached value and refetches once', async ({ server, openTabs }) => {
    const todos = server.endpoint('todos')
    const [a, b] = (await openTabs(2)) as [Tab, Tab]
    await inAll([a, b], (tab) => tab.observe('todos', FOR_EVER))
    await b.settlesOn('todos', 1)

    todos.hold()
    await a.reload()
    await a.observe('todos', FOR_EVER)
    await eventually(() => a.shown('todos')).toEqual([1])
    todos.release()
    await a.settlesOn('todos', 2)
    expect(todos.count).toBe(2)
  })
})

for (const share of ['everything', 'requests'] as const) {
  test.describe(`at '${share}'`, () => {
    test('fresh stored data costs no request after a reload', async ({ server, openTab }) => {
      const config: TabConfig = { share, worker: 'blank-stored' }
      const a = await openTab(config)
      await a.observe('todos', FOR_EVER)
      await a.settlesOn('todos', 1)
      await a.flush()

      await a.reload(config)
      await a.observe('todos', FOR_EVER)
      await a.settlesOn('todos', 1)
      expect(server.endpoint('todos').count).toBe(1)
    })

    test('a blob: URL still loads after another tab has closed', async ({ openTabs }) => {
      const [a, b] = (await openTabs(2, { share })) as [Tab, Tab]
      for (const tab of [a, b]) {
        await tab.run((app) => {
          const queryFn = () => URL.createObjectURL(new Blob(['pixels']))
          app.observe('avatar', { queryFn, staleTime: Infinity })
        })
        await tab.settlesOn('avatar', expect.stringMatching(/^blob:/))
      }
      const urlOfA = (await a.result('avatar')).data as string
      await a.close()

      const load = (url: unknown) =>
        b.run((_, url) => fetch(url).then((response) => response.text(), String), url as string)
      await eventually(() => load(urlOfA)).not.toBe('pixels')
      expect(await load((await b.result('avatar')).data)).toBe('pixels')
    })

    test('a stream has each chunk once after its tab closes halfway', async ({ openTabs }) => {
      const [a, b] = (await openTabs(2, { share })) as [Tab, Tab]
      const stream = (tab: Tab, stallsAt?: number) =>
        tab.run((app, stallsAt) => {
          async function* streamFn() {
            for (let chunk = 0; chunk < 8; chunk++) {
              await new Promise((resolve) => chunk === stallsAt || setTimeout(resolve, 10))
              yield chunk
            }
          }
          const queryFn = app.streamedQuery({ streamFn, refetchMode: 'append' })
          app.observe('chat', { queryFn, staleTime: Infinity })
        }, stallsAt)
      await stream(a, 4)
      await eventually(async () => (await a.result('chat')).data).toEqual([0, 1, 2, 3])
      await stream(b)
      await b.flush()
      await a.close()
      await b.settlesOn('chat', [0, 1, 2, 3, 4, 5, 6, 7])
    })

    test('an optimistic edit stays on show beside a polling tab', async ({ server, openTabs }) => {
      const todos = server.endpoint('todos').returns('old')
      const save = server.endpoint('save').hold()
      const [a, b] = (await openTabs(2, { share })) as [Tab, Tab]
      await a.observe('todos')
      await a.settlesOn('todos', 'old')
      await b.observe('todos', { refetchInterval: 50 })

      await a.run((app) => {
        const filter = { queryKey: ['todos'] }
        app.save('new', {
          async onMutate(text) {
            await app.client.cancelQueries(filter)
            app.client.setQueryData(['todos'], text)
          },
          onSettled: () => app.client.invalidateQueries(filter),
        })
      })
      await eventually(() => save.count).toBe(1)
      // Time for several polls. No event tells of one that is rightly held back.
      await sleep(400)
      todos.returns('new')
      save.release()

      await eventually(() => a.saves()).toMatchObject([{ status: 'success' }])
      await eventually(async () => (await b.result('todos')).data).toBe('new')
      expect(await a.shown('todos')).toEqual(['old', 'new'])
    })
  })
}

test('six tabs that invalidate on one event make at most two requests', async ({
  server,
  openTabs,
}) => {
  const todos = server.endpoint('todos').returns('old')
  const tabs = await openTabs(6)
  await inAll(tabs, (tab) => tab.observe('todos', FOR_EVER))
  await inAll(tabs, (tab) => tab.settlesOn('todos', 'old'))
  await inAll(tabs, (tab) =>
    tab.run(({ client, log }) => {
      const socket = new BroadcastChannel('socket')
      socket.onmessage = () => log.push(client.invalidateQueries({ queryKey: ['todos'] }))
    }),
  )

  const before = todos.count
  todos.returns('new').hold()
  await tabs[0]!.run(() => new BroadcastChannel('socket').postMessage('changed'))
  await inAll(tabs, async (tab) => {
    await eventually(() => tab.run(({ log }) => log.length)).toBe(1)
    await tab.flush()
  })
  todos.release()
  await inAll(tabs, (tab) => tab.settlesOn('todos', 'new'))
  expect(todos.count - before).toBeLessThanOrEqual(2)
})

test('an unmounted client polls again after being hidden', async ({ server, openTab }) => {
  const prices = server.endpoint('prices')
  const a = await openTab()
  await a.run(({ client }) => client.unmount())
  await a.setVisibility('hidden')
  await a.observe('prices', { refetchInterval: 50 })
  await a.settlesOn('prices', 1)
  await sleep(200)
  expect(prices.count).toBe(1)

  await a.setVisibility('visible')
  await eventually(() => prices.count).toBeGreaterThan(3)
})

test('three tabs that clear at each 401 come to rest on the error', async ({
  server,
  openTabs,
}) => {
  const me = server.endpoint('me').failsWith(401).hold()
  server.endpoint('news').returns('public')
  const tabs = await openTabs(3)
  await inAll(tabs, async (tab) => {
    await tab.observe('news')
    await tab.run((app) => {
      async function queryFn() {
        const { status } = await fetch('/api/me')
        if (status === 401) app.client.clear()
        throw Object.assign(new Error('Refused'), { status })
      }
      app.observe('me', { queryFn, retry: false })
    })
    await tab.flush()
  })
  me.release()

  await inAll(tabs, async (tab) => {
    await eventually(() => tab.result('me')).toMatchObject({
      fetchStatus: 'idle',
      error: { status: 401 },
    })
    await tab.settlesOn('news', 'public')
  })
  // Time for a loop to show itself.
  await sleep(500)
  expect(me.count).toBeLessThanOrEqual(4)
})

test.describe("at 'requests'", () => {
  async function shareOnlyTheRequest(tabs: Tab[], release: () => void) {
    await inAll(tabs, (tab) => tab.observe('todos'))
    release()
    await inAll(tabs, (tab) => tab.settlesOn('todos', 1))
    await inAll(tabs, async (tab) => {
      await tab.run(({ client }) => client.setQueryData<number>(['todos'], (count) => count! + 1))
      await tab.flush()
    })
    for (const tab of tabs) expect(await tab.shown('todos')).toEqual([1, 2])
  }

  test('ten tabs make one request, and keep their writes', async ({ server, openTabs }) => {
    const todos = server.endpoint('todos').hold()
    await shareOnlyTheRequest(await openTabs(10, { share: 'requests' }), () => todos.release())
    expect(todos.count).toBe(1)
  })

  test('tabs with no SharedWorker do the same', async ({ server, openTabs }) => {
    const todos = server.endpoint('todos').hold()
    const tabs = await openTabs(3, { share: 'requests', hidesSharedWorker: true })
    await shareOnlyTheRequest(tabs, () => todos.release())
    expect(todos.count).toBe(1)
  })
})
