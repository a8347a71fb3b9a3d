import { tanstack, tabquery, type Library } from '../../../differential/rig/libraries.js'
import { Backend } from './backend.js'
import type { Setup } from './setups.js'
import { createSite, KEY } from './site.js'

export interface Stage {
  library: Library
  /** Mounted. */
  client: InstanceType<Library['QueryClient']>
  server: Backend
  query(options?: object): { queryKey: unknown[] }
  setFocused(isFocused: boolean): void
  setOnline(isOnline: boolean): void
  run(ms?: number): Promise<void>
}

/** Plays a scenario on TanStack and then in a lone connected tab, and gives what each returned. */
export async function playOnBoth<T>(setup: Setup, scenario: (stage: Stage) => Promise<T>) {
  const site = createSite(setup)
  const theirs = await playOnTanStack(scenario, site.run)
  const tab = site.open()
  await site.run()
  const ours = await scenario({
    library: tabquery,
    client: tab.client as unknown as Stage['client'],
    server: site.server,
    query: tab.query,
    setFocused: (isFocused) => tab.focusManager.setFocused(isFocused),
    setOnline: (isOnline) => tab.onlineManager.setOnline(isOnline),
    run: site.run,
  })
  return { ours, theirs }
}

async function playOnTanStack<T>(scenario: (stage: Stage) => Promise<T>, run: Stage['run']) {
  const { environmentManager, focusManager, onlineManager } = tanstack
  const server = new Backend()
  const client = new tanstack.QueryClient()
  // On a server TanStack neither polls nor retries.
  environmentManager.setIsServer(() => false)
  client.mount()
  try {
    return await scenario({
      library: tanstack,
      client,
      server,
      query: (options) => ({ queryKey: KEY, queryFn: server.get, ...options }),
      setFocused: (isFocused) => focusManager.setFocused(isFocused),
      setOnline: (isOnline) => onlineManager.setOnline(isOnline),
      run,
    })
  } finally {
    client.unmount()
    client.clear()
    focusManager.setFocused(undefined)
    onlineManager.setOnline(true)
    environmentManager.setIsServer(() => typeof window === 'undefined')
  }
}
