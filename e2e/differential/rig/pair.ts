import type { ServeOptions } from '../../../worker/host/types.js'
import { FocusManager, OnlineManager, QueryClient, QueryObserver } from '../../../client/index.js'
import type { QueryClientConfig, QueryObserverOptions } from '../../../client/index.js'
import { createWorld, type Tab } from '../../world/world.js'

export type User = Pick<Tab, 'client' | 'focusManager' | 'onlineManager' | 'observe'>

/** Two users of one cache. `config` is for `b`, and in-thread for both. */
export interface Pair {
  a: User
  b: User
  run(ms?: number): Promise<void>
}

export function inTwoTabs(config?: QueryClientConfig, serve?: ServeOptions) {
  const world = createWorld(serve)
  return { a: world.openTab(), b: world.openTab(config), run: (ms?: number) => world.run(ms) }
}

export function inOneThread(config?: QueryClientConfig): Pair {
  // Only for its clock.
  const world = createWorld()
  const managers = { focusManager: new FocusManager(), onlineManager: new OnlineManager() }
  const client = new QueryClient({ ...config, ...managers })
  client.mount()
  const observe = (options: QueryObserverOptions) => {
    const observer = new QueryObserver(client, options)
    const results = [observer.getCurrentResult()]
    const stop = observer.subscribe((result) => results.push(result))
    return { observer, results, stop, now: () => observer.getCurrentResult() }
  }
  const user = { client, ...managers, observe }
  return { a: user, b: user, run: (ms) => world.run(ms) }
}

/** For `describe.each`: a feature works the same whether its two users share a thread or not. */
export const bothPlaces: { place: string; open(config?: QueryClientConfig): Pair }[] = [
  { place: 'in-thread', open: inOneThread },
  { place: 'across tabs', open: inTwoTabs },
]
