import type { Outcome } from '../../../shared/engine/handles.js'
import { NO_POLICY, resolveSetting } from '../../../shared/engine/policy.js'
import type { Policy, Settings } from '../../../shared/engine/policy.js'
import { backoffMs } from '../../../shared/engine/retrier.js'
import { evaluate } from '../../../shared/functions.js'
import { retryAfterMs } from '../../../shared/http-errors.js'
import type { Key } from '../../../shared/keys.js'
import type { Partition } from '../../host/partition.js'
import { copyOf, type MutationValue } from '../format.js'
import { isPermanentHttpError, isUnreachable } from './failure.js'

/** With the default delays, two to three minutes of trying. */
const DEFAULT_RETRIES = 10
const OFFLINE_RETRY_MS = 5000

/** One stored mutation, joined to this build's definition of it. */
export class Delivery {
  readonly key: Key
  readonly #partition: Partition
  readonly #record: MutationValue
  readonly #policy: Policy

  constructor(partition: Partition, record: MutationValue) {
    const { serializer, definitions } = partition
    const { id, key, variables } = record
    this.#partition = partition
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
    return this.#partition.definitions.mutation(this.key).durable === true && !!this.#setting('run')
  }

  /**
   * Whether the mutation can be sent now. That needs a tab of its partition: with none, the
   * browser's cookies may be another user's.
   */
  get mayGo(): boolean {
    const { tabs, env, definitions } = this.#partition
    const { waitForEnv = [] } = definitions.mutation(this.key)
    const needsNetwork = this.#setting('networkMode') !== 'always'
    return (
      this.isDefined &&
      [...tabs].some((tab) => !needsNetwork || tab.isOnline()) &&
      waitForEnv.every((name) => (env as Record<string, unknown>)[name] != null)
    )
  }

  send(signal: AbortSignal): Promise<Outcome> {
    const { meta, failureCount } = this.#record
    const run = this.#setting('run')!
    return new Promise((settle) => {
      signal.addEventListener('abort', () => settle({ ok: false, error: signal.reason }))
      run({
        signal,
        failureCount,
        meta: (meta
          ? this.#partition.serializer.unpackLoosely(copyOf(meta))
          : this.#setting('meta')) as never,
        isLive: () => !signal.aborted,
        resolve: (data) => settle({ ok: true, data }),
        reject: (error) => settle({ ok: false, error }),
      })
    })
  }

  pausesOn(error: unknown): boolean {
    try {
      return Boolean(this.#partition.definitions.mutation(this.key).pauseOn?.(error as never))
    } catch (thrown) {
      this.#partition.report(thrown)
      return false
    }
  }

  /** The changes to the record after `error`. A failure while `isOffline` uses up no retry. */
  afterFailure(error: unknown, isOffline: boolean): Partial<MutationValue> {
    const { failureCount, misses = 0 } = this.#record
    const waiting = (delayMs: number): MutationValue['wait'] => {
      const now = this.#partition.clock.now()
      const askedMs = retryAfterMs(error, now) ?? 0
      const ms = Math.max(delayMs, askedMs)
      return { until: now + ms, ms, askedMs }
    }
    if (isOffline) return { wait: waiting(OFFLINE_RETRY_MS) }
    try {
      const option = this.#setting('retry')
      if (option === undefined && isUnreachable(error)) {
        return { misses: misses + 1, wait: waiting(this.#delayMs(misses, error)) }
      }
      const rule = option ?? retryByDefault
      const retry = typeof rule === 'function' ? rule(failureCount, error as never) : rule
      if (typeof retry === 'number' ? failureCount < retry : retry) {
        return { failureCount: failureCount + 1, wait: waiting(this.#delayMs(failureCount, error)) }
      }
    } catch {
      // An option that throws ends the retries.
    }
    return { failureCount: failureCount + 1, status: 'failed' }
  }

  /** The jitter keeps the clients of a server that comes back from all calling at once. */
  #delayMs(count: number, error: unknown): number {
    const delay = evaluate(this.#setting('retryDelay'), count, error as never)
    if (typeof delay === 'number') return delay || 0
    return Math.round(backoffMs(count) * (0.5 + Math.random() / 2))
  }

  #setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    return resolveSetting(name, NO_POLICY, this.#policy)
  }
}

function retryByDefault(failureCount: number, error: unknown): boolean {
  return !isPermanentHttpError(error) && failureCount < DEFAULT_RETRIES
}
