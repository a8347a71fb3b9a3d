import { setTimeout as delay } from 'node:timers/promises'
import { readJson, Refusal } from './http.js'
import { USERS } from './seed.js'
import { Tracker } from './tracker.js'

/** @typedef {import('node:http').IncomingMessage} Request */
/** @typedef {import('node:http').ServerResponse} Response */

/**
 * Gives the function that answers a request under `/api/` with its JSON body.
 * @param {import('./monitor.js').Monitor} monitor
 * @returns {(request: Request, url: URL, response: Response) => Promise<unknown>}
 */
export function createApi(monitor) {
  const trackers = new Map(
    USERS.map((user) => [user, new Tracker(user, (change) => monitor.send('change', change))]),
  )
  const votes = { tabquery: 0, tanstack: 0 }

  /** @param {string} method */
  async function misbehave(method) {
    const { latencyMs, failing } = monitor.settings
    await delay(latencyMs)
    if (failing === 'everything') throw new Refusal(503, 'The server is set to fail.')
    if (failing === 'writes' && method !== 'GET') {
      throw new Refusal(409, 'The server is set to refuse writes.')
    }
    if (failing === 'token' && method !== 'GET') throw new Refusal(401, 'The token has expired.')
  }

  return async (request, { pathname, search, searchParams }, response) => {
    const { method = 'GET', headers } = request
    const line = `${method} ${pathname}`
    const fields = method === 'GET' ? {} : await readJson(request)
    if (line === 'PATCH /api/settings') return monitor.configure(fields)
    if (line === 'DELETE /api/tallies') return monitor.resetTallies()

    const side = /^(?:GET|POST) \/api\/votes\/(tabquery|tanstack)$/.exec(line)?.[1]
    if (side === 'tabquery' || side === 'tanstack') {
      monitor.tally(side)
      return method === 'GET' ? votes[side] : ++votes[side]
    }

    // A demo's stand-in for a token.
    const tracker = trackers.get(String(headers['x-user']))
    if (!tracker) throw new Refusal(401, 'Sign in first.')
    if (line === 'POST /api/teammate') return tracker.letTeammateAct()

    monitor.countRequest(method, pathname + search, response)
    await misbehave(method)
    const key = headers['idempotency-key']?.toString()
    const id = Number(/^\/api\/issues\/(\d+)$/.exec(pathname)?.[1])
    if (id && method === 'GET') return tracker.get(id)
    if (id && method === 'PATCH') return tracker.edit(id, fields, key)
    if (line === 'POST /api/issues') return tracker.add(fields, key)
    if (line === 'GET /api/feed') return tracker.feed(readCount(searchParams, 'before') ?? Infinity)
    if (line === 'GET /api/issues') {
      return tracker.list(readCount(searchParams, 'page') ?? 1, searchParams.get('search') ?? '')
    }
    throw new Refusal(404, `Nothing answers ${line}.`)
  }
}

/**
 * @param {URLSearchParams} parameters
 * @param {string} name
 */
function readCount(parameters, name) {
  const text = parameters.get(name)
  if (text === null) return undefined
  if (!/^[1-9]\d*$/.test(text)) throw new Refusal(400, `${name} must be a whole number from 1.`)
  return Number(text)
}
