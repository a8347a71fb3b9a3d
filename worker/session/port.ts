import { expose, wrap } from 'comlink'
import { onLifeEnd } from '../../shared/wire/locks.js'
import { PROTOCOL_VERSION, type TabApi, type WorkerApi } from '../../shared/wire/protocol.js'
import type { Hub } from '../hub.js'
import { Session } from './session.js'

/** A closing tab's last messages can arrive after the news that its lock is free. */
const LAST_WORDS_MS = 50

/** Serves one tab over its port, from its hello until it says goodbye or its lock is freed. */
export function acceptPort(hub: Hub, port: MessagePort, lock?: Promise<string | undefined>): void {
  // Comlink closes the port when this proxy is collected, so the session keeps it.
  const tab = wrap<TabApi>(port)
  const closed = new AbortController()
  let session: Session | undefined

  const api: WorkerApi = {
    async hello(hello) {
      if (hello.protocol === PROTOCOL_VERSION && !session) {
        session = new Session(hub, {
          deliver: (batch) => tab.deliver(batch),
          close() {
            closed.abort()
            port.close()
          },
        })
        onLifeEnd(hello.lock, closed.signal, () => {
          hub.clock.after(LAST_WORDS_MS, () => session?.close())
        })
      }
      return { protocol: PROTOCOL_VERSION, lock: await lock }
    },
    send(commands) {
      session?.receive(commands)
    },
  }
  expose(api, port)
}
