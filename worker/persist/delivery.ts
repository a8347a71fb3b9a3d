import { missingFunction } from '../../shared/errors.js'
import { evaluate } from '../../shared/functions.js'
import type { Outcome } from '../../shared/handles.js'
import type { Key } from '../../shared/keys.js'
import { NO_POLICY, resolveSetting, type Policy, type Settings } from '../../shared/policy.js'
import { backoffMs } from '../engine/retrier.js'
import type { Hub } from '../hub.js'
import { copyOf, type MutationValue } from './format.js'

/** With the default delays, about three minutes of trying. */
const DEFAULT_RETRIES = 10
/** The client errors that may go away by themselves. */
const TRANSIENT_STATUSES = [408, 425, 429]

/** One stored mutation, joined to this build's definition of it. */
export class Delivery {
  readonly key: Key
  readonly #hub: Hub
  readonly #record: MutationValue
  readonly #policy: Policy

  constructor(hub: Hub, record: MutationValue) {
    const { serializer, definitions } = hub
    const { id, key, variables } = record
    this.#hub = hub
    this.#record = record
    const unpacked = serializer.unpackLoosely(copyOf(key))
    this.key = Array.isArray(unpacked) ? unpacked : []
    this.#policy = definitions.forMutation(
      this.key,
      id,
      () => variables && serializer.unpack(structuredClone(variables)),
    )
  }

  get isDefined(): boolean {
    return this.#hub.definitions.mutation(this.key).durable === true && !!this.#setting('run')
  }

  /** It needs a tab of its partition: with none, the browser's cookies may be another user's. */
  get mayGo(): boolean {
    const { tabs, env, definitions } = this.#hub
    const { waitForEnv = [] } = definitions.mutation(this.key)
    const needsNetwork = this.#setting('networkMode') !== 'always'
    return (
      [...tabs].some((tab) => !needsNetwork || tab.isOnline()) &&
      waitForEnv.every((name) => (env as Record<string, unknown>)[name] != null)
    )
  }

  send(signal: AbortSignal): Promise<Outcome> {
    const { meta, failureCount } = this.#record
    const run = this.isDefined && this.#setting('run')
    if (!run) return Promise.resolve({ ok: false, error: missingFunction('mutationFn', this.key) })
    return new Promise((settle) => {
      signal.addEventListener('abort', () => settle({ ok: false, error: signal.reason }))
      run({
        signal,
        failureCount,
        meta: (meta
          ? this.#hub.serializer.unpackLoosely(copyOf(meta))
          : this.#setting('meta')) as never,
        isLive: () => !signal.aborted,
        resolve: (data) => settle({ ok: true, data }),
        reject: (error) => settle({ ok: false, error }),
      })
    })
  }

  /** Nothing if it has failed for good. */
  retryDelayAfter(error: unknown): number | undefined {
    const { failureCount } = this.#record
    try {
      const option = this.#setting('retry') ?? retryByDefault
      const retry = typeof option === 'function' ? option(failureCount, error as never) : option
      const tries = typeof retry === 'number' ? failureCount < retry : retry
      if (!tries || !this.isDefined) return undefined
      const delay = evaluate(this.#setting('retryDelay'), failureCount, error as never)
      return typeof delay === 'number' ? delay : backoffMs(failureCount)
    } catch {
      return undefined
    }
  }

  #setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    return resolveSetting(name, NO_POLICY, this.#policy)
  }
}

function retryByDefault(failureCount: number, error: unknown): boolean {
  const status = Number((error as { status?: unknown } | null | undefined)?.status)
  const isRefusal = status >= 400 && status < 500 && !TRANSIENT_STATUSES.includes(status)
  return !isRefusal && failureCount < DEFAULT_RETRIES
}
