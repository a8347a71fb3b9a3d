import type { CancelOptions } from '../../../shared/errors.js'
import { intendsFetch } from '../../../shared/engine/handles.js'
import type {
  Intent,
  OnOutcome,
  Outcome,
  Poll,
  QueryHandle,
  Write,
} from '../../../shared/engine/handles.js'
import { partialMatchKey, type Key } from '../../../shared/keys.js'
import { shallowEqual } from '../../../shared/objects.js'
import { PatchMismatch } from '../../../shared/patch/apply.js'
import { diff } from '../../../shared/patch/diff.js'
import type { PageRequest } from '../../../shared/engine/pages.js'
import { NO_POLICY, resolveSetting, type Policy } from '../../../shared/engine/policy.js'
import {
  EMPTY_STATE,
  plant,
  withData,
  type Action,
  type Seed,
  type State,
} from '../../../shared/engine/state.js'
import type { FirstSync, QueryCommand, Ref, RefEvent } from '../../../shared/wire/protocol.js'
import type { BulkAction, Unsaved, Update, WireOutcome } from '../../../shared/wire/protocol.js'
import type { SharedLayers } from '../../layers/shared-layers.js'
import type { Lazy, Numbered } from '../command-stream.js'
import { Copy } from './copy.js'
import { Demand } from './demand.js'
import { Journal, journals } from '../fallback/journal.js'
import { PendingWrites } from './pending-writes.js'
import { TabFunctions } from '../tab-functions.js'
import { OwnView } from './own-view.js'
import { describeChange, predictCancel, predictFetch, predictInvalidate } from './predictions.js'
import type { Prediction } from './predictions.js'
import { advance, ReplicaWriter } from './replica-writer.js'
import type { Move, SharedHandle, ReplicaHolder } from '../types.js'
import { warnLocal } from './warn-local.js'
import { decodeOutcome, plainFetchMeta, type Wire } from '../wire.js'

/** Matches no version of the worker's, so whatever is based on it is sent again. */
const UNNAMED = 0.5

type Departure = Move & { lingers: boolean }

/** For a hold that only asks for results. With `page`, it is on that one page. */
export interface PassiveTerms {
  page?: PageRequest
  /** The tab's own query shows layers from before a fallback. */
  hasLayers?: boolean
}

/** This tab's hold on one shared query. Each call shows its expected effect at once. */
export class Replica implements SharedHandle, Lazy {
  firstSync: FirstSync | undefined
  writeCount = 0
  /** Set once the query has left the shared cache. Its last writes may still be under way. */
  local: QueryHandle | undefined
  readonly copy: Copy
  readonly #key: Key
  readonly #wire: Wire
  readonly #holder: ReplicaHolder
  readonly #pending: PendingWrites
  readonly #writer: ReplicaWriter
  readonly #functions: TabFunctions
  readonly #demand = new Demand()
  readonly #onPending: (replica: Replica) => void
  #lastWatch: QueryCommand | undefined
  #cause: Action['type'] = 'setState'
  #owesFirstSync = false
  #hasLeft = false
  #wasAway: boolean
  #workersLost = 0
  #mayMerge: boolean | undefined
  #keepsUpdaters = false
  #layers: SharedLayers | undefined
  readonly #passive: PassiveTerms | undefined
  readonly #wasInPage: boolean | undefined
  #view: OwnView | undefined
  #leavesFor: Update['leavesFor']
  /** The last command that may end this tab's attempt, or change what it is made on. */
  #lastChange = 0
  /** Whether the attempt's result will become the state as it is, if the data stays as it is. */
  #lease: { isPlain: boolean; addsPageTo: number | undefined } | undefined

  /** `onPending` is called for each command whose acknowledgement the replica needs. */
  constructor(
    readonly ref: Ref,
    readonly hash: string,
    key: Key,
    wire: Wire,
    holder: ReplicaHolder,
    onPending: (replica: Replica) => void,
    passive?: PassiveTerms,
  ) {
    this.#passive = passive
    this.#key = key
    this.#wire = wire
    this.#holder = holder
    this.#onPending = onPending
    const { copy, wasInPage } = journals.get(holder) ?? {}
    const { state, provenance } = copy ?? {}
    this.#wasInPage = wasInPage
    this.#wasAway = copy !== undefined
    this.#pending = new PendingWrites(
      state ?? (holder.state.data === undefined ? holder.state : EMPTY_STATE),
    )
    this.copy = new Copy(wire, this.#pending)
    this.copy.provenance = provenance
    this.#writer = new ReplicaWriter(ref, key, wire, this.#pending, this.copy)
    this.#functions = new TabFunctions(ref, wire, holder.run, (lease, outcome) => {
      if (outcome.ok) this.#sendResult(lease, outcome.data)
      else wire.errors.warnIfDamaged(key, outcome.error, true)
    })
  }

  get isSettled(): boolean {
    return this.#pending.isSettled
  }

  get awaitsView(): boolean {
    return this.#layers?.isAwaited === true
  }

  get isFetching(): boolean {
    return this.#pending.head.state.fetchStatus !== 'idle'
  }

  /** Takes the hold, and offers the data that the query was built with. */
  open(): void {
    const { state } = this.#holder
    const { data, dataUpdatedAt: updatedAt, dataUpdateCount: updateCount, isInvalidated } = state
    const initial = this.#holder.initialSeed()
    const journal = journals.get(this.#holder)
    journals.delete(this.#holder)
    try {
      // A copy goes with the link's first message.
      if (!journal?.copy) this.#wire.commands.send(this.#holdCommand())
      this.touch()
      if (journal) return this.#replay(journal)
      if (data === undefined) return
      const hydrated = { data, updatedAt, isDated: true, updateCount, isInvalidated }
      this.#writer.seed(initial?.data === data ? initial : hydrated)
      this.#onPending(this)
    } catch (problem) {
      warnLocal(this.#key, problem)
      this.#wire.tabState.watchInvalidations()
      this.#moveOut(state, { lingers: true })
    }
  }

  watch(isObserved: boolean): void {
    this.#demand.isObserved = isObserved
    this.sendChanges()
  }

  touch(): void {
    this.#wire.commands.sendLater(this)
  }

  sendChanges(): void {
    if (this.local) return
    const watch: QueryCommand = {
      type: 'watch',
      ref: this.ref,
      isObserved: this.#demand.isObserved,
      isActive: this.#holder.isActive(),
      observers: this.#holder.countObservers(),
      policy: this.#functions.encode(this.#holder.policy()),
    }
    if (shallowEqual(watch, this.#lastWatch) || !diff(this.#lastWatch, watch)) return
    this.#wire.commands.send((this.#lastWatch = watch))
  }

  poll(id: number, poll: Poll | undefined): void {
    this.#wire.tabState.syncPresence()
    this.#wire.commands.send(this.#demand.setPoll(this.ref, id, poll))
  }

  fetch(intent: Intent, policy: Policy, done?: OnOutcome): void {
    const wire = this.#wire
    // The worker would judge by data that this tab does not show.
    const own = this.#view?.edit && this.#state
    if (own && !intendsFetch(intent, own, resolveSetting('staleTime', policy, NO_POLICY))) {
      return done?.({ ok: true, data: own.data, skipped: true })
    }
    if (own) intent = { ...intent, ifStaleAt: undefined, ifEmpty: undefined }
    wire.tabState.syncPresence()
    const command = {
      type: 'fetch',
      ref: this.ref,
      intent: { ...intent, meta: intent.meta && plainFetchMeta(intent.meta) },
      policy: this.#functions.encode(policy),
    } as const
    const seq = wire.commands.send(command)
    this.#demand.request(seq, { intent, policy, done, command })
    if (intent.cancelRefetch) this.#lastChange = seq
    this.#predict(seq, predictFetch(intent, policy, wire.tab.isOnline()))
  }

  cancel({ revert, silent }: CancelOptions): void {
    const command = { type: 'cancel', ref: this.ref, options: { revert, silent } } as const
    this.#cancelled(this.#wire.commands.send(command), command.options)
  }

  /** The tab has written to its own query, or with `drops` emptied it. */
  outdate(drops: boolean): void {
    if (!this.local) this.#wire.commands.send({ type: 'outdate', ref: this.ref, drops })
  }

  showError(state: State): void {
    this.#ownView.keptError = state
    this.#show({ type: 'error', error: state.error })
  }

  invalidate(): void {
    const seq = this.#wire.commands.send({ type: 'invalidate', ref: this.ref })
    this.#predict(seq, predictInvalidate)
  }

  resume(): void {
    this.#wire.commands.send({ type: 'resume', ref: this.ref })
  }

  write({ updatedAt = Date.now(), ...change }: Write): unknown {
    const shared = this.#pending.head.state.data
    const view = this.#view
    const previous = view?.edit ? view.edit.data : shared
    const data = change.compute(previous)
    if (data === undefined && !change.isUpdater) return undefined
    if (data !== undefined) this.writeCount++
    if (view?.edit && data !== undefined) view.edit = withData(view.edit, data, updatedAt)

    const isEdit = data !== undefined && previous !== undefined && this.#wire.tab.isMutating()
    // An updater that was written for data must not run on a query that another tab has emptied.
    const needsData = change.isUpdater && (isEdit || view?.edit)
    const compute = (base: unknown): unknown =>
      needsData && base === undefined ? undefined : change.compute(base)
    const write = { ...change, compute, updatedAt }
    const keepEdit = (seq: number): void => this.#ownView.keepEdit(seq)
    this.#share(
      { type: 'success', data, dataUpdatedAt: updatedAt, manual: true },
      () =>
        this.#writer.write(
          write,
          view?.edit ? compute(shared) : data,
          isEdit ? keepEdit : undefined,
        ),
      (local) => local.write({ ...write, compute: () => data }),
    )
    return data
  }

  seed(seed: Seed): void {
    this.#share(
      plant(this.#pending.head.state, seed),
      () => this.#writer.seed(seed),
      (local) => local.seed(seed),
    )
  }

  setState(state: Partial<State>): void {
    this.#share(
      { type: 'setState', state },
      () => this.#writer.setState('setState', state),
      (local) => local.setState(state),
    )
  }

  reset(state: State): void {
    this.#dropView()
    this.#share(
      { type: 'setState', state },
      () => this.#writer.setState('reset', state),
      (local) => local.reset(state),
    )
  }

  leave({ lingers }: { lingers: boolean }): void {
    if (this.local) return
    this.#hasLeft = true
    this.#moveOut({ ...this.#state, fetchStatus: 'idle' }, { lingers })
    this.#demand.answerAll(undefined)
  }

  /** Shows what the bulk action with this `seq` is expected to do here. */
  predictBulkAction(seq: number, action: BulkAction, willFetch: boolean | undefined): void {
    if (action.type === 'invalidate') this.#predict(seq, predictInvalidate)
    else this.#lastChange = seq
    if (action.type === 'cancel') this.#cancelled(seq, action.options)
    if (action.type === 'reset' && !this.local) {
      this.#dropView()
      this.#pending.add(seq, () => ({ state: EMPTY_STATE, version: UNNAMED }))
      this.#onPending(this)
      this.#show({ type: 'setState', state: EMPTY_STATE })
    }
    if (!willFetch || !('cancelRefetch' in action)) return
    const intent = { cancelRefetch: action.cancelRefetch }
    this.#predict(seq, predictFetch(intent, this.#holder.policy(), this.#wire.tab.isOnline()))
  }

  /** The first step of a batch. Throws `PatchMismatch` if this tab's copy is not the worker's. */
  confirm(update: Update): void {
    const { cause, firstSync } = update
    this.#leavesFor ??= update.leavesFor
    if (update.isOverruled) this.#ownView.keepEdit()
    if (this.#view) this.#view.isOverruled = update.isOverruled === true
    try {
      this.copy.takeIn(update)
      const { layerCode } = this.#wire
      if (layerCode && (update.layers ?? this.#holder.overlay)) {
        this.#layers ??= new layerCode.SharedLayers(this.#wire, this.#pending, this.#holder)
      }
      this.#layers?.takeIn(update.layers)
    } catch (problem) {
      if (problem instanceof PatchMismatch) throw problem
      // The data is of a class that this tab cannot make.
      return this.refuse(problem)
    }
    this.#cause = cause
    // The update that ends the wait for late copies comes with the call for the updaters.
    this.#keepsUpdaters = Boolean(this.#mayMerge || update.mayMerge)
    this.#mayMerge = update.mayMerge
    this.#owesFirstSync ||= !!firstSync && !this.firstSync
    this.firstSync ??= firstSync
  }

  /** The second step, taken by all replicas before any of them calls a listener. */
  rebase(applied: number): void {
    this.#pending.rebase(Math.max(applied, this.copy.ownMark))
    this.#view?.acknowledge(applied)
    this.#writer.acknowledge(applied, this.#keepsUpdaters)
  }

  /** The third step. */
  publish(wasRemoved: boolean): void {
    if (this.local) return
    if (this.#leavesFor) {
      const sharesRequests = this.#leavesFor === 'requests'
      return this.#goOn(this.#holder.state, { lingers: true, sharesRequests })
    }
    const { error, fetchStatus } = this.#pending.head.state
    this.#wire.errors.warnIfDamaged(this.#key, error, false)
    const isOwed = fetchStatus === 'idle' && this.#wire.errors.isDamaged(error)
    if (isOwed && (this.#demand.isAwaited || this.#holder.isActive()))
      this.#ownView.tryInstead(error)
    const state = this.#state
    // Data here means that somebody has written since the removal.
    const isGone = wasRemoved && state.data === undefined
    if (isGone && !this.#demand.isObserved) this.#holder.removed()
    const hasPaused = state.fetchStatus === 'paused' && this.#holder.state.fetchStatus !== 'paused'
    // The tab may have come online while this news was on its way, and found nothing to resume.
    if (hasPaused && !this.local && this.#wire.tab.isOnline()) this.resume()
    const isOutdated = this.#wasAway && state.isInvalidated && !this.#holder.state.isInvalidated
    this.#wasAway = false
    if (!this.local) this.#layers?.publish(this.#writer.isWriting)
    if (this.#layers?.isOver) this.#layers = undefined
    this.#show(describeChange(this.#cause, state))
    this.#holder.overlay?.refresh()
    // The invalidation found no observer here to refetch for.
    if (isOutdated && !this.isFetching && !this.local && this.#holder.isActive())
      this.fetch({}, this.#holder.policy())
    if (this.#owesFirstSync && !this.local) {
      this.#owesFirstSync = false
      if (this.firstSync?.registered) this.touch()
      this.#holder.firstSynced()
    }
    if (isGone && this.#demand.isObserved && !this.local) this.#holder.removed()
  }

  /** The last step. */
  handle(event: RefEvent): void {
    if (this.local) return
    switch (event.type) {
      case 'fetched':
        return this.#withOutcome(event, (outcome) => this.#demand.answer(event.seq, outcome))
      case 'settled':
        return this.#withOutcome(event, (outcome) => this.#holder.settled(outcome))
      case 'run': {
        const { fetchMore, untilUnchanged } = event.fetchMeta ?? {}
        const { dataUpdateCount } = this.#pending.head.state
        this.#lease = {
          isPlain: !untilUnchanged && !event.hasLayers,
          addsPageTo: fetchMore && dataUpdateCount,
        }
        return this.#functions.handle(event)
      }
      case 'redo': {
        const write = this.#writer.redo(event)
        return void (write && this.write(write))
      }
      case 'removed':
      case 'layered':
      case 'progress':
        return
      default:
        return this.#functions.handle(event)
    }
  }

  lost(): void {
    this.#workersLost++
    this.#wasAway = true
    if (this.#holder.overlay) this.#holder.overlay.wasCutOff = true
    this.#layers?.lost()
    this.#functions.abort()
  }

  /** Gives the next worker this tab's copy, and what the tab wants of the query. */
  recap(): QueryCommand[] {
    const { ref } = this
    const restore = this.copy.handOn()

    if (!restore) return []
    return [
      {
        ...this.#holdCommand(),
        restore: { ...restore, isOverruled: this.#view?.isOverruled },
      },
      ...(this.#lastWatch ? [this.#lastWatch] : []),
      ...this.#demand.pollCommands(ref),
    ]
  }

  unanswered(): Numbered[] {
    return this.#demand.unanswered(this.#wire.commands.applied)
  }

  /** Makes the pending writes again, on the renamed data, and goes on with a fetch of nobody's. */
  carryOn(): void {
    this.rebase(this.#wire.commands.applied)
    const { fetchMeta } = this.#pending.head.state
    const isUnclaimed = this.isFetching && !this.#demand.isAwaited && !fetchMeta
    if (isUnclaimed && !this.local && this.#holder.isActive()) this.fetch({}, this.#holder.policy())
  }

  /** The query cannot be shared after all. It keeps working, in this tab. */
  refuse(problem: unknown, result?: Promise<unknown>): void {
    if (this.local) return
    warnLocal(this.#key, problem)
    this.#goOn(this.#state, { lingers: true, result })
  }

  /** As `refuse`, for a value that has been sent. `isResult`: the tab's function returned it. */
  refuseSent(problem: unknown, isResult: boolean): void {
    const outcome = this.#functions.lastOutcome
    this.#pending.dropPending()
    if (!isResult || !outcome?.ok) return this.refuse(problem)
    warnLocal(this.#key, problem)
    this.#goOn(
      { ...this.#state, fetchStatus: 'fetching' },
      { lingers: true, result: Promise.resolve(outcome.data) },
    )
  }

  /** The data, if this tab has written to it, it is recent or unconfirmed, and it may be stored. */
  lastWrite(
    withinMs: number,
    unstored: Key[],
  ): Pick<Unsaved, 'hash' | 'key' | 'data' | 'updatedAt'> | undefined {
    const { data, dataUpdatedAt: updatedAt } = this.#pending.head.state
    const isRecent = !this.isSettled || Date.now() - updatedAt < withinMs
    if (this.local || this.writeCount === 0 || data === undefined || !isRecent) return undefined
    const isStored =
      this.firstSync?.isStored ?? !unstored.some((key) => partialMatchKey(this.#key, key))
    if (!isStored || resolveSetting('persist', this.#holder.policy(), NO_POLICY) === false)
      return undefined
    const { serializer } = this.#wire
    return {
      hash: this.hash,
      key: serializer.packKey(this.#key),
      data: serializer.pack(data),
      updatedAt,
    }
  }

  startJournal(isFromPage = false): void {
    if (this.local || this.#passive) return
    const journal = Journal.of(this.#holder)
    const { provenance, ownMark } = this.copy
    const { seed, writes } = this.#writer.unconfirmed(
      Math.max(this.#wire.commands.applied, ownMark),
    )
    const state = { ...this.#pending.confirmed.state, fetchStatus: 'idle' } as const
    journal.copy = provenance && { state, provenance: { ...provenance, isFromPage } }
    journal.seed = seed
    journal.add(writes, this.#state)
  }

  fallBack(options?: { sharesRequests: boolean }): void {
    if (!this.local) this.#goOn(this.#state, { lingers: true, ...options })
  }

  /** Does in this thread the refetch that a bulk action had asked the worker for. */
  refetchHere(): Promise<Outcome> | undefined {
    const local = this.#hasLeft ? undefined : this.local
    return local && new Promise((resolve) => local.fetch({}, this.#holder.policy(), resolve))
  }

  /** What this tab shows. */
  get #state(): State {
    const { state } = this.#pending.head
    const isDamaged = this.#wire.errors.isDamaged(state.error ?? state.fetchFailureReason)
    return this.#view || isDamaged ? this.#ownView.state : state
  }

  get #ownView(): OwnView {
    return (this.#view ??= new OwnView({
      pending: this.#pending,
      errors: this.#wire.errors,
      holder: this.#holder,
      onAttempted: (outcome, isCurrent) => {
        if (!outcome.ok || !isCurrent || this.#passive) {
          return this.#show(describeChange(outcome.ok ? 'setState' : 'error', this.#state))
        }
        this.write({ compute: () => outcome.data, isUpdater: false })
      },
    }))
  }

  #replay({ seed, writes }: Journal): void {
    if (seed) this.#writer.seed(seed)
    for (const write of writes)
      this.#writer.write(write, write.compute(this.#pending.head.state.data))
    this.#onPending(this)
  }

  #holdCommand(): Extract<QueryCommand, { type: 'hold' }> {
    const { serializer } = this.#wire
    const feed = this.#holder.feed()
    const page = this.#passive?.page
    return {
      type: 'hold',
      ref: this.ref,
      hash: this.hash,
      key: serializer.packKey(this.#key),
      ...(this.#passive && { isPassive: true, page: page && serializer.packLoosely(page) }),
      ...((this.#layers ?? this.#holder.overlay ?? this.#passive?.hasLayers) && {
        hasLayers: true,
      }),
      ...(this.#wasInPage && { wasInPage: true }),
      ...(feed && { feed: { ...feed, start: serializer.packLoosely(feed.start) } }),
    }
  }

  /** Moves to this thread with `state`, and goes on with the fetch there. */
  #goOn(state: State, move: Departure): void {
    const { isAwaited } = this.#demand
    // A page that is on its way may be for another tab's list.
    const isOwed = this.#holder.isActive() && !(this.#leavesFor && state.fetchMeta?.fetchMore)
    const idle = { ...state, fetchStatus: 'idle' } as const
    this.#wire.tabState.watchInvalidations()
    const local = this.#moveOut(idle, move)
    if (state.fetchStatus !== 'idle' && (isAwaited || isOwed || move.result)) {
      return this.#demand.moveFetchTo(local, state, this.#holder.policy())
    }
    if (!shallowEqual(idle, this.#holder.state))
      this.#holder.changed(idle, { type: 'setState', state: idle })
    this.#demand.answerAll(state.data)
  }

  #moveOut(state: State, { lingers, ...move }: Departure): QueryHandle {
    const isUnshareable = move.result && true
    const seq = this.#wire.commands.send({ type: 'release', ref: this.ref, lingers, isUnshareable })
    this.#pending.add(seq, (head) => head)
    this.#onPending(this)
    const local = (this.local = this.#holder.goLocal(state, move))
    this.#holder.onLayers?.('left')
    this.#view?.close()
    this.#functions.abort()
    this.#demand.moveWatchTo(local, this.#holder.isActive())
    return local
  }

  /** The result shows at once, unless the worker may be about to refuse or alter it. */
  #sendResult(lease: number, data: unknown): void {
    const { dataUpdateCount } = this.#pending.head.state
    const { isPlain = false, addsPageTo = dataUpdateCount } = this.#lease ?? {}
    const isShown =
      isPlain && addsPageTo === dataUpdateCount && this.#lastChange <= this.#wire.commands.applied
    try {
      const workersLost = this.#workersLost
      this.#writer.result(lease, data, isShown, () => workersLost === this.#workersLost)
      this.#onPending(this)
    } catch (problem) {
      this.refuse(problem, Promise.resolve(data))
    }
    if (isShown) this.#show(describeChange('success', this.#state))
  }

  #cancelled(seq: number, options: CancelOptions): void {
    this.#lastChange = seq
    this.#view?.cancel(this.#passive ? undefined : this.#state.data)
    this.#predict(seq, predictCancel(options))
    this.#show({ type: 'setState', state: { fetchStatus: 'idle' } })
  }

  #dropView(): void {
    this.#view?.cancel(undefined)
    this.#view = undefined
  }

  #withOutcome({ outcome: sent }: { outcome: WireOutcome }, use: OnOutcome): void {
    const outcome = decodeOutcome(this.#wire, sent, this.#pending.confirmed.state.data)
    const isDamaged = !outcome.ok && this.#wire.errors.isDamaged(outcome.error)
    if (this.#view || isDamaged) this.#ownView.resolve(outcome, use)
    else use(outcome)
  }

  #share(action: Action | undefined, send: () => void, doHere: (local: QueryHandle) => void): void {
    try {
      if (!this.local) send()
    } catch (problem) {
      this.refuse(problem)
    }
    if (this.local) return doHere(this.local)
    this.#lastChange = this.#wire.commands.lastSeq
    this.#onPending(this)
    if (action) this.#show(action)
  }

  #predict(seq: number, prediction: Prediction): void {
    if (this.local) return
    const action = prediction(this.#pending.head.state)
    this.#pending.add(seq, (head) => advance(head, prediction(head.state)))
    this.#onPending(this)
    if (action) this.#show(action)
    const isPaused = action?.type === 'fetch' && this.#holder.state.fetchStatus === 'paused'
    if (isPaused && !this.local) this.#holder.changed(this.#holder.state, { type: 'pause' })
  }

  #show(action: Action): void {
    if (this.local) return
    const state = this.#state
    const isBlank = state.data === undefined && state.dataUpdateCount === 0
    const seed = isBlank && state.status === 'pending' && this.#holder.initialSeed()
    // A query with `initialData` is typed as never being without data.
    if (seed) this.seed(seed)
    else if (!shallowEqual(state, this.#holder.state)) this.#holder.changed(state, action)
  }
}
