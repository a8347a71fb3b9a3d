import { Fetch } from '../../shared/engine/fetch.js'
import type { Hold } from '../../shared/engine/hold.js'
import { resolveSetting, workerRunner } from '../../shared/engine/policy.js'
import type { Runner, Settings } from '../../shared/engine/policy.js'
import type { Asker } from '../../shared/engine/waiters.js'

/**
 * A fetch that several tabs may want. Decides whose options apply and whose function runs. A tab
 * that is asked to run an attempt with its own function has the lease.
 */
export class LeasedFetch extends Fetch {
  /** The tab that runs the current attempt, unless the worker does. */
  #leasedTo: Hold | undefined

  isLeasedTo(hold: Hold): boolean {
    return this.#leasedTo === hold
  }

  /** Whether a responsive tab wants the result and has a function to take the attempt over. */
  hasStandIn(): boolean {
    const { waiters, registered } = this.entry
    return this.#candidates().some(
      ({ hold, policy }) =>
        (hold.isObserved || waiters.has(hold)) && resolveSetting('run', policy, registered),
    )
  }

  override setting<TName extends keyof Settings>(name: TName): Settings[TName] {
    if (!this.#isPresent(this.owner.hold)) this.owner = this.#candidates()[0] ?? this.owner
    return super.setting(name)
  }

  /** Goes by the tabs that asked, if any: a sleeping tab's online status may be out of date. */
  override isOnline(): boolean {
    const { askers } = this.entry.waiters
    const holds = askers.length > 0 ? askers.map(({ hold }) => hold) : [...this.entry.holds]
    return holds.some(({ tab }) => tab.isOnline())
  }

  /** The owner's function by the usual precedence. Failing that, any other tab's. */
  protected override chooseRunner(): Runner | undefined {
    const { registered, holds } = this.entry
    const workerRun = workerRunner(registered)
    const lease = ({ hold, policy }: Asker): Runner | undefined => {
      const run = resolveSetting('run', policy, registered)
      this.#leasedTo = run && run !== workerRun ? hold : undefined
      return run
    }
    this.#leasedTo = undefined
    let run = this.#isPresent(this.owner.hold) ? lease(this.owner) : undefined
    for (const candidate of run ? [] : this.#candidates()) run ??= lease(candidate)
    // If only an unresponsive tab has a function, the attempt waits for that tab.
    for (const hold of run ? [] : holds) run ??= lease({ hold, policy: hold.holder.policy() })
    return run ?? workerRun
  }

  /** Who could take the fetch over, best first: those who asked, observers, other holders. */
  #candidates(): Asker[] {
    const holds = [...this.entry.holds].sort((a, b) => Number(b.isActive) - Number(a.isActive))
    const holders = holds.map((hold) => ({ hold, policy: hold.holder.policy() }))
    return [...this.entry.waiters.askers, ...holders].filter(({ hold }) => this.#isPresent(hold))
  }

  #isPresent(hold: Hold): boolean {
    return this.entry.holds.has(hold) && !hold.tab.isSilent?.()
  }
}
