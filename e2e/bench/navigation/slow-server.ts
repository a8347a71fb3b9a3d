import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { extname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import type { Files } from '../build-site.js'
import { Link } from './link.js'

const ROUND_TRIP_MS = 100
const BITS_PER_SECOND = 10e6

const TYPES: Record<string, string> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.json': 'application/json',
}

/**
 * Serves files, gzipped, as if over a slow network. The throttling of DevTools would not reach a
 * SharedWorker. Only the hashed files under `/assets/` may be cached.
 */
export class SlowServer {
  readonly #bodies: Map<string, Uint8Array>
  readonly #link = new Link(BITS_PER_SECOND)
  readonly #http = createServer((request, response) => void this.#answer(request, response))
  #inFlight = 0

  constructor(files: Files) {
    this.#bodies = new Map([...files].map(([path, file]) => [path, gzipSync(file, { level: 9 })]))
  }

  get origin(): string {
    return `http://127.0.0.1:${(this.#http.address() as AddressInfo).port}`
  }

  async start(): Promise<void> {
    await once(this.#http.listen(0, '127.0.0.1'), 'listening')
  }

  /** Resolves when no request waits for its response. */
  async idle(): Promise<void> {
    while (this.#inFlight > 0) await sleep(10)
  }

  close(): void {
    this.#http.close().closeAllConnections()
  }

  async #answer({ url = '/' }: IncomingMessage, response: ServerResponse): Promise<void> {
    this.#inFlight++
    response.on('close', () => this.#inFlight--)
    await sleep(ROUND_TRIP_MS)
    const path = url === '/' ? '/index.html' : url
    const body = this.#bodies.get(path)
    if (!body) return void response.writeHead(404).end()
    response.writeHead(200, {
      'cache-control': path.startsWith('/assets/') ? 'max-age=31536000, immutable' : 'no-store',
      'content-encoding': 'gzip',
      'content-length': body.length,
      'content-type': TYPES[extname(path)] ?? 'application/octet-stream',
    })
    this.#link.send(response, body)
  }
}
