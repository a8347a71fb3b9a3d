import type { CancelTimer } from '../shared/clock.js'
import type { Filterable } from '../shared/filters.js'
import type { Key } from '../shared/keys.js'
import { resolveSetting, type Policy, type Settings } from '../shared/policy.js'
import { isStaleAt } from '../shared/state.js'
import { Entry } from './engine/entry.js'
import type { Hold } from './engine/hold.js'
import type { Host } from './engine/host.js'

/** An entry of the shared cache. To a filter, it is active or stale if it is so in any tab. */
export class SharedEntry extends Entry implements Filterable {
  /** Tabs that closed have asked for the entry to be kept until then. */
  keepUntil = 0
  cancelCollection: CancelTimer | undefined

  constructor(
    host: Host,
    readonly queryHash: string,
    queryKey: Key,
    registered: Policy,
  ) {
    super(host, queryKey, registered)
  }

  get observingHolds(): Hold[] {
    return [...this.holds].filter((hold) => hold.isObserved)
  }

  settingFor<TName extends keyof Settings>(hold: Hold, name: TName): Settings[TName] {
    return resolveSetting(name, hold.holder.policy(), this.registered)
  }

  isActive(): boolean {
    return this.observingHolds.some((hold) => hold.isActive)
  }

  isStale(): boolean {
    const now = this.host.clock.now()
    const holds = this.observingHolds
    if (holds.length === 0) return isStaleAt(this.state, Infinity, now)
    return holds.some(
      (hold) => hold.isActive && isStaleAt(this.state, this.settingFor(hold, 'staleTime'), now),
    )
  }
}
