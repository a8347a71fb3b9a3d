import { Refusal } from './http.js'

/** @typedef {import('node:http').ServerResponse} Response */

const LOG_LENGTH = 4
const MAX_LATENCY_MS = 10_000
/** Requests that come this close together share a point of the chart. */
const TALLY_STEP_MS = 200
const TALLY_SPAN_MS = 60_000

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
  #tally = { at: Date.now(), tabquery: 0, tanstack: 0 }
  #tallies = [this.#tally]

  /** @returns {import('../types.js').ServerState} */
  get state() {
    return {
      settings: this.settings,
      pageLoads: this.#pageLoads,
      eventStreams: this.#streams.size,
      requestCount: this.#requestCount,
      recentRequests: this.#recentRequests,
      tallies: this.#tallies,
    }
  }

  /** @param {Record<string, unknown>} changes */
  configure({ latencyMs = this.settings.latencyMs, failing = this.settings.failing }) {
    if (typeof latencyMs !== 'number' || latencyMs < 0 || latencyMs > MAX_LATENCY_MS) {
      throw new Refusal(400, `latencyMs must be a number from 0 to ${MAX_LATENCY_MS}.`)
    }
    if (
      failing !== 'nothing' &&
      failing !== 'writes' &&
      failing !== 'token' &&
      failing !== 'everything'
    ) {
      throw new Refusal(400, 'failing must be "nothing", "writes", "token" or "everything".')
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

  /** @param {import('../types.js').Side} side */
  tally(side) {
    const now = Date.now()
    if (this.#tallies.length === 1 || now - this.#tally.at >= TALLY_STEP_MS) {
      this.#tally = { ...this.#tally, at: now }
      this.#tallies = [...this.#tallies.filter(({ at }) => now - at < TALLY_SPAN_MS), this.#tally]
    }
    this.#tally[side]++
    this.#publish()
  }

  resetTallies() {
    this.#tally = { at: Date.now(), tabquery: 0, tanstack: 0 }
    this.#tallies = [this.#tally]
    this.#publish()
    return this.#tallies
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

  /**
   * @param {'state' | 'change'} event
   * @param {unknown} data
   */
  send(event, data) {
    const text = `event: ${event}\ndata: ${JSON.stringify(data)}\n\n`
    for (const stream of this.#streams) stream.write(text)
  }

  #publish() {
    this.send('state', this.state)
  }
}
