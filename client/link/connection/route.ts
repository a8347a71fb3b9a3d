import { GATEWAY, type Gateway, type Port } from '../../../shared/wire/ports.js'
import type { ConnectOptions } from '../../connect/connect.js'
import type { Startup } from '../../connect/startup.js'
import type { ConnectionInfo } from '../../core/sharing.js'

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
  /** Tries to replace a host that does not answer. Returns whether another dial could succeed. */
  stealLeadership?(): boolean
  /** Gives up whatever the route holds between dials. It may be dialled again. */
  leave?(): void
}

export function loadFailure(): Error {
  return new Error('The worker script could not be loaded.')
}

/** The first dial takes the worker that was `started` ahead of it. */
export function sharedWorkerRoute(
  { sharedWorker }: ConnectOptions,
  started?: Startup['worker'],
): Route {
  return {
    mode: 'shared-worker',
    dial(signal, onError) {
      const { instance: worker = sharedWorker(), hasFailed } = started ?? {}
      started = undefined

      if (!worker?.port) throw new TypeError('sharedWorker() did not return a SharedWorker.')
      worker.addEventListener('error', () => onError(loadFailure()), { signal })
      if (hasFailed) onError(loadFailure())
      return worker.port
    },
  }
}

/** The worker's own code, run in this page for this page alone. */
export function ownThreadRoute(options: ConnectOptions): Route {
  return {
    mode: 'in-thread',
    // Giving up would lose the worker's functions for good, so allow for a slow network.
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

/** For a leading tab that was given neither `worker` nor `load`. Only then is this code fetched. */
async function loadBlankWorker(): Promise<{ default: object }> {
  // eslint-disable-next-line no-restricted-syntax -- the one way from a tab to worker/
  const { serve } = await import('../../../worker/host/serve.js')
  return { default: serve() }
}
