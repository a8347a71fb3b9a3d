import type { ServeOptions } from '../../../../worker/host/types.js'
import { InfiniteQueryObserver, MutationObserver, QueryObserver } from '../../../../client/index.js'
import { createWorld, type Tab, type TabOptions } from '../../../world/world.js'
import { Backend } from './backend.js'
import { Screen } from './screen.js'
import type { Setup } from './setups.js'

/** The key of every query that is given no other. */
export const KEY = ['todos']
export const FILTER = { queryKey: KEY }

export type AppTab = ReturnType<typeof asApp>

/** An app, its server and a way to open it in tabs. The query function is on one side only. */
export function createSite(setup: Setup, serve: ServeOptions = {}) {
  const server = new Backend()
  const queries = { queryFn: server.get }
  const usesClosures = setup.functions === 'closures'
  const world = createWorld((worker, world) => ({
    ...(!usesClosures && { defaultOptions: { queries } }),
    ...(setup.isStored && { persist: world.persistence(worker) }),
    ...serve,
  }))
  const open = (options: TabOptions = {}) => {
    const tab = world.openTab({ ...options, connect: { share: setup.share, ...options.connect } })
    return asApp(tab, usesClosures ? queries : {})
  }
  return {
    world,
    server,
    open,
    openTabs: (count: number) => Array.from({ length: count }, () => open()),
    reload(tab: AppTab) {
      tab.close()
      return open({ platform: { isReload: true } })
    },
    /** By default, long enough for a few requests in a row and too short for a retry. */
    run: (ms = 500) => world.run(ms),
  }
}

function asApp(tab: Tab, functions: object) {
  const { client } = tab
  const query = (options = {}) => ({ queryKey: KEY, ...functions, ...options })
  const feedQuery = (options = {}) =>
    query({
      initialPageParam: 0,
      getNextPageParam: (_page, _pages, last) => last + 1,
      ...options,
    })
  /** Resolves with the error if the mutation fails. */
  const mutate = (options, variables?: unknown) =>
    new MutationObserver(client, options).mutate(variables).catch((error) => error)

  return Object.assign(tab, {
    query,
    feedQuery,
    mutate,
    show: (options = {}) => new Screen(new QueryObserver(client, query(options))),
    showFeed: (options = {}) => new Screen(new InfiniteQueryObserver(client, feedQuery(options))),
    invalidate: () => void client.invalidateQueries(FILTER),

    /** The usual optimistic edit: cancel, snapshot, write, and roll back on failure. */
    edit: (value: unknown, mutationFn: () => Promise<unknown>, { invalidates = true } = {}) =>
      void mutate({
        mutationFn,
        async onMutate() {
          await client.cancelQueries(FILTER)
          const previous = client.getQueryData(KEY)
          client.setQueryData(KEY, value)
          return { previous }
        },
        onError: (_error, _variables, { previous }) => client.setQueryData(KEY, previous),
        onSettled: () => (invalidates ? client.invalidateQueries(FILTER) : undefined),
      }),

    refocus() {
      tab.focusManager.setFocused(false)
      tab.focusManager.setFocused(true)
    },

    /** The worker hears no goodbye. Disposing only stops timers that would die with a real page. */
    close() {
      tab.process.kill()
      client.dispose()
    },
  })
}
