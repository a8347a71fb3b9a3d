import type { MutationFunctionContext, QueryKey } from '@tanstack/query-core'
import type { MUTATION_CALLBACKS } from './choices.js'
import { sleep } from './clock.js'
import { dataFor, isInfiniteKey, type Data } from './data.js'
import type { Library } from './libraries.js'
import type { Chosen } from '../../../shared/testing/random.js'
import { Server, type Endpoint } from './server.js'
import type { Trace } from './trace.js'

/** Options as a scenario states them, the same for both libraries. */
export interface QuerySpec extends Record<string, unknown> {
  queryKey: QueryKey
  queryFn?: Endpoint | 'skipToken'
}

export interface MutationSpec extends Chosen<typeof MUTATION_CALLBACKS> {
  mutationFn?: Endpoint
  /** The query that the callbacks write to or invalidate. */
  target?: QueryKey
}

/** The calls of these are part of the contract. Other function options are only asked for a value. */
const LOGGED_OPTIONS = ['select', 'retry', 'retryDelay']

const getNextPageParam = (_page: unknown, _pages: unknown, at: number) => (at < 3 ? at + 1 : null)
const getPreviousPageParam = (_page: unknown, _pages: unknown, at: number) =>
  at > -2 ? at - 1 : undefined

/** Turns specs into real options. An unchanged part of a spec gives the very same function again. */
export class OptionBuilder {
  readonly #server: Server
  readonly #built = new Map<unknown, unknown>()

  constructor(
    readonly library: Library,
    readonly trace: Trace,
    readonly amend = (spec: Partial<QuerySpec>) => spec,
  ) {
    this.#server = new Server(library, trace)
  }

  /** The result fits whichever method the step calls: that is up to the step's own draw. */
  query(drawn: Partial<QuerySpec>): never {
    const spec = this.amend(drawn)
    const { queryKey = [], queryFn, initialData, initialDataUpdatedAt, placeholderData } = spec
    const options = this.#withLogging(spec)
    if (queryFn === 'skipToken') options.queryFn = this.library.skipToken
    else if (queryFn) options.queryFn = this.#once(queryFn, () => this.#server.queryFn(queryFn))
    if (initialData) options.initialData = this.#data('initialData', initialData, queryKey)
    if (initialDataUpdatedAt) options.initialDataUpdatedAt = timestamp(initialDataUpdatedAt)
    if (placeholderData) {
      options.placeholderData = this.#data('placeholderData', placeholderData, queryKey)
    }
    const paging = { initialPageParam: 0, getNextPageParam, getPreviousPageParam }
    return (isInfiniteKey(queryKey) ? { ...paging, ...options } : options) as never
  }

  mutation({ mutationFn, target = ['todos'], ...spec }: MutationSpec): never {
    const options = this.#withLogging(spec)
    if (mutationFn) options.mutationFn = this.#server.mutationFn(mutationFn)
    for (const name of ['onMutate', 'onSuccess', 'onError', 'onSettled'] as const) {
      const reaction = spec[name]
      if (!reaction) continue
      options[name] = (...args: unknown[]) => {
        this.trace.log(name, ...args)
        const result = react(reaction, target, args)
        // Chains of microtasks that race have no promised order, so each goes on at its own time.
        const variables = (name === 'onMutate' ? args[0] : args.at(-3)) as number
        const delayMs = result instanceof Promise && 1 + (variables % 13)
        return delayMs ? result.finally(() => sleep(delayMs)) : result
      }
    }
    return options as never
  }

  /** Callbacks that do nothing but appear in the trace. */
  loggers(owner: string, names: string[]): Record<string, (...args: unknown[]) => void> {
    const logger =
      (name: string) =>
      (...args: unknown[]) =>
        this.trace.log(`${owner}.${name}`, ...args)
    return Object.fromEntries(names.map((name) => [name, logger(name)]))
  }

  /** `callback`, with its calls logged. */
  logged<TArguments extends unknown[], TResult>(
    callback: (...args: TArguments) => TResult,
    withArguments = true,
  ) {
    return this.#once(callback, () => (...args: TArguments) => {
      this.trace.log(callback.name, ...(withArguments ? args : []))
      return callback(...args)
    })
  }

  #withLogging(spec: Record<string, unknown>): Record<string, unknown> {
    const options = { ...spec }
    for (const name of LOGGED_OPTIONS) {
      const value = spec[name]
      if (typeof value === 'function') options[name] = this.logged(value as () => unknown)
    }
    return options
  }

  #data(option: string, form: unknown, queryKey: QueryKey): unknown {
    if (form === 'previous') return this.library.keepPreviousData
    const n = option === 'initialData' ? 51 : 61
    return this.#once(`${option} ${form} ${String(queryKey[0])}`, () => {
      if (form === 'value') return dataFor(queryKey, n)
      return (...args: unknown[]) => {
        if (option === 'placeholderData') this.trace.log(option, ...args)
        return form === 'function' ? dataFor(queryKey, n + 1) : undefined
      }
    })
  }

  #once<T>(id: unknown, build: () => T): T {
    if (!this.#built.has(id)) this.#built.set(id, build())
    return this.#built.get(id) as T
  }
}

function timestamp(form: unknown): number | (() => number) {
  if (form === 'function') return () => Date.now() - 400
  return form === 'zero' ? 0 : Date.now() - 20
}

/** Together, `write`, `rollBack` and `invalidate` make the usual optimistic update. */
function react(reaction: string, queryKey: QueryKey, args: unknown[]): unknown {
  const { client } = args.at(-1) as MutationFunctionContext
  switch (reaction) {
    case 'wait':
      return sleep(11).then(() => 'waited')
    case 'throw':
      throw new Error('callback failed')
    case 'write':
      return client.cancelQueries({ queryKey }).then(() => {
        const before = client.getQueryData(queryKey)
        client.setQueryData(queryKey, dataFor(queryKey, 71))
        return { before }
      })
    case 'rollBack':
      return client.setQueryData(queryKey, (args.at(-2) as { before?: Data } | undefined)?.before)
    case 'invalidate':
      return client.invalidateQueries({ queryKey })
    default:
      return 'returned'
  }
}
