// Runs the code under "One socket, in one tab" in docs/recipes.md, as it stands on that page.
import type { ServerResponse } from 'node:http'
import ts from 'typescript'
import { readManual } from '../../docs/page.js'
import { goBack, navigateAway } from '../../harness/faults.js'
import { eventually, expect, test as base, type Tab } from '../../harness/index.js'
import type { TestServer } from '../../harness/server.js'

const { code } = readManual()
  .flatMap(({ blocks }) => blocks)
  .find(({ code }) => code.startsWith('// live-events.ts\n'))!
const RECIPE = ts.transpile(code, { target: ts.ScriptTarget.ES2022 })

/** A server whose todos are a number, and which sends an event when that changes. */
class Backend {
  readonly streams = new Set<ServerResponse>()
  todos = 0
  readonly #server: TestServer

  constructor(server: TestServer) {
    this.#server = server
    server.endpoint('todos').replyWith(() => ({ json: this.todos }))
    this.acceptStreams()
  }

  acceptStreams(): void {
    this.#server.endpoint('events').replyWith(() => ({
      headers: { 'content-type': 'text/event-stream' },
      stream: (response) => {
        this.streams.add(response.on('close', () => this.streams.delete(response)))
        response.write('retry: 100\n\n')
      },
    }))
  }

  change(): void {
    this.todos++
    for (const stream of this.streams) stream.write('data: changed\n\n')
  }

  /** Only a tab that catches up will show this change. */
  changeSilently(): void {
    this.todos++
  }

  /** Waits until the tabs show the todos, and exactly one stream is open. */
  async reaches(...tabs: Tab[]): Promise<void> {
    for (const tab of tabs) await tab.settlesOn('todos', this.todos)
    await eventually(() => this.streams.size).toBe(1)
  }
}

const test = base.extend<{ backend: Backend; tabs: [Tab, Tab, Tab] }>({
  backend: ({ server }, use) => use(new Backend(server)),
  /** The first has the lock, and the others wait for it in this order. */
  async tabs({ backend, openTab }, use) {
    const open = async () => {
      const tab = await openTab()
      await tab.shows('todos', 0)
      await tab.chromium.devtools.evaluate(`{ const { client } = app; ${RECIPE} }`)
      await backend.reaches(tab)
      return tab
    }
    await use([await open(), await open(), await open()])
  },
})

for (const share of ['requests', 'everything'] as const) {
  test.describe(`one socket in one tab, at '${share}'`, () => {
    test.use({ setup: { worker: 'blank', closures: true, staleTime: Infinity, share } })

    test('an event reaches every tab, over one stream', async ({ server, backend, tabs }) => {
      backend.change()

      await backend.reaches(...tabs)
      expect(server.endpoint('events').count).toBe(1)
    })

    for (const ending of ['close', 'crash'] as const) {
      test(`the next tab takes over after a ${ending}, and catches up`, async ({
        server,
        backend,
        tabs: [first, ...others],
      }) => {
        backend.changeSilently()
        await first[ending]()
        await backend.reaches(...others)

        backend.change()
        await backend.reaches(...others)
        expect(server.endpoint('events').count).toBe(2)
      })
    }

    test('it catches up after a cut and after a refusal', async ({ server, backend, tabs }) => {
      backend.changeSilently()
      for (const stream of backend.streams) stream.destroy()
      await backend.reaches(...tabs)

      const events = server.endpoint('events').failsWith(502)
      for (const stream of backend.streams) stream.destroy()
      await eventually(() => events.count).toBe(3)
      backend.changeSilently()
      backend.acceptStreams()
      await backend.reaches(...tabs)
    })

    for (const [role, index] of [
      ['listens', 0],
      ['waits', 1],
    ] as const) {
      test(`a page that ${role} is restored from the back/forward cache, and takes its turn again`, async ({
        server,
        backend,
        tabs,
      }) => {
        const away = tabs[index]
        const others = tabs.filter((tab) => tab !== away)
        await navigateAway(away)
        await eventually(() => server.endpoint('events').count).toBe(role === 'listens' ? 2 : 1)
        backend.change()
        await backend.reaches(...others)

        expect(await goBack(away)).toEqual([])
        await backend.reaches(...tabs)

        backend.changeSilently()
        for (const tab of others) await tab.close()
        await backend.reaches(away)
      })
    }
  })
}
