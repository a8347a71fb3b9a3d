import { missingFunction } from '../errors.js'
import type { Outcome, Progress } from './handles.js'
import { resolveSetting, workerRunner } from './policy.js'
import type { Attempt, Policy, Runner, Settings } from './policy.js'
import type { FetchMeta } from './state.js'
import type { Entry } from './entry.js'
import type { Hold } from './hold.js'
import { Retrier, type Job } from './retrier.js'
import type { Asker } from './waiters.js'

/** One fetch of a query, retries included. It decides whose options count and whose function runs. */
export class Fetch implements Job {
  readonly defaultRetries = 3
  readonly retrier: Retrier
  readonly #entry: Entry
  /** Whose options the fetch follows: the tab that started it, for as long as that is there. */
  owner: Asker
  /** The tab that runs the current attempt, unless the worker does. */
  #leasedTo: Hold | undefined

  constructor(
    entry: Entry,
    hold: Hold,
    policy: Policy,
    public fetchMeta: FetchMeta | undefined,
  ) {
    this.#entry = entry
    this.owner = { hold, policy }
    this.retrier = new Retrier(entry.host, this)
  }

  isLeasedTo(hold: Hold): boolean {
    return this.#leasedTo === hold
  }

  /** Whether a tab that is awake wants the result, and could get it without the tab that has the lease. */
  hasStandIn(): boolean {
    const { waiters, registered } = this.#entry
    return this.#heirs().some(
      ({ hold, policy }) =>
        (hold.isObserved || waiters.has(hold)) && resolveSetting('run', policy, registered),
    )
  }

  setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    if (!this.#isPresent(this.owner.hold)) this.owner = this.#heirs()[0] ?? this.owner
    return resolveSetting(name, this.owner.policy, this.#entry.registered)
  }

  /** The tabs that asked have the say. One that sleeps may hold an old belief about the network. */
  isOnline(): boolean {
    const { askers } = this.#entry.waiters
    const holds = askers.length > 0 ? askers.map(({ hold }) => hold) : [...this.#entry.holds]
    return holds.some(({ tab }) => tab.isOnline())
  }

  attempt(attempt: Attempt): void {
    const entry = this.#entry
    entry.attemptedAtReconnect = entry.host.reconnects
    const run = this.#chooseRunner()
    if (entry.host.intercept?.(attempt, entry.queryKey, run)) return
    if (run) return run(attempt)
    const error = missingFunction('queryFn', entry.queryKey)
    void Promise.resolve().then(() => attempt.reject(error, true))
  }

  progressed(progress: Progress): void {
    this.#entry.dispatch(progress)
  }

  settled(outcome: Outcome): void {
    this.#entry.settle(outcome)
  }

  /** The owner's function by the usual precedence. Failing that, any other tab's. */
  #chooseRunner(): Runner | undefined {
    const { registered, holds } = this.#entry
    const workerRun = workerRunner(registered)
    const lease = ({ hold, policy }: Asker): Runner | undefined => {
      const run = resolveSetting('run', policy, registered)
      this.#leasedTo = run && run !== workerRun ? hold : undefined
      return run
    }
    this.#leasedTo = undefined
    let run = this.#isPresent(this.owner.hold) ? lease(this.owner) : undefined
    for (const heir of run ? [] : this.#heirs()) run ??= lease(heir)
    // If only a silent tab has a function, the attempt waits for that tab.
    for (const hold of run ? [] : holds) run ??= lease({ hold, policy: hold.holder.policy() })
    return run ?? workerRun
  }

  /** Who could take the fetch over, best first: those who asked, observers, other holders. */
  #heirs(): Asker[] {
    const holds = [...this.#entry.holds].sort((a, b) => Number(b.isActive) - Number(a.isActive))
    const holders = holds.map((hold) => ({ hold, policy: hold.holder.policy() }))
    return [...this.#entry.waiters.askers, ...holders].filter(({ hold }) => this.#isPresent(hold))
  }

  #isPresent(hold: Hold): boolean {
    return this.#entry.holds.has(hold) && !hold.tab.isSilent?.()
  }
}
