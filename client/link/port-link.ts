import type { Clock } from '../../shared/clock.js'
import type { MutationHandle, MutationHolder } from '../../shared/engine/handles.js'
import { messageOf } from '../../shared/errors.js'
import { isolate, noop } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import { randomId } from '../../shared/random-id.js'
import { OutcomeUnknownError } from '../../shared/wire/errors.js'
import { createInterner } from '../../shared/wire/interner.js'
import { isChange, SAVED_WITHIN_MS } from '../../shared/wire/protocol.js'
import type { Batch, EndedLayers, Event, Ref, Topic, Unsaved } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import { notifyManager } from '../core/managers/notify.js'
import type { ConnectionInfo, MutationRequest } from '../core/sharing.js'
import { BulkActions } from './bulk-actions.js'
import { CommandStream, type Numbered } from './command-stream.js'
import { ErrorTable } from './error-table.js'
import { Journal } from './fallback/journal.js'
import { refuse, refuseSent } from './query/replica-departure.js'
import { isStillDue, lose, rejoinCommands, resumeAfterReconnect } from './query/replica-holds.js'
import { handleEvent } from './query/replica-updates.js'
import { Replica, type PassiveTerms } from './query/replica.js'
import { Replicas } from './query/replicas.js'
import { Questions } from './questions.js'
import { RemoteMutation, type MutationPeers } from './remote-mutation.js'
import { TabState } from './tab-state.js'
import type {
  BulkRequest,
  Connector,
  ConnectorUser,
  LayerCode,
  OwnTab,
  ReplicaHolder,
  Transport,
} from './types.js'
import { unsavedWrites } from './unsaved-writes.js'
import { decodeOutcome, type Wire } from './wire.js'

const DURABLE_PATIENCE_MS = 3000

/** One tab's end of the protocol. It outlives workers: each new one is told all that it needs. */
export class PortLink implements ConnectorUser, Wire, MutationPeers {
  readonly id = randomId()
  /** False once the link has fallen back or closed, after which it takes no more queries. */
  isOpen = true
  layerCode: LayerCode | undefined
  readonly ready: Promise<void>
  readonly commands: CommandStream
  readonly tabState: TabState
  readonly intern = createInterner()
  readonly errors: ErrorTable
  readonly connector: Connector
  readonly #onUncaught: (error: unknown) => void
  readonly #replicas = new Replicas()
  readonly #mutations = new Map<Ref, RemoteMutation>()
  readonly #bulkActions = new BulkActions(this)
  readonly #questions: Questions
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
  /** `#ended` as of the last worker that sent the tab all of its optimistic views. */
  #endedBefore: EndedLayers = {}

  constructor(
    readonly tab: OwnTab,
    readonly serializer: Serializer,
    readonly clock: Clock,
    onUncaught: (error: unknown) => void,
    createConnector: (user: ConnectorUser) => Connector,
    previous?: PortLink,
  ) {
    this.commands = new CommandStream(clock)
    this.#questions = new Questions(this.commands)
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
  }

  get info(): ConnectionInfo {
    return this.connector.info
  }

  /** The id of the last clear that the tab has acted on. */
  get epoch(): string {
    return this.commands.epoch ?? ''
  }

  /** Whether a mutation that this link schedules would be lost with it. */
  get hasVolatileMutations(): boolean {
    return [...this.#mutations.values()].some(({ isVolatile }) => isVolatile)
  }

  get hasMissedOnlyFailures(): boolean {
    const [{ failed = [], succeeded }, before] = [this.#ended, this.#endedBefore]
    const hasSuccess = succeeded !== undefined && succeeded !== before.succeeded
    return !hasSuccess && failed.some((id) => !before.failed?.includes(id))
  }

  /** Whether the disk may not show the tab's last clear. */
  get owesWipe(): boolean {
    return this.#lastClearSeq > this.#flushed
  }

  /**
   * This link's id and last `seq`, by which a later worker can tell that it has a write already.
   */
  get lastMark(): [string, number] {
    return [this.id, this.commands.lastSeq]
  }

  hold(hash: string, key: Key, holder: ReplicaHolder, passive?: PassiveTerms): Replica {
    const replica = new Replica(++this.#lastRef, hash, key, this, holder, passive)
    this.#replicas.add(replica)
    return replica
  }

  awaitAcknowledgement(replica: Replica): void {
    this.#replicas.unsettled.add(replica)
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    const mutation = new RemoteMutation(++this.#lastRef, request, this, holder, this)
    this.#mutations.set(mutation.ref, mutation)
    return mutation
  }

  /** Rejects with the error of a fetch that the action started, or of its predicate or updater. */
  actOnMatches(request: BulkRequest): Promise<void> {
    return this.#bulkActions.start(request)
  }

  clear(): void {
    const id = randomId()
    this.#loss = undefined
    this.tabState.clear(id)
    this.#lastClearSeq = this.commands.lastSeq
    this.connector.announceClear(id)
  }

  /** Passes on a clear from before the tab joined. The other tabs have been told. */
  takeClear(id: string, time: number): void {
    this.tabState.clear(id, time)
    this.#lastClearSeq = this.commands.lastSeq
    this.connector.awaitWipe(id)
  }

  async ask(topic: Topic, argument?: unknown): Promise<unknown> {
    return this.commands.isClosed ? undefined : this.#questions.ask(topic, argument)
  }

  /** Resolves after a moment, if mutations that may wait for long are all that is pending. */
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

  nextQueuedAt(time = this.clock.steady()): number {
    return (this.#lastQueuedAt = Math.max(time, this.#lastQueuedAt + 0.001))
  }

  isFirstInScope(mutation: RemoteMutation): boolean {
    const { scope } = mutation
    if (scope === undefined) return true
    for (const other of this.#mutations.values())
      if (other.scope === scope) return other === mutation
    return false
  }

  reportPossibleLoss(seq: number, error: unknown): void {
    this.#questions.failAfter(seq, 'flush', error)
    if (seq > this.#lastFlush && !(error instanceof OutcomeUnknownError)) this.#loss = error
  }

  forget(mutation: RemoteMutation): void {
    this.#mutations.delete(mutation.ref)
    if (this.#isClosing) this.#closeWhenDone()
  }

  connected(transport: Transport): void {
    this.tab.beforeFirstUse()
    const { commands } = this
    this.#lastBatch = 0
    this.#awaitsSnapshot = false
    const { urgent, ordered } = this.tabState.rejoinCommands()
    const replicas = this.#replicas.all
    const mutations = [...this.#mutations.values()]
    const holds = [
      ...replicas.flatMap(rejoinCommands),
      ...mutations.flatMap((one) => one.rejoinCommands()),
    ]
    const unanswered = [
      ...replicas.flatMap(({ demand }) => demand?.unanswered(commands.applied) ?? []),
      ...this.#bulkActions.unanswered(),
      ...this.#questions.unanswered(),
    ]
    commands.revise((command) => this.#isForNextWorker(command), unanswered)
    replicas.forEach(resumeAfterReconnect)
    for (const mutation of mutations) mutation.resumeAfterReconnect()
    // Always send one command, whose acknowledgement also covers the commands that were dropped.
    this.tabState.syncPresence({ always: true })
    if (this.#isClosing) this.#retirePageCache()
    commands.open(transport, [...urgent, { type: 'rejoin', commands: [...ordered, ...holds] }])
    this.#markReady()
  }

  lost({ isWorkerDead }: { isWorkerDead: boolean }): void {
    this.commands.suspend()
    this.tabState.lost()
    this.errors.forgetWorker()
    if (!this.#replicas.all.some(({ layers }) => layers?.isAwaited)) this.#endedBefore = this.#ended
    this.#replicas.all.forEach(lose)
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
    return unsavedWrites(this.#replicas.all, this, this.connector.disk!)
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
          if (isLost) commands.skip(other.seq)
        }
        if (replica) refuseSent(replica, problem, command.type === 'result')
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
    this.tab.beforeFirstUse()
    this.tabState.fellBack()
    for (const replica of this.#replicas.all) {
      if (!replica.local && !replica.passive) Journal.of(replica.holder).startFrom(replica)
    }
  }

  mayRejoin(): void {
    this.tab.mayRejoin()
  }

  gaveUp(): void {
    this.tab.beforeFirstUse()
    // A link that was closing has no client left to wait for a worker.
    for (const { isVolatile, seq } of this.#isClosing ? this.#mutations.values() : []) {
      if (isVolatile)
        this.reportPossibleLoss(
          seq,
          new Error('The client was closed before a worker had its mutation.'),
        )
    }
    const { seq } = this.commands.lastChange
    if (this.#isClosing && this.connector.disk && seq > this.#flushed) {
      this.reportPossibleLoss(
        seq,
        new Error('The client was closed before a worker had stored its changes.'),
      )
    }
    this.isOpen = false
    this.commands.close()
    notifyManager.batch(() => {
      for (const replica of this.#replicas.all) isolate(() => replica.fallBack())
      this.#bulkActions.fallBack()
      if (this.tabState.actOnHeardClear()) this.tab.cleared()
      for (const mutation of [...this.#mutations.values()]) mutation.fallBack(this.#isClosing)
      this.#questions.close()
    })
    this.#replicas.clear()

    this.#markReady()
  }

  leaving(): void {
    this.commands.post()
    this.commands.sendNow({ type: 'bye' })
  }

  isWaiting(): boolean {
    const isBusy =
      this.commands.isWaiting || this.#mutations.size > 0 || this.#questions.has('flush')
    return isBusy || this.#replicas.all.some((replica) => replica.isFetching)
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

  #apply(batch: Batch): void {
    let changes: ReturnType<Replicas['confirm']>
    try {
      changes = this.#replicas.confirm(batch)
    } catch {
      return batch.isSnapshot ? this.connector.distrust('A snapshot did not apply.') : this.resync()
    }
    this.#awaitsSnapshot = false
    this.#lastBatch = batch.number
    this.tabState.heard()
    this.#ended = batch.ended ?? this.#ended
    const applied = Math.max(batch.applied, this.commands.applied)
    if (batch.partitionState) {
      if (this.tabState.receive(batch.partitionState)) isolate(() => this.tab.cleared())
      this.tabState.adoptEnv(applied)
    }

    for (const event of batch.events) {
      if (event.type === 'layered') this.#mutations.get(event.ref)?.layered(event.isGone)
    }
    this.#replicas.rebase(changes, applied)
    notifyManager.batch(() => {
      this.#replicas.publish(changes, batch.events)
      for (const event of batch.events) isolate(() => this.#route(event))
    })
    this.commands.acknowledge(batch.applied)
  }

  /**
   * Asks for a snapshot. Must be sent before the current batch is acknowledged, or the worker
   * forgets that batch's events.
   */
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
        return this.reportPossibleLoss(event.seq, this.errors.decode(event.error))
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
        this.reportPossibleLoss(event.seq, error)
        this.#bulkActions.refuse(event.seq, error)
        this.#questions.settle(event.seq, { ok: false, error })
        const replica = this.#replicas.get(event.ref)
        return replica ? refuse(replica, error) : this.#mutations.get(event.ref ?? 0)?.refuse(error)
      }
      default: {
        const replica = this.#replicas.get(event.ref)
        return replica ? handleEvent(replica, event) : this.#mutations.get(event.ref)?.handle(event)
      }
    }
  }

  /**
   * Whether to resend an unacknowledged command. A mutation's are dropped: it rebuilds them itself.
   */
  #isForNextWorker(command: Numbered): boolean {
    if (!('ref' in command)) return true
    const replica = this.#replicas.get(command.ref)
    return replica !== undefined && isStillDue(replica, command)
  }

  /**
   * Flushes and stops a cache in this page, which must not overwrite the shared cache's records.
   */
  #retirePageCache(): void {
    if (this.info.mode !== 'in-thread' || !this.connector.disk) return
    const retire = (): unknown => this.commands.send({ type: 'retire' })
    this.ask('flush').then(retire, retire)
  }

  /**
   * Closes once all commands are applied and all mutations have ended. Until then an updater may
   * have to run again, and a mutation may need its function or its callbacks.
   */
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
