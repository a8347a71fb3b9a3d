import type { Codec } from '../../shared/wire/codec.js'
import { Serializer } from '../../shared/wire/serializer.js'
import { PortLink } from './port-link.js'
import { openTransport } from './transport.js'
import type { Connection } from './types.js'

export interface ConnectOptions {
  /** Makes the worker. Write `new SharedWorker(new URL(…))` inline, where a bundler can see it. */
  sharedWorker: () => SharedWorker
  /** The classes whose instances may cross between tabs. */
  codecs?: readonly Codec[]
  /** How long to wait for the worker's first answer before running in this thread. */
  timeoutMs?: number
}

const DEFAULT_TIMEOUT_MS = 4500

/**
 * Describes how to reach the shared cache. Nothing starts until a `QueryClient` is given it. Where
 * there is no SharedWorker, as on a server, that client runs in its own thread.
 */
export function connect(options: ConnectOptions): Connection {
  const { sharedWorker, codecs, timeoutMs = DEFAULT_TIMEOUT_MS } = options
  if (typeof sharedWorker !== 'function') {
    throw new TypeError('connect() needs sharedWorker: a function that returns a new SharedWorker.')
  }
  const serializer = new Serializer(codecs)
  return {
    isConnection: true,
    open: (tab) =>
      new PortLink(tab, serializer, (listener) => openTransport(sharedWorker, timeoutMs, listener)),
  }
}
