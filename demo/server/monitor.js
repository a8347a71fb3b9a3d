import { Refusal } from './http.js'

/** @typedef {import('node:http').ServerResponse} Response */

const LOG_LENGTH = 4
const MAX_LATENCY_MS = 10_000

/** Holds the server's counters and settings, and sends every change down its event streams. */
export class Monitor {
  /** @type {import('../types.js').Settings} */
  settings = { latencyMs: 500, failing: 'nothing' }
  #pageLoads = 0
  #requestCount = 0
  /** @type {import('../types.js').LoggedRequest[]} */
  #recentRequests = []
  /** @type {Set<Response>} */
  #streams = new Set()

  /** @returns {import('../types.js').ServerState} */
  get state() {
    return {
      settings: this.settings,
      pageLoads: this.#pageLoads,
      eventStreams: this.#streams.size,
      requestCount: this.#requestCount,
      recentRequests: this.#recentRequests,
    }
  }

  /** @param {Record<string, unknown>} changes */
  configure({ latencyMs = this.settings.latencyMs, failing = this.settings.failing }) {
    if (typeof latencyMs !== 'number' || latencyMs < 0 || latencyMs > MAX_LATENCY_MS) {
      throw new Refusal(400, `latencyMs must be a number from 0 to ${MAX_LATENCY_MS}.`)
    }
    if (failing !== 'nothing' && failing !== 'writes' && failing !== 'everything') {
      throw new Refusal(400, 'failing must be "nothing", "writes" or "everything".')
    }
    this.settings = { latencyMs, failing }
    this.#publish()
    return this.settings
  }

  countPageLoad() {
    this.#pageLoads++
    this.#publish()
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {Response} response
   */
  countRequest(method, path, response) {
    /** @type {import('../types.js').LoggedRequest} */
    const entry = { number: ++this.#requestCount, method, path }
    this.#recentRequests = [entry, ...this.#recentRequests].slice(0, LOG_LENGTH)
    this.#publish()
    response.on('close', () => {
      entry.status = response.writableEnded ? response.statusCode : 'cancelled'
      this.#publish()
    })
  }

  /** @param {Response} response */
  stream(response) {
    response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' })
    this.#streams.add(response)
    this.#publish()
    response.on('close', () => {
      this.#streams.delete(response)
      this.#publish()
    })
  }

  #publish() {
    for (const stream of this.#streams) stream.write(`data: ${JSON.stringify(this.state)}\n\n`)
  }
}
