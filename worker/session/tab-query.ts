import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type { Intent, Outcome } from '../../shared/engine/handles.js'
import { queryHashOf, type PageRequest } from '../../shared/engine/pages.js'
import { NO_POLICY, resolveSetting, workerRunner, type Policy } from '../../shared/engine/policy.js'
import { EMPTY_STATE, isStaleAt, seedAction } from '../../shared/engine/state.js'
import type { Action, State } from '../../shared/engine/state.js'
import { assertArrayKey } from '../../shared/keys.js'
import { isChange } from '../../shared/wire/protocol.js'
import type {
  Delta,
  FirstSync,
  Provenance,
  QueryCommand,
  Ref,
  Replicated,
  Update,
  WireOutcome,
  WirePolicy,
} from '../../shared/wire/protocol.js'
import { fromWireState, toSparseState } from '../../shared/wire/state.js'
import type { CommandQueue, Stall } from '../cache/command-queue.js'
import { cutsShort, keepingLaterPages, lacksPage, startsWithPages } from '../cache/feeds.js'
import { outdate } from '../cache/outdate.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { SharedHold, SharedHolder } from '../cache/shared-hold.js'
import type { Tab } from '../host/members.js'
import type { Partition } from '../host/partition.js'
import { TabLayers } from '../layers/tab-layers.js'
import type { PendingEvent, UpdateSource } from './batch-sender.js'
import { decodePolicy } from './decode-policy.js'
import { firstSyncOf } from './first-sync.js'
import { Mirror } from './mirror.js'
import { TabFunctionProxy } from './tab-function-proxy.js'
import type { TabTime } from './tab-time.js'
import { cannotLeaveWorker } from './unshareable.js'

type Command<TType> = Extract<QueryCommand, { type: TType }>

/** How many of its keys that cannot be shared the worker remembers for a tab. */
const MAX_UNSHAREABLE = 1000

/**
 * Whether the command can run before the entry has loaded. It may be in a `rejoin`, which cannot
 * stall.
 */
function isSetUp({ type }: QueryCommand): boolean {
  return type === 'watch' || type === 'poll'
}

/** Removes the chunks of an interrupted stream, which will run again from its start. */
function withoutChunks(state: State, streamedFrom: number | undefined): State {
  if (streamedFrom === undefined) return state
  const { data } = state
  if (streamedFrom === 0 || !Array.isArray(data)) return EMPTY_STATE
  return { ...state, data: data.slice(0, streamedFrom) }
}

/** What a hold needs of its tab's session. */
export interface QuerySession extends Tab {
  readonly partition: Partition
  readonly time: TabTime
  readonly queue: Pick<CommandQueue, 'applied' | 'drain'>
  readonly isClosed: boolean
}

/** One tab's hold on one query: commands from the port go in, and updates for the port come out. */
export class TabQuery implements SharedHolder, UpdateSource {
  /** Made when the tab first has a function for the query. */
  functions: TabFunctionProxy | undefined
  readonly layers: TabLayers | undefined
  observers: number | undefined
  readonly #ref: Ref
  readonly #session: QuerySession
  readonly #hold: SharedHold
  readonly #mirror: Mirror
  readonly #firstSync: FirstSync
  #policy: Policy = NO_POLICY
  #cause: Action['type'] = 'setState'
  #hasSynced = false
  /** True if the tab found cached data, until that is counted as a saved request. */
  #foundData: boolean
  /** The outcome that the tab has yet to be sent. */
  #unsent: { outcome?: Outcome } | undefined
  #removedEvent: PendingEvent | undefined
  #leavesFor: Update['leavesFor']
  /** True if an updater in the tab may have mutated objects that the mirrored data shares. */
  #mayBeAltered = false

  constructor(session: QuerySession, command: Command<'hold'>) {
    const { ref, hash, key: packedKey, restore, isPassive = false, feed } = command
    const { partition, sender } = session
    const key = partition.serializer.unpack(packedKey)
    assertArrayKey(key)
    this.#ref = ref
    this.#session = session

    this.#mirror = new Mirror(partition)
    const copy = restore && { ...restore, data: this.#readWhole(restore.delta) }
    const page = command.page && (partition.serializer.unpack(command.page) as PageRequest)
    const hold = (this.#hold = partition.cache.hold(hash, key, session, this, page))
    hold.isPassive = this.entry.isResult = isPassive
    hold.hasOwnData = hold.hasRead = copy !== undefined
    if (partition.layers.isInUse && !page) {
      const onChange = (): void => void (this.entry.holds.has(hold) && sender.markChanged(this))
      this.layers = new TabLayers(session, hold, command, onChange)

      partition.layers.held(this.entry, this.layers)
    }
    if (command.policy) this.#policy = this.#toPolicy(command.policy)
    const whole = page ? partition.cache.get(queryHashOf(hash)) : this.entry
    if (whole) whole.isPaged ||= Boolean(feed ?? page)
    if (copy) this.#restore(copy)
    else if ([...partition.tabs].some((tab) => tab.unshareable.has(hash))) this.dismiss('tab')
    else if (feed && !isPassive && this.#hasMovedOn(feed)) this.dismiss('requests')
    if (command.wasInPage && this.entry.state.data !== undefined) this.entry.restamp()
    for (const tab of copy ? partition.tabs : [session]) tab.writes.resume(this.entry)
    if (restore?.isOverruled) session.writes.resume(this.entry, true)
    this.#foundData = !copy && this.entry.state.data !== undefined
    this.#firstSync = firstSyncOf(this.entry, partition.batches.intern)
    sender.markChanged(this)
  }

  get entry(): SharedEntry {
    return this.#hold.entry
  }

  handle(command: QueryCommand, seq: number): Stall | void {
    const hold = this.#hold
    const { writes, queue, isClosed } = this.#session
    if (!isClosed && !this.entry.isReadyFor(queue) && !isSetUp(command)) return {}
    if (this.#leavesFor) return
    // An earlier session applied this write. Take over its optimistic edit, if it was one.
    if (isChange(command) && writes.isRepeat(this.entry, seq)) return writes.resume(this.entry)
    hold.hasOwnData ||= isChange(command)
    switch (command.type) {
      case 'watch':
        this.#policy = this.#toPolicy(command.policy)
        this.observers = command.observers
        if (command.isActive) this.#countSaving(this.#policy)
        return hold.watch(command.isObserved, command.isActive)
      case 'poll': {
        const tick = (): void => hold.fetch({}, this.#policy)
        return hold.poll(command.id, command.poll && { ...command.poll, tick })
      }
      case 'fetch':
        return this.#fetch(command, seq)
      case 'cancel':
        return hold.cancel(command.options)
      case 'invalidate':
        return hold.invalidate()
      case 'outdate':
        return this.#outdate(command.drops)
      case 'layers':
        return this.layers?.handle(command)
      case 'resume':
        return hold.resume()
      case 'write':
        return this.#write(command, seq)
      case 'result':
        return this.#takeResult(command)
      case 'seed':
        return this.#seed(command, seq)
      case 'setState':
      case 'reset': {
        const state = fromWireState(command.state, this.#session.sender.decodeError)
        if (command.delta) {
          state.data = this.#readWhole(command.delta)
          this.#mirror.adopt(command.delta.version, state.data)
        }
        writes.record(this.entry, seq)
        return command.type === 'reset'
          ? hold.reset({ ...EMPTY_STATE, ...state })
          : hold.setState(state)
      }
    }
  }

  dismiss(level: 'requests' | 'tab'): void {
    this.#leavesFor ??= level
    this.#session.sender.markChanged(this)
  }

  release({ lingers, isUnshareable }: { lingers: boolean; isUnshareable?: boolean }): void {
    const { entry } = this
    this.functions?.close()
    if (isUnshareable) this.#stopSharing()
    const isUseless = (isUnshareable || this.#leavesFor) && entry.state.data === undefined
    this.#session.partition.cache.release(this.#hold, { lingers: lingers && !isUseless })
    this.#session.sender.forget(this)
  }

  /** Keeps other tabs from waiting for this one, which has stopped answering. */
  bypass(): void {
    if (!this.functions?.isAwaited || this.entry.holds.size === 1) return
    this.functions.answer(undefined)
    this.entry.reassignAttempt(this.#hold)
  }

  resync(): void {
    this.#mirror.distrust()
    this.layers?.resync()
    this.#hasSynced = false
    this.#session.sender.markChanged(this)
  }

  policy(): Policy {
    return this.#policy
  }

  changed(_state: State, action: Action): void {
    this.#cause = action.type
    this.#session.sender.markChanged(this)
  }

  /** Queues the outcome for the tab. If several pile up, only the last is sent. */
  settled(outcome: Outcome): void {
    this.#foundData = false
    if (this.#hold.isPassive) return
    if (this.#unsent) return void (this.#unsent.outcome = outcome)
    const unsent: { outcome?: Outcome } = (this.#unsent = { outcome })
    this.#emit(() => {
      if (this.#unsent === unsent) this.#unsent = undefined
      return (
        unsent.outcome && { type: 'settled', ref: this.#ref, outcome: this.#encode(unsent.outcome) }
      )
    })
  }

  removed(): void {
    if (this.#unsent) this.#unsent.outcome = undefined
    this.#emit((this.#removedEvent ??= () => ({ type: 'removed', ref: this.#ref })))
  }

  redo(seqs: number[], marks: Provenance['marks'], copy: unknown, merged: unknown): void {
    const { serializer } = this.#session.partition
    const packed = { copy: serializer.pack(copy), merged: serializer.pack(merged) }
    this.#emit(() => ({ type: 'redo', ref: this.#ref, seqs, marks, ...packed }))
  }

  takeUpdate(): Update {
    let state = this.entry.stateFor(this.#session)
    let delta: Delta | undefined
    try {
      delta = this.#mirror.catchUp(state.data)
    } catch (problem) {
      // The data cannot be serialized. A tab with its own function can still fetch it unshared.
      const run = this.entry.settingFor(this.#hold, 'run')
      if (run && run !== workerRunner(this.entry.registered)) this.#leavesFor ??= 'tab'
      state = { ...state, status: 'error', error: cannotLeaveWorker(this.entry.queryKey, problem) }
      delta = this.#mirror.catchUp(this.#mirror.data)
    }
    const firstSync = this.#hasSynced ? undefined : this.#firstSync
    this.#hasSynced = true
    const wireState = toSparseState(state, this.#session.sender.encodeError)
    const provenance = this.entry.history.describe(this.#session.id, this.#session.queue.applied)
    const streamedFrom = this.entry.current?.streamedFrom
    if (streamedFrom !== undefined) provenance.streamedFrom = streamedFrom
    const { time } = this.#session
    if (this.entry.since < time.since) provenance.since = time.toTab(this.entry.since)
    const update: Update = {
      ref: this.#ref,
      state: wireState,
      delta,
      cause: this.#cause,
      provenance,
    }
    if (firstSync) update.firstSync = firstSync
    if (this.entry.edits?.showsOwnData(this.#session.id)) update.isOverruled = true
    if (this.layers) update.layers = this.layers.describe(this.#mirror.data)
    if (this.entry.mergeBase) update.mayMerge = true
    if (this.#leavesFor) update.leavesFor = this.#leavesFor
    return update
  }

  /** Whether `maxPages` has dropped this tab's first page from the cached list. */
  #hasMovedOn({ start, maxPages }: NonNullable<Command<'hold'>['feed']>): boolean {
    const { entry } = this
    const isWindow = maxPages ?? entry.settingFor(this.#hold, 'maxPages')
    const isRestored = entry.isStored && !entry.isHeldBeyond(this.#session)
    const param = this.#session.partition.serializer.unpackLoosely(start)
    return Boolean(isWindow) && !isRestored && lacksPage(entry.state.data, param)
  }

  #prepare(intent: Intent): Intent {
    if (!this.#hold.isPassive) return intent
    if (this.#mayBeAltered) {
      this.#mayBeAltered = false
      this.#mirror.distrust()
      this.#session.sender.markChanged(this)
    }
    // Without persistence, an unshared cache that is empty would fetch, so refuse stale data.
    if (!intent.ifEmpty || this.entry.isStored) return intent
    return { ...intent, ifEmpty: false, ifStaleAt: this.entry.host.clock.now() }
  }

  #outdate(drops: boolean): void {
    const action = { type: drops ? 'remove' : 'write' } as const
    this.#mayBeAltered = true
    outdate(this.#session.partition, action, [this.entry])
    this.#outdatePages(action)
    const { queryKey, queryHash, isPaged } = this.entry
    if (isPaged)
      this.#session.partition.store?.applyToStored(action, { queryKey, exact: true }, queryHash)
  }

  #outdatePages(action: BulkAction): void {
    const { partition } = this.#session
    const { queryKey, queryHash } = this.entry
    const pages = partition.cache.findPages({ queryKey, exact: true }, queryHash)
    outdate(partition, action, pages)
    this.entry.isPaged ||= pages.length > 0
  }

  /**
   * Moves the query into each tab at once, since every tab's result would fail to serialize too.
   */
  #stopSharing(): void {
    const { entry } = this
    const { unshareable } = this.#session
    unshareable.add(entry.queryHash)
    if (unshareable.size > MAX_UNSHAREABLE) unshareable.delete(unshareable.values().next().value!)
    entry.keepUntil = 0
    for (const { holder } of entry.holds) holder.dismiss?.('tab')
    entry.discardFetch()
  }

  #countSaving(policy: Policy): void {
    if (!this.#foundData) return
    const { state, registered, host } = this.entry
    const staleTime = resolveSetting('staleTime', policy, registered)
    if (isStaleAt(state, staleTime, host.clock.now())) return
    host.timeline.counters.saved++
    this.#foundData = false
  }

  #restore({ state, delta, provenance, data }: Replicated & { data: unknown }): void {
    const { partition, sender, time } = this.#session
    this.#mirror.adopt(delta.version, data)
    const since = Math.min(time.since, time.fromTab(provenance.since ?? Infinity))
    const isCleared = time.broughtCleared() || time.broughtCleared(since)
    if (isCleared) return data === undefined ? undefined : this.removed()
    this.#hold.ownDate = state.dataUpdatedAt
    const copy = { data, ...fromWireState(state, sender.decodeError) }
    // A page's timestamps run ahead of this worker's if the date was set back in between.
    const { basis = provenance.stamp, writes } = provenance
    const isOlder = !writes && time.fromTab(basis) < Math.min(basis, this.entry.history.basis)
    this.entry.restore(
      withoutChunks(copy, provenance.streamedFrom),
      isOlder ? { ...provenance, isFromPage: false } : provenance,
      Math.max(since, partition.state.clear?.time ?? 0),
    )
    if (
      time.mayHaveGap &&
      data !== undefined &&
      partition.definitions.isInvalidatedByOutbox(this.entry.queryKey)
    )
      this.entry.invalidate(undefined)
  }

  #toPolicy(wire: WirePolicy): Policy {
    this.entry.learnFrom(wire)
    const { entry } = this
    const { partition, sender } = this.#session
    return decodePolicy(wire, entry.registered, partition.serializer, () => {
      this.functions ??= new TabFunctionProxy(
        this.#ref,
        entry.queryKey,
        sender,
        partition.serializer,
      )
      if (this.layers) this.functions.hasLayers ??= () => entry.layers?.isEmpty === false
      return this.functions
    })
  }

  #fetch({ intent, policy: wire }: Command<'fetch'>, seq: number): void {
    const policy = this.#toPolicy(wire)
    const { functions } = this
    const { begunAt } = intent
    this.#countSaving(policy)
    // If nothing has changed since the tab began its own request, an attempt that starts during
    // this call may take that request over.
    if (functions && begunAt && this.#session.time.changeSince(begunAt) === undefined)
      functions.adopts = true
    this.#hold.fetch(this.#prepare(intent), policy, (outcome) =>
      this.#emit(() => ({ type: 'fetched', ref: this.#ref, seq, outcome: this.#encode(outcome) })),
    )
    if (functions) functions.adopts = undefined
  }

  #seed(command: Command<'seed'>, seq: number): void {
    const { entry } = this
    const { sender, writes, time } = this.#session
    const { begunAt, updatedAt, delta } = command
    const data = this.#readWhole(delta)
    const action = seedAction(entry.state, { ...command, data })
    const missed = begunAt && time.changeSince(begunAt)
    this.#hold.ownDate = updatedAt
    sender.markChanged(this)
    if (missed === 'clear') return this.#hold.isPassive ? undefined : this.removed()
    if (!action) return
    // Server-rendered data has only the first page, and must not truncate another tab's list.
    const list = entry.state.data
    if (cutsShort(data, list) && entry.isHeldBeyond(this.#session)) {
      return startsWithPages(list, data) ? undefined : this.dismiss('requests')
    }
    writes.record(entry, seq)
    this.#mirror.adopt(delta.version, data)
    entry.change(this.#session, action)
    if (command.isDated && list === undefined) {
      entry.history.replaced(Math.min(updatedAt, entry.host.clock.now()))
    }
    if (begunAt) {
      const { stamps, timeline, clock } = entry.host
      const begunAgoMs = clock.steady() - time.fromTab(begunAt)
      entry.freshness.begunAt = stamps.next()
      timeline.recordFinished(
        entry.queryHash,
        updatedAt,
        Math.max(0, begunAgoMs - (clock.now() - updatedAt)),
      )
    }
    if (missed) entry.invalidate(undefined)
    // Another tab may cancel the fetch under way, which must not revert this data.
    if (entry.holds.size > 1) entry.keepThroughCancel()
  }

  #write(command: Command<'write'>, seq: number): Stall | void {
    const { delta, updatedAt, isNoop, isEdit, isUpdater = false, sentAs } = command
    const { partition, queue, isClosed } = this.#session
    if (sentAs?.some((mark) => this.entry.history.hasApplied(...mark))) return
    if (!isClosed && !partition.turns.mayWrite(this.entry, queue)) return {}
    const read = this.#mirror.read(delta, this.entry.state.data)
    if (!read) {
      this.#session.writes.markNoSnapshot(this.entry)
      if (!isClosed) return this.#lostRace()
      // The updater is gone with its tab and cannot be rerun, so refetch from the server.
      return partition.invalidate([this.entry])
    }
    if (isNoop && isEdit) this.#session.writes.resume(this.entry, true)
    if (isNoop) return
    this.#session.writes.recordWrite(this.entry, seq)
    for (const mark of sentAs ?? []) this.entry.history.mark(...mark)
    this.#mirror.adopt(delta.version, read.data)
    const { entry } = this
    const { before } = entry.edits?.get(this.#session.id)?.change ?? {}
    const isShared = entry.isHeldBeyond(this.#session)
    const data = isShared ? keepingLaterPages(read.data, before, entry.state.data) : read.data
    this.#hold.write({ compute: () => data, isUpdater, updatedAt })
    entry.mergeBase?.writtenBy(this.#session.id, seq)
    if (entry.isPaged) this.#outdatePages({ type: 'write' })
  }

  #takeResult({ lease, delta, updatedAt }: Command<'result'>): Stall | void {
    if (!this.functions?.liveAttempt(lease)) return
    const read = this.#mirror.read(delta, this.entry.state.data)
    if (!read) return this.#session.isClosed ? undefined : this.#lostRace()
    this.#mirror.adopt(delta.version, read.data)
    this.functions?.takeAttempt(lease)?.resolve(read.data, updatedAt)
  }

  #lostRace(): Stall {
    this.#session.sender.markChanged(this)
    return { contested: this.entry }
  }

  #readWhole({ version, patch }: Delta): unknown {
    return this.#mirror.read({ version, patch }, undefined)?.data
  }

  #encode(outcome: Outcome): WireOutcome {
    return this.#session.sender.encodeOutcome(this.entry.queryKey, outcome, this.#mirror.data)
  }

  #emit(event: PendingEvent): void {
    if (this.entry.holds.has(this.#hold) && !this.#leavesFor) this.#session.sender.emit(event)
  }
}
