import { wrap, type Remote } from 'comlink'
import type { Clock } from '../../../shared/clock.js'
import { messageOf } from '../../../shared/errors.js'
import { tidyPort, type Port } from '../../../shared/wire/ports.js'
import type { Hello, Welcome, WorkerApi } from '../../../shared/wire/protocol.js'
import type { FallbackReason } from '../../core/sharing.js'
import type { Route } from './route.js'

/**
 * A worker that dies before it answers gives no sign, so the wait is split among this many dials.
 * It also means that one late timer, as after a sleep, cannot use up the whole wait.
 */
const DIALS = 3
/** Firefox and WebKit may hand the first dial after a death to the worker that is still ending. */
const EARLY_REDIAL_MS = 200

export class ConnectionFailure {
  constructor(
    readonly reason: FallbackReason,
    readonly detail: string,
  ) {}
}

export interface Handshake {
  port: Port
  remote: Remote<WorkerApi>
  welcome: Welcome
}

interface HandshakeOptions {
  hello: Hello
  clock: Clock
  timeoutMs: number
  followsDeath: boolean
  /** Aborts the handshake. The promise then never settles. */
  signal: AbortSignal
}

/** Connects until a worker answers, or rejects with a `ConnectionFailure`. */
export function shakeHands(route: Route, options: HandshakeOptions): Promise<Handshake> {
  const { hello, clock, timeoutMs, followsDeath, signal } = options
  return new Promise((resolve, reject) => {
    const ports = new Set<Port>()
    const over = new AbortController()
    let cancelTimer: (() => void) | undefined
    const end = (): void => {
      over.abort()
      cancelTimer?.()
      for (const port of ports) port.close()
    }
    const fail = (reason: FallbackReason, detail: string): void => {
      if (over.signal.aborted) return
      end()
      reject(new ConnectionFailure(reason, detail))
    }
    const onError = (error: unknown): void => fail('worker-error', messageOf(error))
    signal.addEventListener('abort', end, { signal: over.signal })

    const dial = async (): Promise<void> => {
      const port = tidyPort(await route.dial(over.signal, onError))
      if (over.signal.aborted) return port.close()
      ports.add(port)
      const remote = wrap<WorkerApi>(port)
      const welcome = await remote.hello(hello)
      if (over.signal.aborted) return
      if (welcome.protocol !== hello.protocol) {
        return fail('protocol-mismatch', versions('protocol', welcome.protocol, hello.protocol))
      }
      if (!welcome.isAdmitted) {
        return fail('version-mismatch', versions('build', welcome.version, hello.version))
      }
      ports.delete(port)
      end()
      resolve({ port, remote, welcome })
    }
    const tryAgain = (dialsLeft: number): void => {
      if (dialsLeft === 0) {
        return fail(
          'timeout',
          `The worker gave no answer in ${timeoutMs} ms. Does it call serve()?`,
        )
      }
      cancelTimer = clock.after(timeoutMs / DIALS, () => tryAgain(dialsLeft - 1))
      dial().catch(onError)
    }
    if (followsDeath) {
      const cancel = clock.after(EARLY_REDIAL_MS, () => void dial().catch(onError))
      over.signal.addEventListener('abort', cancel)
    }
    tryAgain(DIALS)
  })
}

function versions(what: string, theirs: unknown, ours: unknown): string {
  return `The worker has ${what} ${theirs}, and this tab ${ours}.`
}
