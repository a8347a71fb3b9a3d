import { systemClock } from '../../shared/clock.js'
import { webLocks } from '../../shared/wire/locks.js'
import { GATEWAY, type Gateway, type LeadOrder } from '../../shared/wire/ports.js'
import { openLeaderChannel } from './leader-channel.js'
import { Partitions } from './partitions.js'
import { Server } from './server.js'
import type { InferredServeOptions, ServeOptions } from './types.js'
import type { WorkerClient } from './worker-client.js'

let isServing = false

/**
 * Hosts the shared cache in this worker, and returns the worker's own client. Call it once, before
 * any top-level `await`: a tab that connects before the call is not heard. Make the result the
 * module's default export if tabs are to `load` it.
 *
 * @example
 * export default serve({
 *   queries: [{ queryKey: ['todos'], queryFn: fetchTodos, staleTime: 60_000 }],
 * })
 */
export function serve<TAll extends readonly unknown[], A, B, C, D, E, F, G, H, I, J, K, L>(
  options: InferredServeOptions<TAll, [A, B, C, D, E, F, G, H, I, J, K, L]>,
): WorkerClient
export function serve(options?: ServeOptions): WorkerClient
export function serve(options: ServeOptions = {}): WorkerClient {
  if (options.persist && typeof options.persist.createStore !== 'function') {
    throw new TypeError('The persist option must be what indexedDb() returns.')
  }
  const partitions = new Partitions(systemClock, options)
  const { client } = partitions.get('')
  let ownPage: Server | undefined
  const gateway: Gateway = {
    accept: (port) => (ownPage ??= new Server(partitions, { group: '' })).accept(port),
    lead(group, partition, signal) {
      const server = new Server(partitions, { group, partition, signal, locks: webLocks() })
      openLeaderChannel(group, server, signal)
    },
  }
  if ('WorkerGlobalScope' in globalThis) listenInWorker(partitions, gateway)
  return Object.defineProperty(client, GATEWAY, { value: gateway })
}

function listenInWorker(partitions: Partitions, gateway: Gateway): void {
  if (isServing) throw new Error('serve() was called twice in one worker.')
  isServing = true
  addEventListener('error', ({ error, message }) => partitions.reportUncaught(error ?? message))
  addEventListener('unhandledrejection', ({ reason }) => partitions.reportUncaught(reason))

  if ('onconnect' in globalThis) {
    const group = `${location.href}#${self.name}`
    const server = new Server(partitions, { group, locks: webLocks() })
    addEventListener('connect', (event) => server.accept((event as MessageEvent).ports[0]!))
  } else {
    addEventListener('message', ({ data }: MessageEvent<Partial<LeadOrder> | undefined>) => {
      if (data?.tabqueryLeader) gateway.lead(data.tabqueryLeader, data.partition ?? '')
    })
  }
}
