import { systemClock } from '../shared/clock.js'
import { webLocks } from '../shared/wire/locks.js'
import { HOST, type Host, type LeadOrder } from '../shared/wire/ports.js'
import { Hub } from './hub.js'
import { openLobby } from './lobby.js'
import { Reception } from './reception.js'
import type { ServeOptions } from './types.js'
import type { WorkerClient } from './worker-client.js'

let isServing = false

/**
 * Hosts the shared cache in this worker, and returns the worker's own client. Call it once, before
 * any top-level `await`: a tab that connects before the call is not heard. Make the result the
 * module's default export if tabs are to `load` it.
 */
export function serve(options: ServeOptions = {}): WorkerClient {
  const hub = new Hub(systemClock, options)
  const { version } = options
  const host: Host = {
    accept: (port) => new Reception(hub, { group: '' }).accept(port),
    lead(group, signal) {
      openLobby(group, new Reception(hub, { group, version, signal, locks: webLocks() }), signal)
    },
  }
  if ('WorkerGlobalScope' in globalThis) listenInWorker(hub, host, version)
  return Object.defineProperty(hub.client, HOST, { value: host })
}

function listenInWorker(hub: Hub, host: Host, version: string | undefined): void {
  if (isServing) throw new Error('serve() was called twice in one worker.')
  isServing = true
  addEventListener('error', ({ error, message }) => hub.reportUncaught(error ?? message))
  addEventListener('unhandledrejection', ({ reason }) => hub.reportUncaught(reason))

  if ('onconnect' in globalThis) {
    const group = `${location.href}#${self.name}`
    const reception = new Reception(hub, { group, version, locks: webLocks() })
    addEventListener('connect', (event) => reception.accept((event as MessageEvent).ports[0]!))
  } else {
    addEventListener('message', ({ data }: MessageEvent<Partial<LeadOrder> | undefined>) => {
      if (data?.tabqueryLobby) host.lead(data.tabqueryLobby)
    })
  }
}
