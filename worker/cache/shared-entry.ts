import type { CancelTimer } from '../../shared/clock.js'
import { Entry } from '../../shared/engine/entry.js'
import type { Intent, OnOutcome, Outcome, Presence } from '../../shared/engine/handles.js'
import type { Hold } from '../../shared/engine/hold.js'
import type { Host } from '../../shared/engine/host.js'
import { queryHashOf } from '../../shared/engine/pages.js'
import { NO_POLICY, resolveSetting } from '../../shared/engine/policy.js'
import type { Policy, Settings } from '../../shared/engine/policy.js'
import { isStaleAt, type Action, type FetchMeta, type State } from '../../shared/engine/state.js'
import type { CancelOptions } from '../../shared/errors.js'
import type { Filterable } from '../../shared/filters.js'
import type { Key } from '../../shared/keys.js'
import type { Timeline } from '../../shared/timeline.js'
import type { PartitionState, Provenance, WirePolicy } from '../../shared/wire/protocol.js'
import type { PartitionStore } from '../host/partition-store.js'
import type { Layers } from '../layers/layers.js'
import type { Stack } from '../layers/stack.js'
import { MergeBase, takeCopy } from './copies.js'
import { Freshness } from './freshness.js'
import { History } from './history.js'
import { PendingEdits } from './pending-edits.js'
import { RequestQueue } from './request-queue.js'
import { acceptResult } from './results.js'
import { SharedFetch, type Extent } from './shared-fetch.js'
import type { Actor, SharedHold } from './shared-hold.js'
import type { Stamps } from './stamps.js'
import type { Writer } from './write-turns.js'

/** An app that offers an undo keeps its edit fresh by dating it ahead, by up to this much. */
const MAX_AHEAD_MS = 60_000
const DATE_TOLERANCE_MS = 1000

export interface SharedHost extends Host {
  /** Differs for each worker. */
  readonly id: string
  readonly startedAt: number
  /** How many times the network has come back. */
  readonly reconnects: number
  readonly stamps: Stamps
  readonly store: PartitionStore | undefined
  readonly state: PartitionState
  readonly layers: Layers
  readonly timeline: Timeline
  readonly tabs: ReadonlySet<Actor>
}

/** Marks all the entries loaded before it drains any waiter, so a queue does not stall on each. */
export function finishLoading(entries: SharedEntry[]): void {
  const waiters = new Set(entries.flatMap((entry) => [...(entry.loading ?? [])]))
  for (const entry of entries) entry.loading = undefined
  for (const waiter of waiters) waiter.drain()
}

/**
 * An entry of the shared cache. To a filter, it is active or stale if it is so in any tab.
 *
 * A hold is one tab's reference to the entry. A passive hold belongs to a tab that keeps its own
 * state and shares only requests. A copy is the query's state as an earlier worker left it.
 */
export class SharedEntry extends Entry implements Filterable {
  /** Steady-clock time until which the entry is kept for the `gcTime` of tabs that have closed. */
  keepUntil = 0
  /** The earliest steady-clock time that the contents may date from. A later clear wipes them. */
  since = Infinity
  /** True if the data was stored before the clock was set back, so that `since` may be too late. */
  isOfUnknownAge = false
  /** Whether this worker has replaced the data whole, which outdates every earlier copy. */
  isReplacedHere = false
  /** The host's count of reconnects when this query last went to the network. */
  attemptedAtReconnect: number | undefined
  mergeBase: MergeBase | undefined
  layers: Stack | undefined
  cancelCollection: CancelTimer | undefined
  readonly history = new History()
  /** Set while the stored copy is being read. Holds the writers that wait for it. */
  loading: Set<Writer> | undefined
  /** Whether any of its users has asked that it stay off the disk. */
  isEphemeral: boolean
  isPaged = false
  /** True for a streamed query, whose function writes chunks while it runs. */
  isStream = false
  /** Whether the most recent hold by a tab was passive. */
  isResult = false
  readonly freshness = new Freshness()
  edits: PendingEdits | undefined
  declare readonly host: SharedHost
  declare readonly holds: Set<SharedHold>
  declare current: SharedFetch | undefined
  /** Who is making the change that is being dispatched. */
  #actor: Actor | undefined
  /** `dataUpdatedAt` on the steady clock, corrected if a tab's clock ran ahead. */
  #datedAt = 0
  #requests: RequestQueue | undefined
  #nextExtent: Extent = 'whole'

  constructor(
    host: SharedHost,
    readonly queryHash: string,
    queryKey: Key,
    registered: Policy,
  ) {
    super(host, queryKey, registered)
    this.isEphemeral = resolveSetting('persist', NO_POLICY, registered) === false
  }

  get requests(): RequestQueue {
    return (this.#requests ??= new RequestQueue(this))
  }

  get isStored(): boolean {
    return this.host.store !== undefined && !this.isEphemeral
  }

  get hasFunction(): boolean {
    return [...this.holds].some((hold) => this.settingFor(hold, 'run'))
  }

  /** Whether the entry only caches results for passive holds, so that no tab shows its state. */
  get isOnlyResult(): boolean {
    return this.isResult && [...this.holds].every((hold) => hold.isPassive || !hold.tab.id)
  }

  /** Whether the entry has loaded. If not, the writer is drained once it has. */
  isReadyFor(writer: Writer): boolean {
    return !this.loading?.add(writer)
  }

  /** Records the options that, once any tab sets them, hold for all tabs for the entry's life. */
  learnFrom({ specific, general }: WirePolicy): void {
    const { registered } = this
    if ((specific.persist ?? registered.specific.persist ?? general.persist) === false) {
      this.keepOffDisk()
    }
    this.isPaged ||= specific.isPaged === true
    this.isStream ||= specific.isStream === true
    // Run alone, a worker function that loads one page would store it as the whole list.
    for (const settings of specific.isPaged ? Object.values(registered) : []) {
      if (settings.call && !settings.isPaged) settings.run = undefined
    }
  }

  keepOffDisk(): void {
    if (this.isEphemeral) return
    this.isEphemeral = true
    this.host.store?.changed(this)
  }

  override dispatch(action: Action): void {
    const before = this.state
    super.dispatch(action)
    this.#keepInvalidation()
    this.host.timeline.record(this, action, this.host.clock.now())
    const { data, dataUpdatedAt, isInvalidated } = this.state
    const isChanged =
      !Object.is(data, before.data) ||
      dataUpdatedAt !== before.dataUpdatedAt ||
      (data !== undefined && isInvalidated !== before.isInvalidated)
    if (dataUpdatedAt !== before.dataUpdatedAt) this.#noteDate(action)
    if (isChanged || action.type === 'success') this.#restamp()
  }

  override fetch(hold: SharedHold, intent: Intent, policy: Policy, done?: OnOutcome): void {
    this.requests.add({ hold, tab: hold.tab, intent, policy, done })
    this.#tidy()
  }

  /** Joins the fetch under way or starts one, whatever other tabs are doing. */
  start(hold: SharedHold, intent: Intent, policy: Policy, extent: Extent, done?: OnOutcome): void {
    this.#nextExtent = extent
    this.since = Math.min(this.since, hold.tab.since)
    super.fetch(hold, intent, policy, done)
  }

  /** Re-evaluates the requests that are waiting. */
  reconsider(): void {
    this.#requests?.reconsider()
    this.#tidy()
  }

  /** The state as it concerns one tab. */
  stateFor(tab: Actor): State {
    const state = this.#withTrueDate(this.#requests?.stateFor(tab) ?? this.state, tab)
    // Hide other tabs' invalidations from a tab with a pending optimistic write. Its next mount or
    // focus would otherwise refetch and undo that write.
    const isFresh = this.edits?.isPending(tab.id) && this.freshness.isInvalidatedOnlyByOthers(tab)
    return isFresh ? { ...state, isInvalidated: false } : state
  }

  actAs(tab: Actor | undefined, act: () => void): void {
    const outer = this.#actor
    this.#actor = tab
    try {
      act()
    } finally {
      this.#actor = outer
    }
  }

  /** Applies a manual change, such as `setQueryData`, made by a tab or the worker. */
  change(tab: Actor, action: Action, isUpdater = false): void {
    const { current: fetch, state: before } = this
    this.since = Math.min(this.since, tab.since)
    if (isUpdater) this.#noteUpdater()
    this.actAs(tab, () => this.dispatch(action))
    // Data that only fills an empty query, as `initialData` does, outdates nothing.
    const fills = action.type === 'setState' && before.data === undefined
    const replaces = action.type === 'success' || before.data !== this.state.data
    if (replaces && !isUpdater && !fills) this.replaced()
    if (replaces) this.layers?.written(before.data)
    const isWrite = action.type === 'success'
    const isEdit = isWrite && tab.isMutating === true
    if (isEdit) this.edits ??= new PendingEdits()
    if (isWrite || before.data !== this.state.data) {
      this.edits?.written(tab.id, before.data, this.state.data, isEdit)
    }
    if (!fetch || this.current !== fetch) return
    fetch.isRaced ||= fetch.hold.tab !== tab
    const isChunk = fetch.isStream && fetch.isRunning
    // A write after a mutation is usually its result, which an earlier fetch would overwrite.
    const isOutdated = isEdit || fetch.begunAt < (tab.barriers?.change ?? 0)
    if (isWrite && isOutdated && !fetch.addsPage && !isChunk) this.requests.yieldTo(tab)
  }

  /** Changes the data and nothing else, in a way that no fetch's cancellation undoes. */
  amend(data: unknown): void {
    this.#noteUpdater()
    this.dispatch({ type: 'setState', state: { data } })
    this.keepThroughCancel()
    if (this.current) this.current.isRaced = true
  }

  /** Records that the data was replaced whole, and so depends on no earlier version. */
  replaced(): void {
    this.history.replaced(this.host.stamps.next())
    this.isReplacedHere = true
    this.mergeBase = undefined
  }

  restamp(): void {
    this.#restamp()
    this.announce()
  }

  setEdit(tab: string, state: 'shared' | 'overruled'): void {
    ;(this.edits ??= new PendingEdits()).set(tab, { state })
  }

  /** Lets `act` reset or remove the query. What other tabs have asked for is fetched again. */
  empty(tab: Actor, act: () => void): void {
    if (tab.id) this.edits?.delete(tab.id)
    this.edits?.overruleAllBut(new Set())
    this.history.forgetOptimisticWriters()
    this.replaced()
    this.requests.interrupt((request) => request.tab !== tab, act)
    this.#tidy()
  }

  /** After one tab resets the query, refetches it for the other tabs that observe it. */
  refill(resetBy: Actor): void {
    for (const hold of this.observingHolds) {
      const isEmptied = hold.tab !== resetBy && hold.isActive && !this.edits?.isPending(hold.tab.id)
      if (isEmptied && this.settingFor(hold, 'run')) {
        hold.fetch({ ifEmpty: true, isImposed: true }, hold.holder.policy())
      }
    }
  }

  /** With no `tab`, only a fetch can satisfy the invalidation. */
  invalidate(tab: Actor | undefined): void {
    this.freshness.invalidate(tab, this.host.stamps.next())
    if (!this.state.isInvalidated) this.dispatch({ type: 'invalidate' })
  }

  /** Forgets the data, and lets the fetch go on. */
  dropData(): void {
    const state = { data: undefined, dataUpdatedAt: 0, error: null, status: 'pending' } as const
    this.dispatch({ type: 'setState', state })
    this.keepThroughCancel()
    this.host.store?.removed(this)
  }

  override resume(): void {
    super.resume()
    this.reconsider()
  }

  override withdraw(hold: SharedHold): void {
    if (!this.holds.has(hold) && this.#requests?.isRestartOf(hold)) this.cancel({ revert: true })
    // A tab that has closed must not leave half a stream for the next to find.
    const endsStream = this.holds.size === 0 || this.current?.isLeasedTo(hold)
    if (!this.holds.has(hold) && endsStream) this.current?.undoStream()
    this.actAs(hold.tab, () => super.withdraw(hold))
  }

  /** Takes the attempt away from a tab that has stopped answering, if another can make it. */
  reassignAttempt(hold: SharedHold): void {
    const fetch = this.current
    if (fetch?.isLeasedTo(hold) && fetch.hasStandIn()) fetch.retrier.replaceAttempt()
  }

  override cancel(options: CancelOptions): void {
    super.cancel(options)
    this.#ended()
    // The cancelled requests are answered a microtask later, so tidy up after that.
    if (this.edits) void Promise.resolve().then(() => this.#tidy())
  }

  override discardFetch(): void {
    super.discardFetch()
    this.#requests?.ended()
  }

  override settle(outcome: Outcome): void {
    const served = [...this.holds].filter((hold) => hold.isActive || this.waiters.has(hold)).length
    if (outcome.ok && served > 1) this.host.timeline.counters.saved += served - 1
    const fetch = this.current
    const isOwn = fetch && (fetch.addsPage || this.host.tabs.size <= 1)
    const result = fetch && outcome.ok ? acceptResult(this, fetch, outcome) : outcome
    this.actAs(isOwn ? fetch.hold.tab : undefined, () => super.settle(result))
    this.#ended()
  }

  override reset(state?: State): void {
    this.freshness.reset()
    super.reset(state)
    this.#restamp()
    this.reconsider()
  }

  /** Adopts or merges a copy from an earlier worker. A clear after `since` will wipe it. */
  restore(state: State, provenance: Provenance, since: number): void {
    if (takeCopy(this, state, provenance)) {
      this.since = Math.min(this.since, since)
      const isPage = queryHashOf(this.queryHash) !== this.queryHash
      if (!isPage) this.host.layers.restored(this, provenance.isFromPage)
    }
    const { stamp } = this.history
    if (state.data !== undefined && stamp <= this.host.state.clearedAt) this.restamp()
  }

  /** Notifies the tabs and the store of a change outside `state`, such as in the history. */
  announce(): void {
    this.host.store?.changed(this)
    for (const { holder } of this.holds) holder.changed(this.state, { type: 'setState', state: {} })
    this.reconsider()
  }

  get observingHolds(): SharedHold[] {
    return [...this.holds].filter((hold) => hold.isObserved)
  }

  /** Whether another tab shares the query's state. */
  isHeldBeyond(tab: Actor): boolean {
    for (const hold of this.holds) {
      if (hold.tab !== tab && hold.tab.id && !hold.isPassive) return true
    }
    return false
  }

  /** Whether the tab observes the query or awaits its fetch. */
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

  /** Called when a hold withdraws from the fetch. Keeps the fetch going if another tab wants it. */
  protected override reviewFetch(withdrawn: SharedHold): void {
    const fetch = this.current!
    const isHeld = this.holds.has(withdrawn)
    const hasLostRunner = !isHeld && fetch.isLeasedTo(withdrawn)
    if (this.#wanting.length > 0) {
      return hasLostRunner ? fetch.retrier.replaceAttempt() : this.resume()
    }
    // With no holder left, cancel: the request may be hung, and a reload must not join it.
    if (hasLostRunner || this.holds.size === 0) this.cancel({ revert: true })
    else super.reviewFetch(withdrawn)
    // The fetch may have been paused only because the withdrawn tab is offline.
    if (this.holds.size > Number(isHeld)) this.resume()
  }

  protected override createFetch(
    hold: SharedHold,
    policy: Policy,
    meta: FetchMeta | undefined,
  ): SharedFetch {
    const extent = this.#nextExtent
    const untilUnchanged = extent === 'changed'
    const keepsPages = this.isPaged && !meta?.fetchMore && this.isHeldBeyond(hold.tab)
    const paging = untilUnchanged || keepsPages ? { untilUnchanged, keepsPages: true } : meta
    return Object.assign(new SharedFetch(this, hold, policy, paging), { extent })
  }

  #noteUpdater(): void {
    const { history, host } = this
    if (!this.isReplacedHere)
      (this.mergeBase ??= new MergeBase(this.state.data, history.describe())).written()
    history.updated(host.id, host.stamps.next())
  }

  #noteDate({ type }: Action): void {
    const { clock } = this.host
    const aheadMs = this.state.dataUpdatedAt - clock.now()
    const isMeant = aheadMs < 0 || (type === 'success' && aheadMs < MAX_AHEAD_MS)
    this.#datedAt = clock.steady() + (isMeant ? aheadMs : 0)
  }

  /** Corrects a `dataUpdatedAt` that is in the future, except for the tab that set it. */
  #withTrueDate(state: State, tab: Actor): State {
    const { clock } = this.host
    const trueDate = this.#datedAt - (clock.steady() - clock.now())
    if (state.data === undefined || state.dataUpdatedAt < trueDate + DATE_TOLERANCE_MS) return state
    const isOwn = (hold: SharedHold): boolean =>
      hold.tab === tab && hold.ownDate === state.dataUpdatedAt
    return [...this.holds].some(isOwn) ? state : { ...state, dataUpdatedAt: trueDate }
  }

  /**
   * Restores `isInvalidated` after a write or an earlier fetch has cleared it, if another tab's
   * invalidation is still unsatisfied.
   */
  #keepInvalidation(): void {
    const { freshness, state } = this
    if (freshness.invalidatedAt === 0 || state.isInvalidated) return
    if (this.#actor) freshness.withdrawInvalidation(this.#actor)
    if (freshness.invalidatedAt > 0) this.state = { ...state, isInvalidated: true }
  }

  #ended(): void {
    if (!this.current) this.#requests?.ended()
    this.layers?.review()
    for (const { holder } of this.layers ? this.holds : []) holder.layers?.own?.review()
    this.reconsider()
  }

  /** Frees the request queue and the edits once they are unused, since most entries are idle. */
  #tidy(): void {
    if (this.#requests?.isOpen) return
    if (this.#requests?.isIdle) this.#requests = undefined
    // No refetch is coming for a tab whose overruled mutation has ended.
    if (!this.current && this.edits?.dropEnded()) this.announce()
    if (this.edits?.size === 0) this.edits = undefined
  }

  get #wanting(): Hold[] {
    return [...this.observingHolds, ...this.waiters.askers.map(({ hold }) => hold)]
  }

  #restamp(): void {
    this.history.stamp = this.host.stamps.next()
    this.host.store?.changed(this)
  }
}
