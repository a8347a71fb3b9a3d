import type { QueryClient } from '../core/query-client.js'
import type { Connection } from '../core/sharing.js'

/** What `Connection.attach` sets. A client reads one of these before it does anything shared. */
const ATTACHED = ['sharing', 'info', 'partition', 'sharesAll'] as const

/** A connection that puts off `attach` until the client is used. */
export function onFirstUse(attach: (client: QueryClient) => void): Connection {
  return {
    isConnection: true,
    attach(client) {
      const { runtime } = client
      const plain = Object.getOwnPropertyDescriptors(runtime)
      for (const name of ATTACHED) {
        Object.defineProperty(runtime, name, {
          get() {
            for (const each of ATTACHED) Object.defineProperty(runtime, each, plain[each])
            attach(client)
            return runtime[name]
          },
        })
      }
    },
  }
}
