import { onTestFinished, vi } from 'vitest'
import { serve } from '../../../../worker/host/serve.js'
import { InfiniteQueryObserver, MutationObserver, QueryObserver } from '../../../../client/index.js'
import { Screen } from '../../sharing/rig/screen.js'
import type { Setup } from '../../sharing/rig/setups.js'
import { FakePort } from '../../../world/fake-port.js'
import { Process } from '../../../world/process.js'
import { createWorld, type TabOptions } from '../../../world/world.js'
import { KINDS, mutationsOf, runIn, TODOS, type Kind } from './mutations.js'
import { Script } from './script.js'
import { Server } from './server.js'

export const MINUTE = 60_000
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export interface AppOptions extends Partial<Setup> {
  kind?: Kind
  /** Laid over both of the app's mutations. */
  mutation?: object
  /** Laid over the options of `serve`. */
  serve?: object
  /** For `indexedDb`. */
  storage?: object
  hasLoad?: boolean
}

/** What a promise has come to so far: its value, its error, or `'pending'`. */
export function follow(promise: Promise<unknown>): { outcome: unknown } {
  const followed = { outcome: 'pending' as unknown }
  const note = (outcome) => void (followed.outcome = outcome)
  promise.then(note, note)
  return followed
}

/** Moves the date for every process, and no timer. */
export function setClockBy(ms: number): void {
  vi.setSystemTime(Date.now() + ms)
}

/** A todo app with its server. By default it has worker functions, a disk and durable mutations. */
export function createApp(initial: AppOptions = {}) {
  let build = {
    share: 'everything',
    functions: 'worker functions',
    isStored: true,
    kind: 'a durable mutation',
    mutation: {},
    ...initial,
  } as Required<AppOptions>
  const server = new Server()
  const serveOptions = (process: Process) => ({
    ...(build.functions === 'worker functions' && {
      defaultOptions: { queries: { queryFn: runIn(process, server.get) } },
    }),
    ...(KINDS[build.kind].isServed && {
      mutations: Object.values(mutationsOf(server, process, build.kind, build.mutation)),
    }),
    ...(build.isStored && { persist: world.persistence(process, build.storage) }),
    ...build.serve,
  })
  const world = createWorld(serveOptions)
  const script = new Script(world)
  const tabs = new Set<{ close(): void }>()
  let loadCount = 0
  stubMessageChannel()
  onTestFinished(() => tabs.forEach((tab) => tab.close()))

  function open({ isOnline = true, connect, ...options }: TabOptions & { isOnline? } = {}) {
    const errors: unknown[] = []
    // The client dials before `openTab` has returned its process.
    const owner = { isDead: false, run: (task) => tab.process.run(task) } as Process
    const ports: [FakePort, FakePort][] = []
    const page = new EventTarget()
    const navigate = (type: string, persisted: boolean) =>
      page.dispatchEvent(Object.assign(new Event(type), { persisted }))
    let stalledMs = 0
    const load = async () => {
      loadCount++
      await Promise.resolve()
      return { default: serve(serveOptions(tab.process)) }
    }
    const tab = world.openTab({
      ...options,
      platform: { page, stall: (ms) => (stalledMs += ms), ...options.platform },
      connect: {
        share: build.share,
        version: build.serve?.['version'],
        sharedWorker: () => script.dial(owner, (pair) => ports.push(pair)),
        onError: (error) => errors.push(error),
        ...(build.hasLoad && { load }),
        ...connect,
      },
    })
    const { client, process } = tab
    tab.onlineManager.setOnline(isOnline)

    const functions = build.functions === 'closures' && { queryFn: runIn(process, server.get) }
    const query = (queryKey = TODOS, more = {}) => ({ queryKey, ...functions, ...more })
    const definitions = mutationsOf(server, process, build.kind, build.mutation)
    const { isDefined } = KINDS[build.kind]
    const mutate = (name: string, variables, more = {}) => {
      const known = isDefined ? definitions[name] : { mutationKey: [name] }
      const observer = new MutationObserver(client, { ...known, scope: { id: 'all' }, ...more })
      return Object.assign(follow(observer.mutate(variables)), { observer })
    }
    const appTab = {
      client,
      process,
      /** What `onError` was given. */
      errors,
      ports,
      query,
      mutate,
      /** Into the back/forward cache. */
      goAway() {
        navigate('pagehide', true)
        process.pause()
      },
      comeBack() {
        process.resume()
        navigate('pageshow', true)
      },
      /** The page lasts for as long as its `pagehide` handlers block it. */
      async unload() {
        navigate('pagehide', false)
        process.pause()
        await run(stalledMs)
        appTab.close()
      },
      outbox: client.getOutbox(),
      add: (title: string, more?) => mutate('add', title, more),
      like: (more?) => mutate('like', 1, more),
      show: (queryKey?, more?) => new Screen(new QueryObserver(client, query(queryKey, more))),
      showFeed(queryKey, more = {}) {
        const paging = { initialPageParam: 0, getNextPageParam: (_page, _all, last) => last + 1 }
        return new Screen(
          new InfiniteQueryObserver(client, query(queryKey, { ...paging, ...more })),
        )
      },
      /** Shows a query that is only ever written. */
      watch: (queryKey, more?) => appTab.show(queryKey, { enabled: false, ...more }),
      entries: () => settle(appTab.outbox.list(), 10),
      mode: () => client.getConnection().mode,
      setOnline: (isOnline: boolean) => tab.onlineManager.setOnline(isOnline),
      refocus() {
        tab.focusManager.setFocused(false)
        tab.focusManager.setFocused(true)
      },
      /** The worker hears no goodbye. Disposing only stops timers that would die with the page. */
      close() {
        tabs.delete(appTab)
        owner.isDead = true
        process.kill()
        client.dispose()
      },
    }
    tabs.add(appTab)
    return appTab
  }

  /** By default, long enough for a few requests in a row and too short for a retry. */
  const run = (ms = 300) => world.run(ms)

  async function settle(promise: Promise<unknown>, ms?: number) {
    const followed = follow(promise)
    await run(ms)
    return followed.outcome
  }

  async function until(isDone: () => boolean, stepMs = 1) {
    for (let steps = 0; !isDone(); steps++) {
      if (steps === 1000) throw new Error(`Still waiting for ${isDone}`)
      await run(stepMs)
    }
  }

  return {
    world,
    server,
    script,
    open,
    run,
    settle,
    until,
    loadCount: () => loadCount,
    /** Ends every tab and the worker. */
    closeBrowser() {
      tabs.forEach((tab) => tab.close())
      world.killWorker()
    },
    /** Tabs that open from now on are of another build, with a worker of their own. */
    deploy(changes: AppOptions = {}) {
      const version = `${build.serve?.['version'] ?? ''}+`
      build = { ...build, ...changes, serve: { version, ...changes.serve } }
      world.deploy()
    },
  }
}

/** A cache that `load` puts in the page is reached through a channel, which must use fake time. */
function stubMessageChannel(): void {
  vi.stubGlobal('MessageChannel', function () {
    const page = new Process()
    const [port1, port2] = FakePort.pair(page, page, () => 0)
    return { port1, port2 }
  })
  onTestFinished(() => void vi.unstubAllGlobals())
}
