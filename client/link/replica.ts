import type { CancelOptions } from '../../shared/errors.js'
import type { Intent, OnOutcome, Outcome, Poll, QueryHandle, Write } from '../../shared/handles.js'
import type { Key } from '../../shared/keys.js'
import { shallowEqual } from '../../shared/objects.js'
import { PatchMismatch } from '../../shared/patch/apply.js'
import { diff } from '../../shared/patch/diff.js'
import type { Policy } from '../../shared/policy.js'
import { EMPTY_STATE, plant, type Action, type Seed, type State } from '../../shared/state.js'
import type { Greeting, QueryCommand, Ref, RefEvent } from '../../shared/wire/protocol.js'
import type { SweepAction, Update } from '../../shared/wire/protocol.js'
import type { Lazy, Numbered } from './command-stream.js'
import { Copy } from './copy.js'
import { Demand } from './demand.js'
import { Ledger } from './ledger.js'
import { Lessee } from './lessee.js'
import { describeChange, predictCancel, predictFetch, predictInvalidate } from './predictions.js'
import type { Prediction } from './predictions.js'
import { advance, ReplicaWriter } from './replica-writer.js'
import type { SharedHandle, ReplicaHolder } from './types.js'
import { warnLocal } from './warn-local.js'
import { decodeOutcome, plainFetchMeta, type Wire } from './wire.js'

/** Matches no version of the worker's, so whatever is based on it is sent again. */
const UNNAMED = 0.5

/** This tab's hold on one shared query. Each call shows its expected effect at once. */
export class Replica implements SharedHandle, Lazy {
  greeting: Greeting | undefined
  /** Set once the query has left the shared cache. Its last writes may still be under way. */
  local: QueryHandle | undefined
  readonly copy: Copy
  readonly #key: Key
  readonly #wire: Wire
  readonly #holder: ReplicaHolder
  readonly #ledger: Ledger
  readonly #writer: ReplicaWriter
  readonly #lessee: Lessee
  readonly #demand = new Demand()
  readonly #onPending: (replica: Replica) => void
  #lastWatch: QueryCommand | undefined
  #cause: Action['type'] = 'setState'
  #owesGreeting = false
  #workersLost = 0

  /** `onPending` is called for each command whose acknowledgement the replica needs. */
  constructor(
    readonly ref: Ref,
    readonly hash: string,
    key: Key,
    wire: Wire,
    holder: ReplicaHolder,
    onPending: (replica: Replica) => void,
  ) {
    this.#key = key
    this.#wire = wire
    this.#holder = holder
    this.#onPending = onPending
    this.#ledger = new Ledger(holder.state.data === undefined ? holder.state : EMPTY_STATE)
    this.copy = new Copy(wire, this.#ledger)
    this.#writer = new ReplicaWriter(ref, key, wire, this.#ledger)
    this.#lessee = new Lessee(ref, wire, holder.run, (lease, outcome) => {
      if (outcome.ok) this.#sendResult(lease, outcome.data)
    })
  }

  get isSettled(): boolean {
    return this.#ledger.isSettled
  }

  get isFetching(): boolean {
    return this.#ledger.head.state.fetchStatus !== 'idle'
  }

  /** Takes the hold, and offers the data that the query was built with. */
  open(): void {
    const { state } = this.#holder
    const { data, dataUpdatedAt: updatedAt, dataUpdateCount: updateCount, isInvalidated } = state
    const initial = this.#holder.initialSeed()
    try {
      const key = this.#wire.serializer.packKey(this.#key)
      this.#wire.commands.send({ type: 'hold', ref: this.ref, hash: this.hash, key })
      this.touch()
      if (data === undefined) return
      const hydrated = { data, updatedAt, isDated: true, updateCount, isInvalidated }
      this.#writer.seed(initial?.data === data ? initial : hydrated)
      this.#onPending(this)
    } catch (problem) {
      warnLocal(this.#key, problem)
      this.#moveOut(state, true)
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
      policy: this.#lessee.encode(this.#holder.policy()),
    }
    if (shallowEqual(watch, this.#lastWatch) || !diff(this.#lastWatch, watch)) return
    this.#wire.commands.send((this.#lastWatch = watch))
  }

  poll(id: number, poll: Poll | undefined): void {
    this.#wire.ambient.syncPresence()
    this.#wire.commands.send(this.#demand.setPoll(this.ref, id, poll))
  }

  fetch(intent: Intent, policy: Policy, done?: OnOutcome): void {
    const wire = this.#wire
    wire.ambient.syncPresence()
    const command = {
      type: 'fetch',
      ref: this.ref,
      intent: { ...intent, meta: intent.meta && plainFetchMeta(intent.meta) },
      policy: this.#lessee.encode(policy),
    } as const
    const seq = wire.commands.send(command)
    this.#demand.request(seq, { intent, policy, done, command })
    this.#predict(seq, predictFetch(intent, policy, wire.tab.isOnline()))
  }

  cancel({ revert, silent }: CancelOptions): void {
    const command = { type: 'cancel', ref: this.ref, options: { revert, silent } } as const
    this.#predict(this.#wire.commands.send(command), predictCancel)
  }

  invalidate(): void {
    const seq = this.#wire.commands.send({ type: 'invalidate', ref: this.ref })
    this.#predict(seq, predictInvalidate)
  }

  resume(): void {
    this.#wire.commands.send({ type: 'resume', ref: this.ref })
  }

  write({ updatedAt = Date.now(), ...change }: Write): unknown {
    const write = { ...change, updatedAt }
    const data = write.compute(this.#ledger.head.state.data)
    if (data === undefined && !write.isUpdater) return undefined
    this.#share(
      { type: 'success', data, dataUpdatedAt: write.updatedAt, manual: true },
      () => this.#writer.write(write, data),
      (local) => local.write({ ...write, compute: () => data }),
    )
    return data
  }

  seed(seed: Seed): void {
    this.#share(
      plant(this.#ledger.head.state, seed),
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
    this.#share(
      { type: 'setState', state },
      () => this.#writer.setState('reset', state),
      (local) => local.reset(state),
    )
  }

  leave({ lingers }: { lingers: boolean }): void {
    if (this.local) return
    this.#moveOut({ ...this.#ledger.head.state, fetchStatus: 'idle' }, lingers)
    this.#demand.answerAll(undefined)
  }

  /** Shows what the sweep with this `seq` is expected to do here. */
  predictSweep(seq: number, action: SweepAction, willFetch: boolean | undefined): void {
    if (action.type === 'invalidate') this.#predict(seq, predictInvalidate)
    if (action.type === 'cancel') this.#predict(seq, predictCancel)
    if (action.type === 'reset' && !this.local) {
      this.#ledger.add(seq, () => ({ state: EMPTY_STATE, version: UNNAMED }))
      this.#onPending(this)
      this.#show({ type: 'setState', state: EMPTY_STATE })
    }
    if (!willFetch || !('cancelRefetch' in action)) return
    const intent = { cancelRefetch: action.cancelRefetch }
    this.#predict(seq, predictFetch(intent, this.#holder.policy(), this.#wire.tab.isOnline()))
  }

  /** The first step of a batch. Throws `PatchMismatch` if this tab's copy is not the worker's. */
  confirm(update: Update): void {
    const { cause, greeting } = update
    try {
      this.copy.takeIn(update)
    } catch (problem) {
      if (problem instanceof PatchMismatch) throw problem
      // The data is of a class that this tab cannot make.
      return this.refuse(problem)
    }
    this.#cause = cause
    this.#owesGreeting ||= !!greeting && !this.greeting
    this.greeting ??= greeting
  }

  /** The second step, taken by all replicas before any of them calls a listener. */
  rebase(applied: number): void {
    this.#ledger.rebase(Math.max(applied, this.copy.ownMark))
  }

  /** The third step. */
  publish(wasRemoved: boolean): void {
    if (this.local) return
    const { state } = this.#ledger.head
    // Data here means that somebody has written since the removal.
    const isGone = wasRemoved && state.data === undefined
    if (isGone && !this.#demand.isObserved) this.#holder.removed()
    const hasPaused = state.fetchStatus === 'paused' && this.#holder.state.fetchStatus !== 'paused'
    // The tab may have come online while this news was on its way, and found nothing to resume.
    if (hasPaused && !this.local && this.#wire.tab.isOnline()) this.resume()
    this.#show(describeChange(this.#cause, state))
    if (this.#owesGreeting && !this.local) {
      this.#owesGreeting = false
      if (this.greeting?.registered) this.touch()
      this.#holder.greeted()
    }
    if (isGone && this.#demand.isObserved && !this.local) this.#holder.removed()
  }

  /** The last step. */
  handle(event: RefEvent): void {
    if (this.local) return
    switch (event.type) {
      case 'fetched':
        return this.#demand.answer(event.seq, this.#decode(event))
      case 'settled':
        return this.#holder.settled(this.#decode(event))
      case 'removed':
      case 'progress':
        return
      default:
        return this.#lessee.handle(event)
    }
  }

  lost(): void {
    this.#workersLost++
    this.#lessee.abort()
  }

  /** Gives the next worker this tab's copy, and what the tab wants of the query. */
  recap(): QueryCommand[] {
    const { ref, hash } = this
    const restore = this.copy.handOn()
    if (!restore) return []
    return [
      { type: 'hold', ref, hash, key: this.#wire.serializer.packKey(this.#key), restore },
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
    const { fetchMeta } = this.#ledger.head.state
    const isUnclaimed = this.isFetching && !this.#demand.isAwaited && !fetchMeta
    if (isUnclaimed && !this.local && this.#holder.isActive()) this.fetch({}, this.#holder.policy())
  }

  /** The query cannot be shared after all. It keeps working, in this tab. */
  refuse(problem: unknown, result?: Promise<unknown>): void {
    if (this.local) return
    warnLocal(this.#key, problem)
    this.fallBack(result)
  }

  /** Moves to this thread with the state that is shown, and goes on with the fetch there. */
  fallBack(result?: Promise<unknown>): void {
    if (this.local) return
    const { state } = this.#ledger.head
    const isWanted = this.#demand.isAwaited || this.#holder.isActive() || result
    const idle = { ...state, fetchStatus: 'idle' } as const
    const local = this.#moveOut(idle, true, result)
    if (state.fetchStatus !== 'idle' && isWanted) {
      return this.#demand.moveFetchTo(local, state, this.#holder.policy())
    }
    if (!shallowEqual(idle, this.#holder.state)) local.setState(idle)
    this.#demand.answerAll(state.data)
  }

  /** Does in this thread the refetch that a sweep had asked the worker for. */
  refetchHere(): Promise<Outcome> | undefined {
    const { local } = this
    return local && new Promise((resolve) => local.fetch({}, this.#holder.policy(), resolve))
  }

  #moveOut(state: State, lingers: boolean, result?: Promise<unknown>): QueryHandle {
    const seq = this.#wire.commands.send({ type: 'release', ref: this.ref, lingers })
    this.#ledger.add(seq, (head) => head)
    this.#onPending(this)
    const local = (this.local = this.#holder.goLocal(state, result))
    this.#lessee.abort()
    this.#demand.moveWatchTo(local, this.#holder.isActive())
    return local
  }

  #sendResult(lease: number, data: unknown): void {
    try {
      const workersLost = this.#workersLost
      this.#writer.result(lease, data, () => workersLost === this.#workersLost)
      this.#onPending(this)
    } catch (problem) {
      this.refuse(problem, Promise.resolve(data))
    }
  }

  #share(action: Action | undefined, send: () => void, doHere: (local: QueryHandle) => void): void {
    try {
      if (!this.local) send()
    } catch (problem) {
      this.refuse(problem)
    }
    if (this.local) return doHere(this.local)
    this.#onPending(this)
    if (action) this.#show(action)
  }

  #predict(seq: number, prediction: Prediction): void {
    if (this.local) return
    const action = prediction(this.#ledger.head.state)
    this.#ledger.add(seq, (head) => advance(head, prediction(head.state)))
    this.#onPending(this)
    if (action) this.#show(action)
  }

  #show(action: Action): void {
    if (this.local) return
    const { state } = this.#ledger.head
    const isBlank = state.data === undefined && state.dataUpdateCount === 0
    const seed = isBlank && state.status === 'pending' && this.#holder.initialSeed()
    // A query with `initialData` is typed as never being without data.
    if (seed) this.seed(seed)
    else if (!shallowEqual(state, this.#holder.state)) this.#holder.changed(state, action)
  }

  #decode({ outcome }: Extract<RefEvent, { type: 'fetched' | 'settled' }>): Outcome {
    return decodeOutcome(this.#wire, outcome, this.#ledger.confirmed.state.data)
  }
}
