import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { focusManager, FocusManager, onlineManager, OnlineManager } from '../../index.js'
import { QueryClient, QueryObserver } from '../../index.js'
import type { QueryClientConfig, QueryObserverOptions } from '../../index.js'
import { createWorld } from '../../../e2e/world/world.js'

describe.each(['in one thread', 'across tabs'])('%s', (mode) => {
  function setUp() {
    const world = createWorld()
    let lastKey = 0
    const open = (config: QueryClientConfig = {}, options?: Partial<QueryObserverOptions>) => {
      const client =
        mode === 'in one thread'
          ? new QueryClient(config)
          : world.openTab({ focusManager, onlineManager, ...config }).client
      if (mode === 'in one thread') client.mount()
      onTestFinished(() => client.dispose())
      const queryFn = vi.fn(() => 1)
      const observer = new QueryObserver(client, { queryKey: [++lastKey], queryFn, ...options })
      observer.subscribe(() => {})
      return { client, observer, calls: () => queryFn.mock.calls.length }
    }
    const refocus = async (manager: FocusManager): Promise<void> => {
      await world.run()
      manager.setFocused(false)
      manager.setFocused(true)
      await world.run()
    }
    onTestFinished(() => {
      focusManager.setFocused(undefined)
      onlineManager.setOnline(true)
      vi.unstubAllGlobals()
    })
    return { world, open, refocus }
  }

  test('a client hears its own focus manager, and the others hear the global one', async () => {
    const { open, refocus } = setUp()
    const own = new FocusManager()
    const [a, b] = [open({ focusManager: own }), open()]
    await refocus(own)
    expect([a.calls(), b.calls()]).toEqual([2, 1])
    await refocus(focusManager)
    expect([a.calls(), b.calls()]).toEqual([2, 2])
  })

  test("setFocused overrides the page's visibility, and undefined hands it back", async () => {
    const { world, open } = setUp()
    const page = { visibilityState: 'hidden' }
    vi.stubGlobal('document', page)
    const own = new FocusManager()
    const { calls } = open({ focusManager: own })
    const steps = [
      ['hidden', true, 2],
      ['hidden', undefined, 2],
      ['visible', false, 2],
      ['visible', undefined, 3],
    ] as const
    for (const [visibility, override, expected] of steps) {
      await world.run()
      page.visibilityState = visibility
      own.setFocused(override)
      await world.run()
      expect(calls()).toBe(expected)
    }
  })

  test('polling follows the focus of its own client', async () => {
    const { world, open } = setUp()
    const own = new FocusManager()
    own.setFocused(false)
    const polling = { refetchInterval: 1000 }
    const [a, b] = [open({ focusManager: own }, polling), open({}, polling)]
    await world.run(2500)
    expect([a.calls(), b.calls()]).toEqual([1, 3])
  })

  test('setEventListener replaces the source, which stops with the client', async () => {
    const { world, open } = setUp()
    const managers = { focusManager: new FocusManager(), onlineManager: new OnlineManager() }
    const { client, calls } = open(managers)
    for (const [at, manager] of Object.values(managers).entries()) {
      const stopFirst = vi.fn()
      let report!: (value: boolean) => void
      manager.setEventListener(() => stopFirst)
      manager.setEventListener((given) => void (report = given))
      expect(stopFirst).toHaveBeenCalledOnce()
      await world.run()
      report(false)
      await world.run()
      report(true)
      await world.run()
      expect(calls()).toBe(2 + at)
    }
    const stop = vi.fn()
    for (const manager of Object.values(managers)) manager.setEventListener(() => stop)
    client.unmount()
    expect(stop).toHaveBeenCalledTimes(2)
  })

  test('a client that is offline pauses, and no other does', async () => {
    const { world, open } = setUp()
    const own = new OnlineManager()
    own.setOnline(false)
    const [a, b] = [open({ onlineManager: own }), open()]
    await world.run()
    expect([a.calls(), b.calls()]).toEqual([0, 1])
    expect(a.observer.getCurrentResult().isPaused).toBe(true)
    own.setOnline(true)
    await world.run()
    expect([a.calls(), b.calls()]).toEqual([1, 1])
  })

  test('a client-wide refetchOnWindowFocus: false holds unless a query says otherwise', async () => {
    const { open, refocus } = setUp()
    const config = { defaultOptions: { queries: { refetchOnWindowFocus: false } } }
    const [a, b] = [open(config), open(config, { refetchOnWindowFocus: true })]
    await refocus(focusManager)
    expect([a.calls(), b.calls()]).toEqual([1, 2])
  })
})
