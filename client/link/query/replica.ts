import type { BulkAction } from '../../../shared/engine/bulk-action.js'
import type { Intent, OnOutcome, Poll, QueryHandle, Write } from '../../../shared/engine/handles.js'
import type { PageRequest } from '../../../shared/engine/pages.js'
import { intendsFetch } from '../../../shared/engine/plan-fetch.js'
import { NO_POLICY, resolveSetting, type Policy } from '../../../shared/engine/policy.js'
import { EMPTY_STATE, seedAction, withData } from '../../../shared/engine/state.js'
import type { Action, Seed, State } from '../../../shared/engine/state.js'
import type { CancelOptions } from '../../../shared/errors.js'
import type { Key } from '../../../shared/keys.js'
import { shallowEqual } from '../../../shared/objects.js'
import { isEqual } from '../../../shared/patch/equal.js'
import type { FirstSync, QueryCommand, Ref, WirePolicy } from '../../../shared/wire/protocol.js'
import type { SharedLayers } from '../../layers/shared-layers.js'
import type { Lazy } from '../command-stream.js'
import { encodePolicy } from '../tab-functions.js'
import type { ReplicaHolder } from '../types.js'
import { plainFetchMeta, type Wire } from '../wire.js'
import { Demand } from './demand.js'
import { Lease } from './lease.js'
import { OwnView } from './own-view.js'
import { PendingWrites, type Replay } from './pending-writes.js'
import { predictCancel, predictFetch, predictInvalidate, type Prediction } from './predictions.js'
import { moveOut, moveToThread, refuse } from './replica-departure.js'
import { advance, ReplicaWriter } from './replica-writer.js'

/** Matches no version of the worker's, so whatever is based on it is sent again. */
const UNNAMED = 0.5

/** For a passive replica: the tab keeps its own state, and only asks for results, or one `page`. */
export interface PassiveTerms {
  page?: PageRequest
  /** True if the tab's own query still shows optimistic layers from before a fallback. */
  hasLayers?: boolean
}

/**
 * This tab's hold on one shared query. Each call sends a command, and shows its expected effect at
 * once. Most queries are at rest, so each helper is made when it is first needed.
 *
 * replica-updates.ts takes in the worker's answers, replica-holds.ts sets up the hold with each
 * worker, and replica-departure.ts moves the query out of the shared cache.
 */
export class Replica implements QueryHandle, Lazy {
  readonly pending: PendingWrites
  firstSync: FirstSync | undefined
  /** True while the holder has yet to be told of `firstSync`. */
  owesFirstSync = false
  /** How many writes this tab has made to the query. */
  writeCount = 0
  isObserved = false
  /** Set once the query has left the shared cache. Its last writes may still be under way. */
  local: QueryHandle | undefined
  /** True once the tab has released the query, and wants no more fetches. */
  hasLeft = false
  /** While set, the holder is told of no change. */
  isMuted = false
  /** True if the tab was disconnected, and so may have missed an invalidation. */
  wasAway = false
  /** True if a cache in the tab's own page has held the query. */
  wasInPage: boolean | undefined
  /**
   * True while the worker may still merge in older data, and ask this tab to rerun its updaters.
   */
  mayMerge = false
  /** The options that were sent with the `hold` command. */
  heldWith: WirePolicy | undefined
  /** The last `watch` command sent, which reports the observers and the options. */
  lastWatch: QueryCommand | undefined
  /** The `seq` of the last command that may end this tab's attempt, or change the data under it. */
  lastChange = 0
  demand: Demand | undefined
  writer: ReplicaWriter | undefined
  lease: Lease | undefined
  view: OwnView | undefined
  layers: SharedLayers | undefined

  constructor(
    readonly ref: Ref,
    readonly hash: string,
    readonly key: Key,
    readonly wire: Wire,
    readonly holder: ReplicaHolder,
    readonly passive?: PassiveTerms,
  ) {
    const { state, provenance } = holder.journal?.copy ?? {}
    // Keep an error from before the join out of the predicted shared state: it is the tab's own.
    const isBlank = holder.state.data === undefined && !(holder.journal && holder.state.error)
    const blank = isBlank ? holder.state : EMPTY_STATE
    this.pending = new PendingWrites(state ?? blank, provenance)
  }

  get isFetching(): boolean {
    return this.pending.head.state.fetchStatus !== 'idle'
  }

  /** What this tab shows. */
  get state(): State {
    const { state } = this.pending.head
    const isDamaged = this.wire.errors.isDamaged(state.error ?? state.fetchFailureReason)
    return this.view || isDamaged ? this.ownView.state : state
  }

  get ownView(): OwnView {
    return (this.view ??= new OwnView(this))
  }

  get ownWriter(): ReplicaWriter {
    return (this.writer ??= new ReplicaWriter(this))
  }

  get ownLease(): Lease {
    return (this.lease ??= new Lease(this))
  }

  watch(isObserved: boolean): void {
    this.isObserved = isObserved
    this.sendChanges()
  }

  /** Call when the holder's options, or whether it is active, may have changed. */
  touch(): void {
    this.wire.commands.sendLater(this)
  }

  sendChanges(): void {
    if (this.local) return
    const { ref, isObserved, holder, lastWatch } = this
    const policy = this.encode(holder.policy())
    if (!lastWatch && !isObserved && policy === this.heldWith) return
    const watch: QueryCommand = {
      type: 'watch',
      ref,
      isObserved,
      isActive: holder.isActive(),
      observers: holder.countObservers(),
      policy,
    }
    if (!isEqual(watch, lastWatch)) this.wire.commands.send((this.lastWatch = watch))
  }

  poll(id: number, poll: Poll | undefined): void {
    this.wire.tabState.syncPresence()
    this.wire.commands.send((this.demand ??= new Demand()).setPoll(this.ref, id, poll))
  }

  fetch(intent: Intent, policy: Policy, done?: OnOutcome): void {
    const { wire } = this
    // While the tab shows its own optimistic write, judge staleness here: the worker's data
    // differs.
    const own = this.view?.edit && this.state
    if (own && !intendsFetch(intent, own, resolveSetting('staleTime', policy, NO_POLICY))) {
      return done?.({ ok: true, data: own.data, skipped: true })
    }
    if (own) intent = { ...intent, ifStaleAt: undefined, ifEmpty: undefined }
    wire.tabState.syncPresence()
    const command = {
      type: 'fetch',
      ref: this.ref,
      intent: intent.meta ? { ...intent, meta: plainFetchMeta(intent.meta) } : intent,
      policy: this.encode(policy),
    } as const
    const seq = wire.commands.send(command)
    ;(this.demand ??= new Demand()).request(seq, { intent, policy, done, command })
    if (intent.cancelRefetch) this.lastChange = seq
    this.#predict(seq, predictFetch(intent, policy, wire.tab.isOnline()))
  }

  cancel({ revert, silent }: CancelOptions): void {
    const command = { type: 'cancel', ref: this.ref, options: { revert, silent } } as const
    this.#cancelled(this.wire.commands.send(command), command.options)
  }

  /** Tells the worker that the tab has written to its own state or, with `drops`, emptied it. */
  outdate(drops: boolean): void {
    if (!this.local) this.wire.commands.send({ type: 'outdate', ref: this.ref, drops })
  }

  /** Shows this error, in this tab alone, until the shared query is fetched or gets other data. */
  showError(state: State): void {
    this.ownView.keptError = state
    this.show({ type: 'error', error: state.error })
  }

  invalidate(): void {
    const seq = this.wire.commands.send({ type: 'invalidate', ref: this.ref })
    this.#predict(seq, predictInvalidate)
  }

  resume(): void {
    this.wire.commands.send({ type: 'resume', ref: this.ref })
  }

  write({ updatedAt = Date.now(), isUpdater, compute: change }: Write): unknown {
    const shared = this.pending.head.state.data
    const { view } = this
    const previous = view?.edit ? view.edit.data : shared
    const data = change(previous)
    if (data === undefined && !isUpdater) return undefined
    if (data !== undefined) this.writeCount++
    if (view?.edit && data !== undefined) view.edit = withData(view.edit, data, updatedAt)
    const isEdit = data !== undefined && previous !== undefined && this.wire.tab.isMutating()
    // An updater that was written for data must not run on a query that another tab has emptied.
    const needsData = isUpdater && (isEdit || view?.edit)
    const compute = needsData
      ? (base: unknown) => (base === undefined ? base : change(base))
      : change
    const write = { isUpdater, compute, updatedAt }
    this.#share(
      { type: 'success', data, dataUpdatedAt: updatedAt, manual: true },
      (writer) => writer.write(write, view?.edit ? compute(shared) : data, isEdit),
      (local) => local.write({ ...write, compute: () => data }),
    )
    return data
  }

  seed(seed: Seed): void {
    this.#share(
      seedAction(this.pending.head.state, seed),
      (writer) => writer.seed(seed),
      (local) => local.seed(seed),
    )
  }

  setState(state: Partial<State>): void {
    this.#share(
      { type: 'setState', state },
      (writer) => writer.setState('setState', state),
      (local) => local.setState(state),
    )
  }

  reset(state: State): void {
    this.#dropView()
    this.#share(
      { type: 'setState', state },
      (writer) => writer.setState('reset', state),
      (local) => local.reset(state),
    )
  }

  release(): void {
    this.leave({ lingers: false })
  }

  /** Ends the hold, and moves the query to this thread without its fetch. */
  leave({ lingers }: { lingers: boolean }): void {
    if (this.local) return
    this.hasLeft = true
    moveOut(this, { ...this.state, fetchStatus: 'idle' }, { lingers })
    this.demand?.answerAll(undefined)
  }

  /** Ends the hold, and goes on in this thread. */
  fallBack(options?: { sharesRequests: boolean }): void {
    if (!this.local) moveToThread(this, this.state, { lingers: true, ...options })
  }

  /** Shows what the bulk action with this `seq` is expected to do here. */
  predictBulkAction(seq: number, action: BulkAction, willFetch: boolean | undefined): void {
    if (action.type === 'invalidate') this.#predict(seq, predictInvalidate)
    else this.lastChange = seq
    if (action.type === 'cancel') this.#cancelled(seq, action.options)
    if (action.type === 'reset' && !this.local) {
      this.#dropView()
      this.addPending(seq, () => ({ state: EMPTY_STATE, version: UNNAMED }))
      this.show({ type: 'setState', state: EMPTY_STATE })
    }
    if (!willFetch || !('cancelRefetch' in action)) return
    const intent = { cancelRefetch: action.cancelRefetch }
    this.#predict(seq, predictFetch(intent, this.holder.policy(), this.wire.tab.isOnline()))
  }

  /** The effect of `replay` shows until the worker has acknowledged the command `seq`. */
  addPending(seq: number, replay: Replay): void {
    this.pending.add(seq, replay)
    this.wire.awaitAcknowledgement(this)
  }

  /** Tells the holder of the state, if that has changed. */
  show(action: Action): void {
    if (this.local || this.isMuted) return
    const { state, holder } = this
    const isBlank = state.data === undefined && state.dataUpdateCount === 0
    const seed = isBlank && state.status === 'pending' && holder.initialSeed()
    // Seed an empty query again: with `initialData`, its type promises that it always has data.
    if (seed) this.seed(seed)
    else if (!shallowEqual(state, holder.state)) holder.changed(state, action)
  }

  encode(policy: Policy): WirePolicy {
    return encodePolicy(this.wire, policy, () => this.ownLease.functions)
  }

  #cancelled(seq: number, options: CancelOptions): void {
    this.lastChange = seq
    this.view?.cancel(this.passive ? undefined : this.state.data)
    this.#predict(seq, predictCancel(options))
    this.show({ type: 'setState', state: { fetchStatus: 'idle' } })
  }

  #dropView(): void {
    this.view?.cancel(undefined)
    this.view = undefined
  }

  #share(
    action: Action | undefined,
    send: (writer: ReplicaWriter) => void,
    doHere: (local: QueryHandle) => void,
  ): void {
    try {
      if (!this.local) send(this.ownWriter)
    } catch (problem) {
      refuse(this, problem)
    }
    if (this.local) return doHere(this.local)
    this.lastChange = this.wire.commands.lastSeq
    if (action) this.show(action)
  }

  #predict(seq: number, prediction: Prediction): void {
    if (this.local) return
    const { holder } = this
    const action = prediction(this.pending.head.state)
    this.addPending(seq, (head) => advance(head, prediction(head.state)))
    if (action) this.show(action)
    const isPaused = action?.type === 'fetch' && holder.state.fetchStatus === 'paused'
    if (isPaused && !this.local && !this.isMuted) holder.changed(holder.state, { type: 'pause' })
  }
}
