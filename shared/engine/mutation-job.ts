import { missingFunction } from '../errors.js'
import type { Key } from '../keys.js'
import type { MutationHandle, MutationHolder, Outcome, Presence, Progress } from './handles.js'
import type { Host } from './host.js'
import { NO_POLICY, resolveSetting, type Attempt, type Policy, type Settings } from './policy.js'
import { Retrier, type Job } from './retrier.js'

/** The pending mutations of each scope, in order. Only the first may run. */
export type Scopes = Map<string, Set<MutationJob>>

export interface JobRequest {
  key: Key | undefined
  scope: string | undefined
  policy: Policy
  queuedAt?: number
  /** The worker's settings for this key. */
  registered?: Policy
}

/** Schedules one mutation: its place in its scope, its retries and its offline pause. */
export class MutationJob implements Job, MutationHandle {
  readonly defaultRetries = 0
  readonly #scopes: Scopes
  readonly #holder: MutationHolder
  readonly #retrier: Retrier

  constructor(
    host: Host,
    scopes: Scopes,
    readonly request: JobRequest,
    readonly tab: Presence,
    holder: MutationHolder,
  ) {
    this.#scopes = scopes

    this.#holder = holder
    this.#retrier = new Retrier(host, this)
    const { scope } = request
    if (scope !== undefined) scopes.set(scope, (scopes.get(scope) ?? new Set()).add(this))
  }

  canStart(): boolean {
    return this.#retrier.canStart()
  }

  start(): void {
    this.#retrier.start()
  }

  resume(): void {
    this.#retrier.resume()
  }

  /** Ends the mutation without an outcome, and aborts its signal. */
  stop(): void {
    this.#retrier.stop()
  }

  finish(): void {
    const queue = this.queue()
    if (!queue?.delete(this)) return
    const [next] = queue
    if (next) next.resume()
    else this.#scopes.delete(this.request.scope!)
  }

  setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    return resolveSetting(name, this.request.policy, this.request.registered ?? NO_POLICY)
  }

  isOnline(): boolean {
    return this.tab.isOnline()
  }

  hasTurn(): boolean {
    const [first = this] = this.queue() ?? []
    return first === this
  }

  attempt(attempt: Attempt): void {
    const run = this.setting('run')
    if (run) run(attempt)
    else attempt.reject(missingFunction('mutationFn', this.request.key), true)
  }

  progressed(progress: Progress): void {
    this.#holder.progressed(progress)
  }

  settled(outcome: Outcome): void {
    this.#holder.settled(outcome)
  }

  protected queue(): Set<MutationJob> | undefined {
    const { scope } = this.request
    return scope === undefined ? undefined : this.#scopes.get(scope)
  }
}
