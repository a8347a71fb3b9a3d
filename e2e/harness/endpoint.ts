import type { IncomingHttpHeaders, ServerResponse } from 'node:http'

export interface SeenRequest {
  headers: IncomingHttpHeaders
  /** Parsed as JSON. */
  body: unknown
  arrivedAtMs: number
}

export interface Reply {
  status?: number
  headers?: Record<string, string>
  json?: unknown
  /** Ends the connection at this point, which the browser reports as a network error. */
  cutOff?: 'before the response' | 'within the body'
  /** Takes over the response after its headers, and may keep it open. */
  stream?: (response: ServerResponse) => void
}

/** One path of the test server. Unless told otherwise, it answers its nth request with n. */
export class Endpoint {
  readonly requests: SeenRequest[] = []
  #reply = (_: SeenRequest): Reply | Promise<Reply> => ({ json: this.count })
  #held: (() => void)[] | undefined
  #hangsNext = false

  get count(): number {
    return this.requests.length
  }

  /** The time from each request to the next. Load can stretch it, so assert on lower bounds. */
  get gapsMs(): number[] {
    const times = this.requests.map((request) => request.arrivedAtMs)
    return times.slice(1).map((time, index) => time - times[index]!)
  }

  /** `reply` runs when a request arrives, even if the response is then held. */
  replyWith(reply: (request: SeenRequest) => Reply | Promise<Reply>): this {
    this.#reply = reply
    return this
  }

  returns(json: unknown): this {
    return this.replyWith(() => ({ json }))
  }

  failsWith(status: number): this {
    return this.replyWith(() => ({ status, json: null }))
  }

  /** For the path of one of the site's files: ends a failure, so that the file is served again. */
  servesFile(): this {
    return this.replyWith(() => ({}))
  }

  /** Keeps every response back until it is released. */
  hold(): this {
    this.#held ??= []
    return this
  }

  /** Never answers the next request. Later ones are answered as usual. */
  hangNext(): this {
    this.#hangsNext = true
    return this
  }

  /** Sends the oldest held response, and goes on holding. */
  releaseOne(): void {
    const send = this.#held?.shift()
    if (!send) throw new Error('No response is held.')
    send()
  }

  release(): void {
    for (const send of this.#held ?? []) send()
    this.#held = undefined
  }

  async answer(request: SeenRequest): Promise<Reply> {
    this.requests.push(request)
    if (this.#hangsNext) {
      this.#hangsNext = false
      return new Promise(() => {})
    }
    const reply = this.#reply(request)
    const held = this.#held
    if (held) await new Promise<void>((resolve) => held.push(resolve))
    return reply
  }
}
