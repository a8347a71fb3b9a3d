export const later = <T = void>(ms: number, value?: T) =>
  new Promise<T>((resolve) => setTimeout(resolve, ms, value))

export const httpError = (status: number) => Object.assign(new Error(`HTTP ${status}`), { status })

export interface Request {
  queryKey: readonly unknown[]
  pageParam?: unknown
  env?: object
}

/** A server with one value. It decides an answer when the request arrives, so a slow one is old. */
export class Backend {
  value: unknown = 0
  delayMs = 100
  respond: (request: Request) => unknown = () => this.value
  readonly requests: Request[] = []
  readonly #nextDelaysMs: number[] = []

  get count(): number {
    return this.requests.length
  }

  /** Sets how long the next requests take, one each. `Infinity` never answers. */
  delayNext(...delaysMs: number[]): void {
    this.#nextDelaysMs.push(...delaysMs)
  }

  failWith(makeError: () => unknown): void {
    this.respond = () => {
      throw makeError()
    }
  }

  resetCount(): void {
    this.requests.length = 0
  }

  readonly get = async ({ queryKey, pageParam, env }: Request): Promise<unknown> => {
    const request = { queryKey, pageParam, env }
    this.requests.push(request)
    const delayMs = this.#nextDelaysMs.shift() ?? this.delayMs
    const wait = delayMs === Infinity ? new Promise(() => {}) : later(delayMs)
    try {
      return this.respond(request)
    } finally {
      await wait
    }
  }

  /** The value changes only when the save ends. */
  async save(value: unknown, ms = 100): Promise<unknown> {
    await later(ms)
    return (this.value = value)
  }
}
