import { missingFunction } from '../errors.js'
import type { MutationHandle, MutationHolder, Outcome } from './handles.js'
import type { Presence, Progress } from './handles.js'
import type { Key } from '../keys.js'
import { NO_POLICY, resolveSetting } from './policy.js'
import type { Attempt, Policy, Settings } from './policy.js'
import type { Host } from './host.js'
import { Retrier, type Job } from './retrier.js'

/** The pending mutations of each scope, in order. Only the first may run. */
export type Scopes = Map<string, Set<MutationJob>>

interface JobRequest {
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
  readonly #request: JobRequest
  readonly #tab: Presence
  readonly #holder: MutationHolder
  readonly #retrier: Retrier

  constructor(
    host: Host,
    scopes: Scopes,
    request: JobRequest,
    tab: Presence,
    holder: MutationHolder,
  ) {
    this.#scopes = scopes
    this.#request = request
    this.#tab = tab
    this.#holder = holder
    this.#retrier = new Retrier(host, this)
    const { scope } = request
    if (scope !== undefined) scopes.set(scope, (scopes.get(scope) ?? new Set()).add(this))
  }

  /** Puts every scope in the order in which its mutations were first queued. */
  static sort(scopes: Scopes): void {
    const rank = (job: MutationJob): number => job.#request.queuedAt ?? 0
    for (const [scope, queue] of scopes) {
      scopes.set(scope, new Set([...queue].sort((a, b) => rank(a) - rank(b))))
    }
  }

  /** If this one is first in its scope, moves all of its tab's behind those of other tabs. */
  letOthersPass(): void {
    const queue = this.#queue()
    if (!queue || !this.hasTurn()) return
    for (const job of [...queue]) if (job.#tab === this.#tab && queue.delete(job)) queue.add(job)
    const [first] = queue
    first?.resume()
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
    const queue = this.#queue()
    if (!queue?.delete(this)) return
    const [next] = queue
    if (next) next.resume()
    else this.#scopes.delete(this.#request.scope!)
  }

  setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    return resolveSetting(name, this.#request.policy, this.#request.registered ?? NO_POLICY)
  }

  isOnline(): boolean {
    return this.#tab.isOnline()
  }

  hasTurn(): boolean {
    const [first = this] = this.#queue() ?? []
    return first === this
  }

  attempt(attempt: Attempt): void {
    const run = this.setting('run')
    if (run) run(attempt)
    else attempt.reject(missingFunction('mutationFn', this.#request.key), true)
  }

  progressed(progress: Progress): void {
    this.#holder.progressed(progress)
  }

  settled(outcome: Outcome): void {
    this.#holder.settled(outcome)
  }

  #queue(): Set<MutationJob> | undefined {
    const { scope } = this.#request
    return scope === undefined ? undefined : this.#scopes.get(scope)
  }
}
