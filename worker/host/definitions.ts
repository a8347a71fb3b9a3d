import { definitionOf } from '../../shared/definitions/definition-mark.js'
import { Pager, type PageRequest } from '../../shared/engine/pages.js'
import { NO_POLICY } from '../../shared/engine/policy.js'
import type { Attempt, Policy, Runner, Settings } from '../../shared/engine/policy.js'
import { assertData, runQueryFn } from '../../shared/engine/run-query-fn.js'
import { settle } from '../../shared/functions.js'
import { describeKey, hashKey, partialMatchKey, type Key } from '../../shared/keys.js'
import { isEqual } from '../../shared/patch/equal.js'
import { reconcile } from '../../shared/patch/reconcile.js'
import type { Env } from '../../shared/register.js'
import type { Layers } from '../layers/layers.js'
import type {
  MutationDefinition,
  QueryDefinition,
  ServeOptions,
  WorkerMutationOptions,
  WorkerQueryOptions,
} from './types.js'
import type { WorkerClient } from './worker-client.js'

/** The attempt that each function's context was made for. */
export const attemptsByContext = new WeakMap<object, Attempt>()

interface Context {
  readonly client: WorkerClient
  readonly env: Env
  readonly layers: Layers
}

/** The functions and options given to `serve`, turned into settings for the engine. */
export class Definitions {
  readonly #options: ServeOptions
  readonly #queries: QueryDefinition[]
  readonly #mutations: MutationDefinition[]
  readonly #context: Context

  constructor(options: ServeOptions, context: Context) {
    this.#options = options
    this.#queries = sortByPrefix(options.queries, (query) => query.queryKey)
    this.#mutations = sortByPrefix(options.mutations, (mutation) => mutation.mutationKey)
    this.#context = context
    for (const { mutationKey, ...options } of this.#mutations) {
      for (const name of ['optimistic', 'pauseOn'] as const) {
        if (options[name] === undefined || typeof options[name] === 'function') continue
        throw new TypeError(`The ${name} of ${describeKey(mutationKey)} must be a function.`)
      }
    }
    const durable = this.#mutations.find((mutation) => mutation.durable)
    if (durable && !options.persist) {
      throw new TypeError(
        `${describeKey(durable.mutationKey)} is durable, so serve() needs persist.`,
      )
    }
  }

  /**
   * `currentData` lets a result share its unchanged parts with what is cached when it arrives.
   * With `page`, the function loads that one page.
   */
  forQuery(key: Key, currentData: () => unknown, page?: PageRequest): Policy {
    const matches = this.#queries.filter(({ queryKey }) => partialMatchKey(key, queryKey))
    const general = this.#options.defaultOptions?.queries
    if (matches.length === 0 && !general) return NO_POLICY
    return {
      specific: this.querySettings(merge(matches), key, currentData, page),
      general: this.querySettings(general ?? {}, key, currentData, page),
    }
  }

  querySettings(
    options: WorkerQueryOptions,
    queryKey: Key,
    currentData: () => unknown,
    onlyPage?: PageRequest,
  ): Settings {
    const { queryFn } = options
    if (!queryFn) return options
    const call = (attempt: Attempt, page = onlyPage): unknown =>
      queryFn(this.#contextFor(attempt, { queryKey, ...page }))
    const pager = options.getNextPageParam && !onlyPage ? new Pager() : undefined
    const run: Runner = (attempt) =>
      runQueryFn(
        attempt,
        () =>
          pager?.load(attempt, { ...options, isSamePage: isEqual }, currentData(), (page) =>
            call(attempt, page),
          ) ?? call(attempt),
        (data) => reconcile(currentData(), assertData(queryKey, data)),
      )
    return { ...options, run, call, isPaged: Boolean(pager), definition: definitionOf(queryFn) }
  }

  forMutation(key: Key | undefined, idempotencyKey: string, variables: () => unknown): Policy {
    const settings = (options: WorkerMutationOptions = {}): Settings => {
      const { mutationFn } = options
      if (!mutationFn) return options
      const run: Runner = (attempt) => {
        this.#context.layers.setDoubt(idempotencyKey, true)
        const context = this.#contextFor(attempt, { mutationKey: key, idempotencyKey })
        settle(() => mutationFn(variables(), context), attempt.resolve, attempt.reject)
      }
      return { ...options, run, definition: definitionOf(mutationFn) }
    }
    return {
      specific: settings(this.mutation(key)),
      general: settings(this.#options.defaultOptions?.mutations),
    }
  }

  isInvalidatedByOutbox(key: Key): boolean {
    return this.#mutations.some(({ mutationKey }) => {
      const { durable, invalidates } = this.mutation(mutationKey)
      return durable && invalidates?.some((prefix) => partialMatchKey(key, prefix))
    })
  }

  get hasLayers(): boolean {
    return this.#mutations.some(({ optimistic }) => optimistic)
  }

  mutation(key: Key | undefined): Partial<MutationDefinition> {
    return merge(
      this.#mutations.filter(({ mutationKey }) => key && partialMatchKey(key, mutationKey)),
    )
  }

  #contextFor<TExtra>(attempt: Attempt, extra: TExtra) {
    const { client, env } = this.#context
    const context = {
      ...extra,
      client,
      env,
      meta: attempt.meta,
      get signal(): AbortSignal {
        return attempt.signal
      },
    }
    attemptsByContext.set(context, attempt)
    return context
  }
}

/** Shortest prefix first. Throws on a bad or repeated key, when the worker starts. */
function sortByPrefix<T>(definitions: readonly T[] = [], keyOf: (definition: T) => Key): T[] {
  const hashes = new Set<string>()
  for (const key of definitions.map(keyOf)) {
    const hash = hashKey(key)
    if (hashes.has(hash)) throw new TypeError(`serve() was given ${describeKey(key)} twice.`)
    hashes.add(hash)
  }
  return [...definitions].sort((a, b) => keyOf(a).length - keyOf(b).length)
}

/** For each option, the longest prefix that sets it wins. */
function merge<T extends object>(definitions: T[]): Partial<T> {
  const options = definitions.flatMap(Object.entries).filter(([, value]) => value !== undefined)
  return Object.fromEntries(options) as Partial<T>
}
