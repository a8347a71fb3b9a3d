import { expose, wrap } from 'comlink'
import { messageOf } from '../../shared/errors.js'
import { holdLifeLock, onLifeEnd } from '../../shared/wire/locks.js'
import { PROTOCOL_VERSION } from '../../shared/wire/protocol.js'
import type { Batch, Command, TabApi, WorkerApi } from '../../shared/wire/protocol.js'
import { tabClock } from '../managers/timeout.js'
import type { FallbackReason } from './types.js'

export interface Transport {
  send(commands: Command[]): void
  close(): void
}

export interface TransportListener {
  connected(transport: Transport): void
  deliver(batch: Batch): void
  /** The last call, if it comes. */
  failed(reason: FallbackReason, detail: string): void
  /** The page is going, and there is no lock to tell the worker so. */
  leaving(): void
}

/** Starts the worker and greets it. No way for that to fail is silent: each ends in `failed`. */
export function openTransport(
  createWorker: () => SharedWorker,
  timeoutMs: number,
  listener: TransportListener,
): void {
  let worker: SharedWorker
  try {
    worker = createWorker()
  } catch (error) {
    const reason = typeof SharedWorker === 'undefined' ? 'unsupported' : 'worker-error'
    return listener.failed(reason, messageOf(error))
  }
  const { port } = worker
  if (!port) return listener.failed('worker-error', 'sharedWorker() returned no SharedWorker.')

  const lifetime = new AbortController()
  const { signal } = lifetime
  const close = (): void => {
    lifetime.abort()
    cancelDeadline()
    port.close()
  }
  const fail = (reason: FallbackReason, detail: string): void => {
    if (signal.aborted) return
    close()
    listener.failed(reason, detail)
  }
  const cancelDeadline = tabClock.after(timeoutMs, () =>
    fail('timeout', `The worker gave no answer in ${timeoutMs} ms. Does it call serve()?`),
  )
  const loadFailed = (): void => fail('worker-error', 'The worker script could not be loaded.')
  const unreadable = (): void => fail('unreadable-message', 'A message could not be read.')
  worker.addEventListener('error', loadFailed, { signal })
  port.addEventListener('messageerror', unreadable, { signal })

  const remote = wrap<WorkerApi>(port)
  expose({ deliver: (batch) => listener.deliver(batch) } satisfies TabApi, port)
  const failedToSend = (error: unknown): void => fail('unreadable-message', messageOf(error))

  const greet = async (): Promise<void> => {
    const lock = await holdLifeLock(signal)
    const welcome = await remote.hello({ protocol: PROTOCOL_VERSION, lock })
    if (signal.aborted) return
    if (welcome.protocol !== PROTOCOL_VERSION) {
      const versions = `The worker speaks ${welcome.protocol}, and this tab ${PROTOCOL_VERSION}.`
      return fail('protocol-mismatch', versions)
    }
    cancelDeadline()
    worker.removeEventListener('error', loadFailed)
    onLifeEnd(welcome.lock, signal, () => fail('worker-lost', 'The worker has ended.'))
    if (!lock) {
      const onHide = (event: PageTransitionEvent): unknown => event.persisted || listener.leaving()
      globalThis.addEventListener?.('pagehide', onHide, { signal })
    }
    listener.connected({
      send: (commands) => void remote.send(commands).catch(failedToSend),
      close,
    })
  }
  greet().catch((error: unknown) => fail('worker-error', messageOf(error)))
}
