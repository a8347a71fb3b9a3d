import { createServer } from 'node:http'
import { extname } from 'node:path'
import { setTimeout as delay } from 'node:timers/promises'
import { readJson, Refusal, sendJson } from './http.js'
import { Issues } from './issues.js'
import { Monitor } from './monitor.js'

/** @typedef {import('node:http').IncomingMessage} Request */
/** @typedef {import('node:http').ServerResponse} Response */

/** @type {Record<string, string>} */
const CONTENT_TYPES = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.map': 'application/json',
}

/** @param {import('./site.js').Site} site */
export function createDemoServer(site) {
  const issues = new Issues()
  const monitor = new Monitor()

  /**
   * @param {Request} request
   * @param {Response} response
   */
  async function route(request, response) {
    const { method = 'GET', url = '/' } = request
    const path = url.replace(/\?.*/, '')
    const line = `${method} ${path}`

    if (line === 'GET /api/events') return monitor.stream(response)
    if (line === 'PATCH /api/settings') {
      return sendJson(response, 200, monitor.configure(await readJson(request)))
    }
    if (path.startsWith('/api/issues')) {
      monitor.countRequest(method, path, response)
      const fields = method === 'GET' ? {} : await readJson(request)
      await misbehave(method)
      return sendJson(response, 200, answer(line, fields))
    }

    const name = path === '/' ? '/index.html' : path
    const file = method === 'GET' && site.get(name)
    if (!file) throw new Refusal(404, `Nothing answers ${line}.`)
    if (name === '/index.html') monitor.countPageLoad()
    response.writeHead(200, { 'content-type': CONTENT_TYPES[extname(name)] ?? 'text/plain' })
    response.end(file)
  }

  /** @param {string} method */
  async function misbehave(method) {
    const { latencyMs, failing } = monitor.settings
    await delay(latencyMs)
    if (failing === 'everything' || (failing === 'writes' && method !== 'GET')) {
      throw new Refusal(503, 'The server is set to fail.')
    }
  }

  /**
   * @param {string} line
   * @param {Record<string, unknown>} fields
   */
  function answer(line, fields) {
    if (line === 'GET /api/issues') return issues.all
    if (line === 'POST /api/issues') return issues.add(fields)
    const id = /^PATCH \/api\/issues\/(\d+)$/.exec(line)?.[1]
    if (id) return issues.edit(Number(id), fields)
    throw new Refusal(404, `Nothing answers ${line}.`)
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
