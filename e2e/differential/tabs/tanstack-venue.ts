import { createRequire } from 'node:module'
import { Process } from '../../world/process.js'
import type { Library } from '../rig/libraries.js'
import { TABS } from './program.js'
import type { Venue } from './venue.js'

const require = createRequire(import.meta.url)

/** TanStack's focus, network and timers belong to its module, so each tab loads a copy of it. */
function loadCopy() {
  for (const path of Object.keys(require.cache)) {
    if (/@tanstack.query-core/.test(path)) delete require.cache[path]
  }
  const copy = { library: require('@tanstack/query-core') as Library, process: new Process() }
  const cancel = (stop: unknown) => (stop as (() => void) | undefined)?.()
  copy.library.environmentManager.setIsServer(() => false)
  copy.library.timeoutManager.setTimeoutProvider({
    setTimeout: (callback, ms) => copy.process.clock.after(ms, callback) as never,
    setInterval: (callback, ms) => repeat(copy.process, ms, callback) as never,
    clearTimeout: cancel,
    clearInterval: cancel,
  })
  return copy
}

function repeat({ clock }: Process, ms: number, callback: () => void): () => void {
  const tick = () => {
    stop = clock.after(ms, tick)
    callback()
  }
  let stop = clock.after(ms, tick)
  return () => stop()
}

const copies = new Map(TABS.map((name) => [name, loadCopy()]))

/** Tabs of TanStack Query, which share nothing. */
export function tanstackVenue(): Venue {
  return {
    hasWorkerFunctions: false,
    libraryOf: (name) => copies.get(name)!.library,
    openTab(name, config) {
      const copy = copies.get(name)!
      const { QueryClient, focusManager, onlineManager } = copy.library
      const process = (copy.process = new Process())
      focusManager.setFocused(true)
      onlineManager.setOnline(true)
      const client = new QueryClient(config)
      client.mount()
      const close = () => {
        client.unmount()
        process.kill()
      }
      return { client, process, focusManager, onlineManager, close }
    },
  }
}
