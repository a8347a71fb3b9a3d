import type * as Tabquery from 'tabquery'
import { watchPort } from './traffic.js'

/**
 * - `tanstack`: query-core alone. `plugin`: with its broadcast plugin.
 * - `worker`: tabquery, with the functions in the worker. `closure`: with the functions in the tab.
 * - `requests`: as `worker`, but the tabs share only their requests.
 * - `in-thread`: tabquery with no connection.
 */
export type Contender = 'tanstack' | 'plugin' | 'worker' | 'closure' | 'requests' | 'in-thread'

export interface Setup {
  contender: Contender
  /** Tabs of one group share a worker or a channel. A group named `stored…` has persistence. */
  group: string
  /** Mutations wait, while queries are still fetched. */
  isOffline?: boolean
}

/** One API for all contenders, so that each runs the very same actions. */
export interface Library extends Pick<typeof Tabquery, 'QueryObserver' | 'QueriesObserver'> {
  client: Tabquery.QueryClient
  /** Gives the option that makes the tab run `queryFn`, unless the worker is to. */
  runs<TFunction>(queryFn: TFunction): { queryFn?: TFunction }
  /** Resolves once the tab's writes are in the cache, wherever that is. */
  flush(): Promise<void>
}

export async function loadLibrary({ contender, group, isOffline }: Setup): Promise<Library> {
  const isOurs = contender !== 'tanstack' && contender !== 'plugin'
  const { QueryClient, QueryObserver, QueriesObserver, connect, onlineManager } = isOurs
    ? await import('tabquery')
    : ((await import('@tanstack/query-core')) as unknown as typeof Tabquery)
  const runsInWorker = contender === 'worker' || contender === 'requests'
  const isConnected = runsInWorker || contender === 'closure'
  const share = contender === 'requests' ? 'requests' : 'everything'
  const sharedWorker = (): SharedWorker =>
    watchPort(
      new SharedWorker(new URL('./query.worker.ts', import.meta.url), {
        type: 'module',
        name: group,
      }),
    )
  if (isOffline) onlineManager.setOnline(false)
  const networkMode = isOffline ? 'always' : undefined
  const client = new QueryClient({
    connection: isConnected ? connect({ sharedWorker, share, timeoutMs: 60_000 }) : undefined,
    defaultOptions: { queries: { staleTime: Infinity, retry: false, networkMode } },
  })
  client.mount()

  if (contender === 'plugin') {
    const { broadcastQueryClient } = await import('@tanstack/query-broadcast-client-experimental')
    broadcastQueryClient({ queryClient: client as never, broadcastChannel: group })
  }
  const flush = async (): Promise<void> => {
    if (!isConnected) return
    await client.flush()
    const { mode, reason } = client.getConnection()
    if (mode !== 'shared-worker') throw new Error(`The client has fallen back: ${reason}.`)
  }
  if (isConnected) await client.ready().then(flush)
  const runs: Library['runs'] = (queryFn) => (runsInWorker ? {} : { queryFn })
  return { client, QueryObserver, QueriesObserver, runs, flush }
}
