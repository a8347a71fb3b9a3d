import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buildSite, type Files } from './build-site.js'
import { digest, makeRows } from './rows.js'

/** Isolation gives pages a clock with steps of 5 µs, not 100. */
const HEADERS = {
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
}

export interface Published {
  bytes: number
  digest: number
}

/** Serves a production build of the page, and the rows. */
export class Server {
  /** For the rows, so far. */
  requests = 0
  #files: Files = new Map()
  readonly #http = createServer((request, response) => this.#answer(request, response))

  /** Gives the origin. */
  async start(): Promise<string> {
    // Names are kept for those who profile.
    this.#files = await buildSite(new URL('site', import.meta.url), { minify: false })
    await once(this.#http.listen(0, '127.0.0.1'), 'listening')
    return `http://127.0.0.1:${(this.#http.address() as AddressInfo).port}`
  }

  /** Makes the body now, so that a request costs the server next to nothing. */
  publish(count: number, version: number): Published {
    const rows = makeRows(count, version)
    const body = Buffer.from(JSON.stringify(rows))
    this.#files.set(`/rows/${count}`, body)
    return { bytes: body.length, digest: digest(rows) }
  }

  close(): void {
    this.#http.close().closeAllConnections()
  }

  #answer({ url = '/' }: IncomingMessage, response: ServerResponse): void {
    const isRows = url.startsWith('/rows/')
    if (isRows) this.requests++
    const body = this.#files.get(url === '/' ? '/index.html' : url)
    const type = isRows ? 'application/json' : url === '/' ? 'text/html' : 'text/javascript'
    response.writeHead(body ? 200 : 404, { ...HEADERS, 'content-type': type }).end(body)
  }
}
