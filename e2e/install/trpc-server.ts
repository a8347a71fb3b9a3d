import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { initTRPC, TRPCError } from '@trpc/server'
import { createHTTPServer } from '@trpc/server/adapters/standalone'
import { Endpoint } from '../harness/endpoint.js'
import { NO_SUCH_NOTE } from './board.js'

const { procedure, router } = initTRPC.create()

/** The board's API as a tRPC server on loopback. */
export class TrpcServer {
  /** The procedures that each HTTP request called. */
  readonly batches: string[][] = []
  /** Holds the answers of every procedure when it is told to. */
  readonly gate = new Endpoint()
  readonly #todos = ['Read']
  readonly #procedure = procedure.use(async ({ next }) => {
    await this.gate.answer({ headers: {}, body: undefined, arrivedAtMs: performance.now() })
    return next()
  })
  readonly #http = createHTTPServer({
    middleware(request, response, next) {
      response.setHeader('access-control-allow-origin', '*')
      response.setHeader('access-control-allow-headers', '*')
      if (request.method === 'OPTIONS') response.end()
      else next()
    },
    createContext: ({ info }) => {
      this.batches.push(info.calls.map(({ path }) => path))
      return {}
    },
    router: router({
      todos: this.#procedure.query(() => this.#todos),
      add: this.#procedure.input(String).mutation(({ input }) => this.#todos.push(input)),
      note: this.#procedure.input(Number).query(({ input }) => {
        if (input !== 1) throw new TRPCError({ code: 'NOT_FOUND', message: NO_SUCH_NOTE })
        return 'Milk'
      }),
    }),
  })

  /** Resolves with its origin. */
  async listen(): Promise<string> {
    await once(this.#http.listen(0, '127.0.0.1'), 'listening')
    return `http://127.0.0.1:${(this.#http.address() as AddressInfo).port}`
  }

  async close(): Promise<void> {
    this.#http.close().closeAllConnections()
    await once(this.#http, 'close')
  }
}
