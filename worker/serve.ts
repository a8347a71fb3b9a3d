import { systemClock } from '../shared/clock.js'
import { holdLifeLock } from '../shared/wire/locks.js'
import { Hub } from './hub.js'
import { acceptPort } from './session/port.js'
import type { ServeOptions } from './types.js'
import type { WorkerClient } from './worker-client.js'

let isServing = false

/**
 * Hosts the shared cache in this SharedWorker, and returns the worker's own client. Call it once,
 * before any top-level `await`: a tab that connects before the call is not heard.
 */
export function serve(options: ServeOptions = {}): WorkerClient {
  const hub = new Hub(systemClock, options)
  if ('onconnect' in globalThis) {
    if (isServing) throw new Error('serve() was called twice in one worker.')
    isServing = true
    const lock = holdLifeLock()
    addEventListener('connect', (event) => acceptPort(hub, (event as MessageEvent).ports[0]!, lock))
  }
  return hub.client
}
