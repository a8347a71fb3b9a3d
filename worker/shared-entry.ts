import type { CancelTimer } from '../shared/clock.js'
import type { Filterable } from '../shared/filters.js'
import type { Outcome, Presence } from '../shared/handles.js'
import type { Key } from '../shared/keys.js'
import { NO_POLICY, resolveSetting, type Policy, type Settings } from '../shared/policy.js'
import { hasBeenFetched, isStaleAt, type Action, type State } from '../shared/state.js'
import type { Timeline } from '../shared/timeline.js'
import type { Provenance, WirePolicy } from '../shared/wire/protocol.js'
import { Entry } from './engine/entry.js'
import type { Hold } from './engine/hold.js'
import type { Host } from './engine/host.js'
import { History } from './history.js'
import type { Keeper } from './keeper.js'
import type { Stamps } from './stamps.js'
import type { Writer } from './write-turns.js'

export interface SharedHost extends Host {
  readonly stamps: Stamps
  readonly keeper: Keeper | undefined
  readonly timeline: Timeline
}

/** All are ready before any waiter runs, so that a queue does not stop at each in turn. */
export function finishLoading(entries: SharedEntry[]): void {
  const waiters = new Set(entries.flatMap((entry) => [...(entry.loading ?? [])]))
  for (const entry of entries) entry.loading = undefined
  for (const waiter of waiters) waiter.drain()
}

/** An entry of the shared cache. To a filter, it is active or stale if it is so in any tab. */
export class SharedEntry extends Entry implements Filterable {
  /** Tabs that closed have asked for the entry to be kept until then. */
  keepUntil = 0
  cancelCollection: CancelTimer | undefined
  readonly history = new History()
  /** Set while the stored copy is being read: those who wait for it. */
  loading: Set<Writer> | undefined
  /** Whether any of its users has asked that it stay off the disk. */
  isEphemeral: boolean
  declare readonly host: SharedHost

  constructor(
    host: SharedHost,
    readonly queryHash: string,
    queryKey: Key,
    registered: Policy,
  ) {
    super(host, queryKey, registered)
    this.isEphemeral = resolveSetting('persist', NO_POLICY, registered) === false
  }

  /** If not, this queues the writer to be drained when it is. */
  isReadyFor(writer: Writer): boolean {
    return !this.loading?.add(writer)
  }

  /** What one tab's options say of the query holds for all tabs, and for good. */
  learnFrom({ specific, general }: WirePolicy): void {
    const { registered } = this
    if ((specific.persist ?? registered.specific.persist ?? general.persist) === false) {
      this.keepOffDisk()
    }
    // On its own, a function for one page would put that page where the list of pages belongs.
    for (const settings of specific.isPaged ? Object.values(registered) : []) {
      if (settings.call && !settings.isPaged) settings.run = undefined
    }
  }

  keepOffDisk(): void {
    if (this.isEphemeral) return
    this.isEphemeral = true
    this.host.keeper?.changed(this)
  }

  override dispatch(action: Action): void {
    const before = this.state
    super.dispatch(action)
    this.host.timeline.record(this, action, this.host.clock.now())
    const { data, dataUpdatedAt, isInvalidated } = this.state
    const isChanged =
      !Object.is(data, before.data) ||
      dataUpdatedAt !== before.dataUpdatedAt ||
      (data !== undefined && isInvalidated !== before.isInvalidated)
    if (isChanged || action.type === 'success') this.#restamp()
    if (action.type === 'success' && !action.manual) this.history.forgetGuessers()
  }

  override settle(outcome: Outcome): void {
    const served = [...this.holds].filter((hold) => hold.isActive || this.waiters.has(hold)).length
    if (outcome.ok && served > 1) this.host.timeline.counters.saved += served - 1
    super.settle(outcome)
  }

  override reset(state?: State): void {
    super.reset(state)
    this.#restamp()
  }

  /** Takes a tab's copy, if that is later than what is here. */
  restore(state: State, provenance: Provenance): void {
    this.host.stamps.witness(provenance.stamp)
    const isUntouched = this.history.stamp === 0 && !hasBeenFetched(this.state)
    if (provenance.stamp <= this.history.stamp && !isUntouched) return
    const { fetchStatus, fetchMeta } = this.state
    this.dispatch({ type: 'setState', state: { ...state, fetchStatus, fetchMeta } })
    this.keepThroughCancel()
    this.history.adopt(provenance)
  }

  /** Tells the tabs of a change in the history alone. */
  announce(): void {
    this.host.keeper?.changed(this)
    for (const { holder } of this.holds) holder.changed(this.state, { type: 'setState', state: {} })
  }

  get observingHolds(): Hold[] {
    return [...this.holds].filter((hold) => hold.isObserved)
  }

  /** Whether the tab observes it or awaits its fetch. */
  isWantedBy(tab: Presence): boolean {
    return this.#wanting.some((hold) => hold.tab === tab)
  }

  isWantedBeyond(tab: Presence): boolean {
    return this.#wanting.some((hold) => hold.tab !== tab)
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

  get #wanting(): Hold[] {
    return [...this.observingHolds, ...this.waiters.askers.map(({ hold }) => hold)]
  }

  #restamp(): void {
    this.history.stamp = this.host.stamps.next()
    this.host.keeper?.changed(this)
  }
}
