import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { extname } from 'node:path'
import { text } from 'node:stream/consumers'
import { Endpoint, type Reply } from './endpoint.js'

/** File contents by URL path. */
export type Site = ReadonlyMap<string, string | Uint8Array>

const CONTENT_TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript' }

/** A browser may outlive a test, and must not have what that test stored under a later one's origin. */
const usedPorts = new Set<number>()

/**
 * Serves a site on loopback, and an `Endpoint` for every path with `/api/` in it. Requests are
 * counted and failed here because Playwright's routing does not see those of a SharedWorker.
 * The endpoint at a file's path counts, holds or fails its downloads.
 */
export class TestServer {
  readonly #site: Site
  readonly #endpoints = new Map<string, Endpoint>()
  #port = 0
  readonly #http = createServer((request, response) => {
    this.#handle(request, response).catch((error: unknown) => {
      // A tab may close while it is still sending.
      if (!request.readableAborted) throw error
    })
  })

  private constructor(site: Site) {
    this.#site = site
  }

  static async start(site: Site = new Map()): Promise<TestServer> {
    const server = new TestServer(site)
    await server.listen()
    if (usedPorts.has(server.#port)) return server.close().then(() => TestServer.start(site))
    usedPorts.add(server.#port)
    return server
  }

  get origin(): string {
    return `http://127.0.0.1:${this.#port}`
  }

  /** A name such as `todos` stands for `/api/todos`. */
  endpoint(nameOrPath: string): Endpoint {
    const path = nameOrPath.startsWith('/') ? nameOrPath : `/api/${nameOrPath}`
    const endpoint = this.#endpoints.get(path) ?? new Endpoint()
    this.#endpoints.set(path, endpoint)
    return endpoint
  }

  /** After `close`, it comes back at the same origin. */
  async listen(): Promise<void> {
    await once(this.#http.listen(this.#port, '127.0.0.1'), 'listening')
    this.#port = (this.#http.address() as AddressInfo).port
  }

  async close(): Promise<void> {
    if (!this.#http.listening) return
    this.#http.close().closeAllConnections()
    await once(this.#http, 'close')
  }

  async #handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname } = new URL(request.url!, 'http://127.0.0.1')
    const body = await text(request)
    const reply = await this.endpoint(pathname).answer({
      headers: request.headers,
      body: body ? JSON.parse(body) : undefined,
      arrivedAtMs: performance.now(),
    })
    if (pathname.includes('/api/') || reply.status || reply.cutOff) return send(reply, response)
    const path = pathname.replace(/\/$/, '/index.html')
    const file = this.#site.get(path)
    response.writeHead(file ? 200 : 404, {
      'content-type': CONTENT_TYPES[extname(path)] ?? 'text/plain',
    })
    response.end(file)
  }
}

function send(reply: Reply, response: ServerResponse): void {
  const { status = 200, headers, json, cutOff, stream } = reply
  if (cutOff === 'before the response') return void response.destroy()
  // Without `no-store`, the browser's own cache would queue equal requests and hide them.
  response.writeHead(status, {
    'content-type': 'application/json',
    'cache-control': 'no-store',
    ...(cutOff && { 'content-length': 2 }),
    ...headers,
  })
  if (cutOff) response.write('[', () => response.destroy())
  else if (stream) stream(response)
  else response.end(JSON.stringify(json))
}
