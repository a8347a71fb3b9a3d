import type { Clock } from '../../shared/clock.js'
import { isolate, noop } from '../../shared/functions.js'
import { messageOf, OutcomeUnknownError } from '../../shared/errors.js'
import type { MutationHandle, MutationHolder } from '../../shared/engine/handles.js'
import type { Key } from '../../shared/keys.js'
import type { State } from '../../shared/engine/state.js'
import { randomId } from '../../shared/random-id.js'
import { createInterner } from '../../shared/wire/interner.js'
import { isChange } from '../../shared/wire/protocol.js'
import type {
  Batch,
  EndedLayers,
  Event,
  OrderedCommand,
  Ref,
  Topic,
  Unsaved,
} from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import { notifyManager } from '../core/managers/notify.js'
import { TabState } from './tab-state.js'
import { CommandStream, type Numbered } from './command-stream.js'
import { ErrorTable } from './error-table.js'
import { Questions } from './questions.js'
import { RemoteMutation, type MutationPeers } from './remote-mutation.js'
import { Replica } from './query/replica.js'
import { SharedRequests, type HoldResult } from './requests/shared-requests.js'
import { BulkActions } from './bulk-actions.js'
import type { ConnectionInfo, Connector, ConnectorUser, Link, MutationRequest } from './types.js'
import type { LayerCode, RequestsHandle } from './types.js'
import type { SharedHandle, ReplicaHolder, BulkRequest, OwnTab, Transport } from './types.js'
import { decodeOutcome, type Wire } from './wire.js'

const DURABLE_PATIENCE_MS = 3000
/** By then the worker has stored a change without being asked. */
const SAVED_WITHIN_MS = 1000

/** One tab's end of the protocol. It outlives workers: each new one is told all that it needs. */
export class PortLink implements Link, ConnectorUser, Wire, MutationPeers {
  readonly id = randomId()
  isOpen = true
  layerCode: LayerCode | undefined
  readonly ready: Promise<void>
  readonly commands = new CommandStream(() => this.clock.elapsed())
  readonly tabState: TabState
  readonly intern = createInterner()
  readonly errors: ErrorTable
  readonly connector: Connector
  readonly #onUncaught: (error: unknown) => void
  readonly #replicas = new Map<Ref, Replica>()
  /** Those with commands that the worker has not acknowledged. */
  readonly #unsettled = new Set<Replica>()
  readonly #mutations = new Map<Ref, RemoteMutation>()
  readonly #bulkActions = new BulkActions(this)
  readonly #questions = new Questions(this.commands)
  #markReady = noop
  #lastRef = 0
  #lastQueuedAt = 0
  #lastBatch = 0
  #lastFlush = 0
  #lastClearSeq = 0
  /** The changes up to this command are known to be on disk. */
  #flushed = 0
  /** Why something was not stored or applied, until a flush has reported that. */
  #loss: unknown
  #awaitsSnapshot = false
  #isClosing = false
  #isAboutToClose = false
  #ended: EndedLayers = {}
  /** As of the last worker whose views the tab has had. */
  #endedBefore: EndedLayers = {}

  constructor(
    readonly tab: OwnTab,
    readonly serializer: Serializer,
    readonly clock: Clock,
    onUncaught: (error: unknown) => void,
    createConnector: (user: ConnectorUser) => Connector,
    previous?: PortLink,
  ) {
    this.tabState = new TabState(this)
    this.errors = new ErrorTable(serializer)
    this.#onUncaught = onUncaught
    this.ready = new Promise((resolve) => (this.#markReady = resolve))
    if (previous) {
      previous.connector.retire()
      previous.commands.send({ type: 'retire' })
      this.tabState.inherit(previous.tabState)
      this.#loss = previous.#loss
      this.layerCode = previous.layerCode
      this.#endedBefore = this.#ended = previous.#ended
    }
    this.tabState.syncPresence()
    this.connector = createConnector(this)
    this.connector.start()
  }

  get info(): ConnectionInfo {
    return this.connector.info
  }

  get epoch(): string {
    return this.commands.epoch ?? ''
  }

  get hasVolatileMutations(): boolean {
    return [...this.#mutations.values()].some(({ isVolatile }) => isVolatile)
  }

  get hasMissedOnlyFailures(): boolean {
    const [{ failed = [], succeeded }, before] = [this.#ended, this.#endedBefore]
    const hasSuccess = succeeded !== undefined && succeeded !== before.succeeded
    return !hasSuccess && failed.some((id) => !before.failed?.includes(id))
  }

  get owesWipe(): boolean {
    return this.#lastClearSeq > this.#flushed
  }

  get lastMark(): [string, number] {
    return [this.id, this.commands.lastSeq]
  }

  hold(hash: string, key: Key, holder: ReplicaHolder): SharedHandle {
    return this.#hold(hash, key, holder)
  }

  holdRequests(hash: string, key: Key, state: State, holder: ReplicaHolder): RequestsHandle {
    this.watchInvalidations()
    const own = this.tab.holdHere(key, state, holder)
    return new SharedRequests(hash, key, own, holder, this, this.#hold)
  }

  watchInvalidations(): void {
    this.tabState.watchInvalidations()
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    const mutation = new RemoteMutation(++this.#lastRef, request, this, holder, this)
    this.#mutations.set(mutation.ref, mutation)
    return mutation
  }

  actOnMatches(request: BulkRequest): Promise<void> {
    return this.#bulkActions.start(request)
  }

  presenceChanged(options?: { always: boolean }): void {
    this.tabState.syncPresence(options)
  }

  mutationSettled(): void {
    this.tabState.raiseBarrier('change')
  }

  mutationEnded(hasFailed: boolean): void {
    this.tabState.mutationEnded(hasFailed)
  }

  setEnv(values: object): void {
    this.tabState.setEnv(values)
  }

  clear(): void {
    const id = randomId()
    this.#loss = undefined
    this.tabState.clear(id)
    this.#lastClearSeq = this.commands.lastSeq
    this.connector.announceClear(id)
  }

  async ask(topic: Topic, argument?: unknown): Promise<unknown> {
    return this.commands.isClosed ? undefined : this.#questions.ask(topic, argument)
  }

  applied(): Promise<void> {
    return this.commands.whenApplied().catch(noop)
  }

  outwaitDurable(): Promise<void> {
    const mutations = this.#mutations
    return new Promise((resolve) => {
      const isDurable = (): boolean =>
        mutations.size > 0 && [...mutations.values()].every((one) => one.isDurable)
      if (mutations.size > 0) this.clock.after(DURABLE_PATIENCE_MS, () => isDurable() && resolve())
    })
  }

  async flush(): Promise<void> {
    const loss = this.#loss
    const flushed = Promise.all([this.commands.whenApplied(), this.ask('flush')])
    this.#loss = undefined
    const seq = (this.#lastFlush = this.commands.lastSeq)
    await flushed
    if (!this.commands.isClosed) this.#flushed = Math.max(this.#flushed, seq)
    if (loss) throw loss
  }

  close(): void {
    this.isOpen = false
    this.#isClosing = true
    this.#retirePageCache()
    this.#closeWhenDone()
  }

  nextQueuedAt(): number {
    return (this.#lastQueuedAt = Math.max(this.clock.steady(), this.#lastQueuedAt + 0.001))
  }

  isFirstInScope(mutation: RemoteMutation): boolean {
    const { scope } = mutation
    if (scope === undefined) return true
    for (const other of this.#mutations.values())
      if (other.scope === scope) return other === mutation
    return false
  }

  doubt(seq: number, error: unknown): void {
    this.#questions.failAfter(seq, 'flush', error)
    if (seq > this.#lastFlush && !(error instanceof OutcomeUnknownError)) this.#loss = error
  }

  forget(mutation: RemoteMutation): void {
    this.#mutations.delete(mutation.ref)
    if (this.#isClosing) this.#closeWhenDone()
  }

  connected(transport: Transport): void {
    const { commands } = this
    this.#lastBatch = 0
    this.#awaitsSnapshot = false
    const { urgent, ordered } = this.tabState.recap()
    const replicas = [...this.#replicas.values()]
    const mutations = [...this.#mutations.values()]
    const holds = [...replicas, ...mutations].flatMap((owner): OrderedCommand[] => owner.recap())
    const unanswered = [...replicas, this.#bulkActions, this.#questions].flatMap((owner) =>
      owner.unanswered(),
    )
    commands.revise((command) => this.#isForNextWorker(command), unanswered)
    for (const owner of [...replicas, ...mutations]) owner.carryOn()
    // Its acknowledgement also covers the commands that were left out.
    this.tabState.syncPresence({ always: true })
    if (this.#isClosing) this.#retirePageCache()
    commands.open(transport, [...urgent, { type: 'rejoin', commands: [...ordered, ...holds] }])
    this.#markReady()
  }

  lost({ isWorkerDead }: { isWorkerDead: boolean }): void {
    this.commands.suspend()
    this.tabState.lost()
    this.errors.forgetWorker()
    if (![...this.#replicas.values()].some(({ awaitsView }) => awaitsView))
      this.#endedBefore = this.#ended
    for (const replica of this.#replicas.values()) replica.lost()
    for (const mutation of this.#mutations.values()) mutation.lost(isWorkerDead)
  }

  unloading(): boolean {
    const { commands, clock } = this
    const { seq, at } = commands.lastChange
    const isSaved =
      seq <= this.#flushed || (seq <= commands.applied && clock.elapsed() - at > SAVED_WITHIN_MS)
    if (
      isSaved ||
      !this.connector.disk ||
      this.info.status !== 'connected' ||
      this.info.mode === 'in-thread'
    )
      return false
    commands.sendNow({ type: 'unloading' })
    this.ask('flush').then(() => (this.#flushed = seq), noop)
    commands.post()
    return true
  }

  unsaved(): Unsaved[] {
    const { buster, unstored } = this.connector.disk!
    const facts = {
      buster,
      leftAt: this.clock.now(),
      clearedAt: this.tabState.clearedAt,
      isInvalidated: this.tab.isMutating(),
    }
    return [...this.#replicas.values()].flatMap((replica) => {
      const write = replica.lastWrite(2 * SAVED_WITHIN_MS, unstored)
      return write ? { ...write, ...facts } : []
    })
  }

  bringClear(id: string, date: number): void {
    this.tabState.bringClear(id, date)
  }

  async whenStored(): Promise<boolean> {
    await this.ask('flush')
    return !this.commands.isClosed
  }

  bringUnsaved(writes: Unsaved[]): void {
    for (const write of writes) this.commands.send({ ...write, type: 'unsaved' })
  }

  refuseUnreadable(): void {
    const { commands, serializer } = this
    serializer.refuseSuspects()
    for (const command of commands.unacknowledged) {
      try {
        serializer.pack(command)
      } catch (problem) {
        const error = new Error(`A value ${messageOf(problem)}.`)
        const replica = 'ref' in command ? this.#replicas.get(command.ref) : undefined
        for (const other of commands.unacknowledged) {
          const isLost =
            other === command || (isChange(other) && (other as { ref?: Ref }).ref === replica?.ref)
          if (isLost) commands.void(other.seq)
        }
        if (replica) replica.refuseSent(problem, command.type === 'result')
        else
          this.#route({
            type: 'refused',
            seq: command.seq,
            ref: (command as { ref?: Ref }).ref,
            reason: error.message,
          })
      }
    }
  }

  resend(): boolean {
    this.refuseUnreadable()
    // The first message and a bulk action's answers are not numbered, and cannot be sent again.
    if (this.#lastBatch === 0 || this.#bulkActions.isConsulted) return false
    this.commands.resend()
    // The message may have been the acknowledgement of a batch.
    this.resync()
    return true
  }

  fellBack(): void {
    this.tabState.fellBack()
    for (const replica of this.#replicas.values()) replica.startJournal()
  }

  mayRejoin(): void {
    this.tab.mayRejoin()
  }

  gaveUp(): void {
    // A link that was closing has no client left to wait for a worker.
    for (const { isVolatile, seq } of this.#isClosing ? this.#mutations.values() : []) {
      if (isVolatile)
        this.doubt(seq, new Error('The client was closed before a worker had its mutation.'))
    }
    const { seq } = this.commands.lastChange
    if (this.#isClosing && this.connector.disk && seq > this.#flushed) {
      this.doubt(seq, new Error('The client was closed before a worker had stored its changes.'))
    }
    this.isOpen = false
    this.commands.close()
    notifyManager.batch(() => {
      for (const replica of this.#replicas.values()) isolate(() => replica.fallBack())
      this.#bulkActions.fallBack()
      if (this.tabState.actOnHeardClear()) this.tab.cleared()
      for (const mutation of [...this.#mutations.values()]) mutation.fallBack(this.#isClosing)
      this.#questions.close()
    })
    this.#replicas.clear()
    this.#unsettled.clear()
    this.#markReady()
  }

  leaving(): void {
    this.commands.post()
    this.commands.sendNow({ type: 'bye' })
  }

  isWaiting(): boolean {
    const isBusy =
      this.commands.isWaiting || this.#mutations.size > 0 || this.#questions.has('flush')
    return isBusy || [...this.#replicas.values()].some((replica) => replica.isFetching)
  }

  clearedElsewhere(id: string, date: number, isSameCache: boolean): void {
    if (this.tabState.clearedElsewhere(id, date, isSameCache)) this.tab.cleared()
  }

  infoChanged(): void {
    this.tab.connectionChanged()
  }

  deliver(batch: Batch): number {
    const isNext = !this.#awaitsSnapshot && batch.number === this.#lastBatch + 1
    if (isNext || batch.isSnapshot) this.#apply(batch)
    else if (!this.#awaitsSnapshot) this.resync()
    return this.commands.applied
  }

  readonly #markUnsettled = (replica: Replica): void => void this.#unsettled.add(replica)

  readonly #hold: HoldResult = (hash, key, holder, terms) => {
    const replica = new Replica(
      ++this.#lastRef,
      hash,
      key,
      this,
      holder,
      this.#markUnsettled,
      terms,
    )
    this.#replicas.set(replica.ref, replica)
    replica.open()
    return replica
  }

  #apply(batch: Batch): void {
    const changed = new Set(this.#unsettled)
    try {
      for (const update of batch.updates) {
        const replica = this.#replicas.get(update.ref)
        replica?.confirm(update)
        if (replica) changed.add(replica)
      }
    } catch {
      return batch.isSnapshot ? this.connector.distrust('A snapshot did not apply.') : this.resync()
    }
    this.#awaitsSnapshot = false
    this.#lastBatch = batch.number
    this.#ended = batch.ended ?? this.#ended
    const applied = Math.max(batch.applied, this.commands.applied)
    if (batch.partitionState) {
      if (this.tabState.receive(batch.partitionState)) isolate(() => this.tab.cleared())
      this.tabState.adoptEnv(applied)
    }

    for (const event of batch.events) {
      if (event.type === 'layered') this.#mutations.get(event.ref)?.layered(event.isGone)
    }
    const removed = new Set(batch.events.map((event) => event.type === 'removed' && event.ref))
    for (const replica of changed) this.#rebase(replica, applied)
    notifyManager.batch(() => {
      for (const replica of changed) isolate(() => replica.publish(removed.has(replica.ref)))
      for (const event of batch.events) isolate(() => this.#route(event))
    })
    this.commands.acknowledge(batch.applied)
  }

  #rebase(replica: Replica, applied: number): void {
    isolate(() => replica.rebase(applied))
    if (!replica.isSettled) return
    this.#unsettled.delete(replica)
    if (replica.local) this.#replicas.delete(replica.ref)
  }

  /** It has to leave before this batch is acknowledged, or the worker forgets the batch's events. */
  resync(wasUnreadable?: boolean): void {
    this.#awaitsSnapshot = true
    this.commands.sendNow({ type: 'resync', lastBatch: this.#lastBatch, wasUnreadable })
  }

  #route(event: Event): void {
    switch (event.type) {
      case 'consult':
        return this.#bulkActions.consult(event.bulk, event.candidates)
      case 'bulkDone':
        return this.#bulkActions.finish(event.seq, event.error)
      case 'answered':
        return this.#questions.settle(event.seq, decodeOutcome(this, event.outcome))
      case 'doomed':
        return this.doubt(event.seq, this.errors.decode(event.error))
      case 'uncaught':
        return this.#onUncaught(this.errors.decode(event.error))
      case 'invalidated':
        return event.invalidations.forEach(({ filter, ...rest }) => {
          const queryKey =
            filter.queryKey && (this.serializer.unpackLoosely(filter.queryKey) as Key)
          this.tab.invalidated({ ...rest, filter: { ...filter, queryKey } })
        })
      case 'refused': {
        const error = new Error(event.reason)
        this.doubt(event.seq, error)
        this.#bulkActions.refuse(event.seq, error)
        this.#questions.settle(event.seq, { ok: false, error })
        return this.#ownerOf(event.ref)?.refuse(error)
      }
      default:
        return this.#ownerOf(event.ref)?.handle(event)
    }
  }

  #ownerOf(ref: Ref = 0): Replica | RemoteMutation | undefined {
    return this.#replicas.get(ref) ?? this.#mutations.get(ref)
  }

  /** A mutation says everything again itself. */
  #isForNextWorker(command: Numbered): boolean {
    return !('ref' in command) || this.#replicas.get(command.ref)?.copy.isStillDue(command) === true
  }

  /** A cache in this page must not go on to write over the records of the shared one. */
  #retirePageCache(): void {
    if (this.info.mode !== 'in-thread' || !this.connector.disk) return
    const retire = (): unknown => this.commands.send({ type: 'retire' })
    this.ask('flush').then(retire, retire)
  }

  /** An updater may have to run again, and a mutation may need its function or its callbacks. */
  #closeWhenDone(): void {
    if (this.#isAboutToClose) return
    this.#isAboutToClose = true
    const close = (isDone: boolean): void => {
      this.#isAboutToClose = false
      if (this.#mutations.size > 0) return
      if (!isDone || this.#questions.has('flush')) return this.#closeWhenDone()
      this.leaving()
      this.commands.close()
      this.#bulkActions.finishAll()
      this.#questions.close()
      this.connector.close()
      this.#markReady()
    }
    // A flush that is under way gets its true answer first.
    const done = this.#questions.has('flush') ? this.flush() : this.commands.whenApplied()
    done.then(
      () => close(true),
      () => close(false),
    )
  }
}
