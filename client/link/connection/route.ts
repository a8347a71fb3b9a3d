import { GATEWAY, type Gateway, type Port } from '../../../shared/wire/ports.js'
import { loadBlankWorker } from '../../core/in-thread-engine.js'
import type { ConnectionInfo } from '../types.js'
import type { ConnectOptions } from '../../connect/connect.js'

/** One way to reach a cache. */
export interface Route {
  readonly mode: ConnectionInfo['mode']
  /** The least time to wait for a first answer, whatever the app's `timeoutMs`. */
  readonly patienceMs?: number
  /**
   * Opens a port, which the caller closes. `signal` aborts once the answer no longer matters.
   * `onError` is for a failure that comes after the port.
   */
  dial(signal: AbortSignal, onError: (error: unknown) => void): Port | Promise<Port>
  /** Whoever hosts the cache does not answer. Returns whether another try could go better. */
  unseat?(): boolean
  /** Gives up whatever the route holds between dials. It may be dialled again. */
  leave?(): void
}

export function loadFailure(): Error {
  return new Error('The worker script could not be loaded.')
}

export function sharedWorkerRoute({ sharedWorker }: ConnectOptions): Route {
  return {
    mode: 'shared-worker',
    dial(signal, onError) {
      const worker = sharedWorker()
      if (!worker?.port) throw new TypeError('sharedWorker() did not return a SharedWorker.')
      worker.addEventListener('error', () => onError(loadFailure()), { signal })
      return worker.port
    },
  }
}

/** The worker's own code, run in this page for this page alone. */
export function ownThreadRoute(options: ConnectOptions): Route {
  return {
    mode: 'in-thread',
    // Giving up loses the worker's functions for good, and a slow network is no reason to.
    patienceMs: 30_000,
    async dial() {
      const gateway = await loadGateway(options)
      const { port1, port2 } = new MessageChannel()
      gateway.accept(port2)
      return port1
    },
  }
}

export async function loadGateway({ load = loadBlankWorker }: ConnectOptions): Promise<Gateway> {
  const served = (await load()).default as { [GATEWAY]?: Gateway } | undefined
  const gateway = served?.[GATEWAY]
  if (!gateway) throw new TypeError('The module given to load must `export default serve(…)`.')
  return gateway
}
