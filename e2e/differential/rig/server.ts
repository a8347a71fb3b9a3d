import type { MutationFunction, QueryFunction, QueryFunctionContext } from '@tanstack/query-core'
import { sleep } from './clock.js'
import { dataFor, isInfiniteKey, isStreamKey, item, type Item } from './data.js'
import { unlessCancelled } from './departures.js'
import type { Library } from './libraries.js'
import type { Trace } from './trace.js'

/** How a query or mutation function behaves. */
export interface Endpoint {
  /** Tells one function from another in the trace. */
  name?: string
  /** By default 7. At 0 the function returns or throws at once, without a promise. */
  latencyMs?: number
  /** One letter for each call, repeating: `n`ew data, the `s`ame data or a `f`ailure. */
  answers?: string
  /** Whether it only listens to the abort signal, or also rejects on it. */
  signal?: 'listen' | 'obey'
  refetchMode?: 'reset' | 'append' | 'replace'
}

/** Makes the functions of a scenario. An answer depends only on how many calls came before it. */
export class Server {
  readonly #calls = new Map<string, number>()

  constructor(
    readonly library: Library,
    readonly trace: Trace,
  ) {}

  queryFn(endpoint: Endpoint): QueryFunction {
    const stream = this.library.experimental_streamedQuery({
      streamFn: (context) => {
        // At once, as a request would. The generator starts some microtasks later.
        if (endpoint.signal) void context.signal
        return this.#chunks(endpoint, context)
      },
      refetchMode: endpoint.refetchMode,
    })
    return (context) => {
      if (isStreamKey(context.queryKey)) return stream(context)
      const call = this.#receive(endpoint, context)
      // A query that only a write has made does not know that it has pages.
      if (isInfiniteKey(context.queryKey) && !context.direction) {
        return sleep(7).then(() => dataFor(context.queryKey, call))
      }
      const answer = this.#answer(endpoint, call, context)
      return isInfiniteKey(context.queryKey) ? unlessCancelled(answer, context) : answer
    }
  }

  mutationFn(endpoint: Endpoint): MutationFunction<Item, unknown> {
    return async (variables, context) => {
      this.trace.log('mutationFn', endpoint.name, variables, context)
      return this.#answer({ ...endpoint, signal: undefined }, this.#count(`mutation ${variables}`))
    }
  }

  #count(resource: string): number {
    const count = this.#calls.get(resource) ?? 0
    this.#calls.set(resource, count + 1)
    return count
  }

  #receive(endpoint: Endpoint, context: QueryFunctionContext): number {
    const { client, queryKey, meta, pageParam, direction } = context
    this.trace.log('queryFn', endpoint.name, { client, queryKey, meta, pageParam, direction })
    return this.#count(this.library.hashKey(queryKey))
  }

  #answer(endpoint: Endpoint, call: number, context?: QueryFunctionContext): Item | Promise<Item> {
    const { answers = 'n', latencyMs = 7 } = endpoint
    const respond = (): Item => {
      const answer = answers[call % answers.length]
      if (answer === 'f') throw new Error(`failure ${call}`)
      return item(answer === 's' ? 0 : call + 1)
    }
    if (latencyMs === 0) return respond()
    return new Promise<void>((resolve, reject) => {
      setTimeout(resolve, latencyMs)
      if (!endpoint.signal) return
      context!.signal.addEventListener('abort', () => {
        this.trace.log('abort', context!.queryKey, call)
        if (endpoint.signal === 'obey') reject(new Error('aborted'))
      })
    }).then(respond)
  }

  async *#chunks(endpoint: Endpoint, context: QueryFunctionContext): AsyncGenerator<Item> {
    const call = this.#receive(endpoint, context)
    const slowed = { ...endpoint, latencyMs: endpoint.latencyMs || undefined }
    // Some streams are empty.
    if (call % 4 === 3) return sleep(7)
    yield await this.#answer(slowed, call, context)
    yield await this.#answer({ ...slowed, signal: undefined }, call + 1)
  }
}
