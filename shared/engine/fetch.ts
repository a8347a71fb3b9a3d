import { missingFunction } from '../errors.js'
import type { Entry } from './entry.js'
import type { Outcome, Progress } from './handles.js'
import type { Hold } from './hold.js'
import { NO_POLICY, resolveSetting } from './policy.js'
import type { Attempt, Policy, Runner, Settings } from './policy.js'
import { Retrier, type Job } from './retrier.js'
import type { FetchMeta } from './state.js'
import type { Asker } from './waiters.js'

/** One fetch of a query, retries included. */
export class Fetch implements Job {
  readonly defaultRetries = 3
  readonly retrier: Retrier
  /** Whose options the fetch follows. */
  owner: Asker

  constructor(
    readonly entry: Entry,
    hold: Hold,
    policy: Policy,
    public fetchMeta: FetchMeta | undefined,
  ) {
    this.owner = { hold, policy }
    this.retrier = new Retrier(entry.host, this)
  }

  setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    return resolveSetting(name, this.owner.policy, this.entry.registered)
  }

  isOnline(): boolean {
    return this.owner.hold.tab.isOnline()
  }

  attempt(attempt: Attempt): void {
    const { host, queryKey } = this.entry
    const run = this.chooseRunner()
    if (host.intercept?.(attempt, queryKey, run)) return
    if (run) return run(attempt)
    const error = missingFunction('queryFn', queryKey)
    void Promise.resolve().then(() => attempt.reject(error, true))
  }

  progressed(progress: Progress): void {
    this.entry.dispatch(progress)
  }

  settled(outcome: Outcome): void {
    this.entry.settle(outcome)
  }

  protected chooseRunner(): Runner | undefined {
    return this.setting('run') ?? resolveSetting('run', this.owner.hold.holder.policy(), NO_POLICY)
  }
}
