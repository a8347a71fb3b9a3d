import { createServer } from 'node:http'
import { extname } from 'node:path'
import { createApi } from './api.js'
import { Refusal, sendJson } from './http.js'
import { Monitor } from './monitor.js'

/** @type {Record<string, string>} */
const CONTENT_TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.map': 'application/json',
}

/** @param {import('./site.js').Site} site */
export function createDemoServer(site) {
  const monitor = new Monitor()
  const api = createApi(monitor)

  /**
   * @param {import('node:http').IncomingMessage} request
   * @param {import('node:http').ServerResponse} response
   */
  async function route(request, response) {
    const url = new URL(`http://demo/${request.url?.slice(1)}`)
    const { pathname } = url
    if (pathname === '/api/events') return monitor.stream(response)
    if (pathname.startsWith('/api/')) {
      return sendJson(response, 200, await api(request, url, response))
    }

    const name = pathname === '/' ? '/index.html' : pathname
    const file = request.method === 'GET' && site.get(name)
    if (!file) throw new Refusal(404, `Nothing answers ${request.method} ${pathname}.`)
    if (name === '/index.html') monitor.countPageLoad()
    response.writeHead(200, { 'content-type': CONTENT_TYPES[extname(name)] ?? 'text/plain' })
    response.end(file)
  }

  return createServer((request, response) => {
    route(request, response).catch((error) => {
      if (error instanceof Refusal)
        return sendJson(response, error.status, { error: error.message })
      if (!request.readableAborted) console.error(error)
      sendJson(response, 500, { error: 'The server broke.' })
    })
  })
}
