import type { MutationHandle, MutationHolder, Outcome } from '../../shared/engine/handles.js'
import { isClosure, mayStart, NO_POLICY, resolveSetting } from '../../shared/engine/policy.js'
import { CancelledError } from '../../shared/errors.js'
import { randomId } from '../../shared/random-id.js'
import type { Packed, Unshareable } from '../../shared/wire/codec.js'
import { OutcomeUnknownError, STORAGE_ERROR } from '../../shared/wire/errors.js'
import type {
  MutationCommand,
  Numbering,
  Ref,
  RefEvent,
  WireProgress,
} from '../../shared/wire/protocol.js'
import type { MutationRequest } from '../core/sharing.js'
import { encodePolicy, TabFunctions } from './tab-functions.js'
import { decodeOutcome, type Wire } from './wire.js'

export interface MutationPeers {
  /**
   * Returns `time`, by default now, made strictly increasing so that it orders a tab's mutations.
   */
  nextQueuedAt(time?: number): number
  /** Whether this tab has no earlier mutation in the same scope. */
  isFirstInScope(mutation: RemoteMutation): boolean
  /**
   * Reports that the mutation queued by command `seq` may be lost, which makes `flush()` reject.
   */
  reportPossibleLoss(seq: number, error: unknown): void
  forget(mutation: RemoteMutation): void
}

/** A mutation that the worker schedules. It runs there, or in this tab under a lease. */
export class RemoteMutation implements MutationHandle {
  /** Whether the mutation is in the outbox. False until the worker reports that it is. */
  isDurable: boolean
  readonly #request: MutationRequest
  readonly #wire: Wire
  readonly #holder: MutationHolder
  readonly #peers: MutationPeers
  readonly #functions: TabFunctions
  readonly #enqueue: Extract<MutationCommand, { type: 'enqueue' }> & Numbering
  #local: MutationHandle | undefined
  #startSeq = Infinity
  /**
   * Set while the worker has paused the mutation as offline: the last `seq` it had applied by then.
   */
  #offlineAt: number | undefined
  /** True if an attempt is running in this tab for a worker that is gone. */
  #isOrphan = false
  #hasStarted = false
  #hasSettled = false
  #isFinished = false
  /** Whether the mutation has been told that it is paused. */
  #isPaused = false

  constructor(
    readonly ref: Ref,
    request: MutationRequest,
    wire: Wire,
    holder: MutationHolder,
    peers: MutationPeers,
  ) {
    this.#request = request
    this.isDurable = request.storedAs !== undefined
    this.#wire = wire
    this.#holder = holder
    this.#peers = peers
    const { key, scope, policy } = request
    const run = resolveSetting('run', policy, NO_POLICY)
    this.#functions = new TabFunctions(
      ref,
      wire,
      (attempt) => run?.(attempt),
      (lease, outcome) => {
        if (this.#isOrphan) this.#settle(outcome)
        else if (outcome.ok) wire.commands.send({ type: 'succeeded', ref, lease })
      },
    )
    const enqueue = {
      type: 'enqueue',
      ref,
      key: key && wire.serializer.packKey(key),
      scope,
      policy: encodePolicy(wire, policy, () => this.#functions),
      variables: isClosure(policy) ? undefined : this.#packVariables(),
      queuedAt: peers.nextQueuedAt(request.calledAt),
      id: request.storedAs ?? randomId(),
      mayHaveRun: request.storedAs !== undefined,
      outlivesClear: request.outlivesClear,
    } as const
    this.#enqueue = {
      ...enqueue,
      seq: wire.commands.send(enqueue),
      epoch: request.epoch ?? wire.commands.epoch ?? '',
    }
  }

  /** Whether the app counts on a worker for it, and none is known to have stored it. */
  get isVolatile(): boolean {
    return !this.#hasSettled && !this.isDurable && !isClosure(this.#request.policy)
  }

  get seq(): number {
    return this.#enqueue.seq
  }

  get scope(): string | undefined {
    return this.#isFinished ? undefined : this.#request.scope
  }

  canStart(): boolean {
    if (this.#local) return this.#local.canStart()
    const networkMode = resolveSetting('networkMode', this.#request.policy, NO_POLICY)
    const can = mayStart(networkMode, this.#wire.tab.isOnline()) && this.#peers.isFirstInScope(this)
    this.#isPaused = !can
    return can
  }

  start(): void {
    if (this.#hasSettled) return
    this.#hasStarted = true
    if (this.#local) return this.#startHere(this.#local)
    this.#wire.tabState.syncPresence()
    this.#startSeq = this.#wire.commands.send({ type: 'start', ref: this.ref })
  }

  resume(): void {
    if (this.#local) return this.#local.resume()
    this.#wire.tabState.syncPresence()
    this.#wire.commands.send({ type: 'proceed', ref: this.ref })
  }

  stop(): void {
    const { commands } = this.#wire
    const isCleared = (commands.epoch ?? '') !== this.#enqueue.epoch
    if (this.isVolatile && !commands.isConnected && !this.#local && !isCleared) {
      this.#peers.reportPossibleLoss(this.seq, new CancelledError())
    }
    this.#hasSettled = true
    this.#functions.abort()
    this.#local?.stop()
    this.#wire.commands.send({ type: 'stop', ref: this.ref })
  }

  leave(): void {
    // A mutation that has not started is still in `onMutate`, and will start afterwards.
    if (this.#hasStarted || this.#hasSettled || this.#local) this.finish()
    else this.#isFinished = true
  }

  finish(): void {
    this.#local?.finish()
    this.#isFinished = true
    this.#wire.commands.send({ type: 'finish', ref: this.ref })
    if (this.#hasSettled || !this.#hasStarted || this.#local) this.#peers.forget(this)
  }

  handle(event: RefEvent): void {
    switch (event.type) {
      case 'progress':
        return this.#progress(event.progress)
      case 'settled': {
        const outcome = decodeOutcome(this.#wire, event.outcome)
        // A closure's result never left this tab.
        const own = this.#functions.lastOutcome
        return this.#settle(outcome.ok && own?.ok ? own : outcome)
      }
      case 'removed':
      case 'redo':
      case 'layered':
      case 'fetched':
        return
      default:
        return this.#functions.handle(event)
    }
  }

  layered(isGone: boolean): void {
    if (this.#wire.layerCode) this.#request.onLayered?.(isGone)
  }

  refuse(error: Error): void {
    this.#settle({ ok: false, error })
  }

  /** Call when the worker is lost. A mutation that may have run is not run again unless durable. */
  lost(isWorkerDead: boolean): void {
    const { commands, tabState } = this.#wire
    const { isRunning, lastOutcome } = this.#functions
    const wasWaiting = isWorkerDead && tabState.lastOnlineSeq <= (this.#offlineAt ?? -1)
    const wasSent = this.#startSeq <= commands.posted
    const mayHaveRun = wasSent && !isClosure(this.#request.policy) && !wasWaiting
    this.#startSeq = Infinity
    this.#offlineAt = undefined
    this.#isOrphan = isRunning
    if (isRunning) this.#functions.orphan()
    else if (lastOutcome) this.#settle(lastOutcome)
    else if (mayHaveRun) {
      this.#enqueue.mayHaveRun = true
      this.#request.onDoubt?.()
    }
  }

  /**
   * The commands for the next worker. A mutation that has run is queued only to block its scope
   * until its callbacks have run too.
   */
  rejoinCommands(): MutationCommand[] {
    const hasRun = this.#isOrphan || this.#hasSettled
    return [hasRun ? { ...this.#enqueue, queuedAt: 0, variables: undefined } : this.#enqueue]
  }

  resumeAfterReconnect(): void {
    if (this.#isDue) this.start()
    if (this.#isFinished && this.#hasStarted) this.finish()
  }

  /** Moves the mutation to this thread. `isClosing`: the client has left this link for good. */
  fallBack(isClosing: boolean): void {
    const { id, mayHaveRun, epoch } = this.#enqueue
    // One that is in the outbox waits there for the next worker.
    const storedAs = this.isDurable && !this.#hasSettled && !isClosing ? id : undefined
    const local = (this.#local = this.#wire.tab.enqueueHere(
      { ...this.#request, storedAs, epoch },
      this.#holder,
    ))
    if (this.#isFinished) local.finish()
    if ((mayHaveRun || this.isDurable) && !storedAs)
      this.refuse(new OutcomeUnknownError(this.#request.key))
    if (this.#isDue) this.#startHere(local)
  }

  get #isDue(): boolean {
    return this.#hasStarted && !this.#hasSettled && !this.#isOrphan
  }

  #startHere(local: MutationHandle): void {
    if (local.canStart()) this.#progress({ type: 'continue' })
    local.start()
  }

  #packVariables(): Packed | string {
    try {
      return this.#wire.serializer.pack(this.#request.variables)
    } catch (problem) {
      return (problem as Unshareable).describe('variables')
    }
  }

  #progress(progress: WireProgress): void {
    this.#offlineAt = progress.type === 'pause' ? progress.offlineAt : undefined
    if (progress.type === 'failed') {
      const error = this.#wire.errors.decode(progress.error)
      return this.#holder.progressed({ ...progress, error })
    }
    this.isDurable ||= progress.isDurable === true
    if (progress.type === 'continue' && !this.#isPaused) return
    this.#isPaused = progress.type === 'pause'
    this.#holder.progressed(progress)
  }

  #settle(outcome: Outcome): void {
    if (this.#hasSettled) return
    this.#hasSettled = true
    const error = outcome.ok ? undefined : (outcome.error as Error | undefined)
    if (error instanceof OutcomeUnknownError || error?.name === STORAGE_ERROR) {
      this.#peers.reportPossibleLoss(this.#enqueue.seq, error)
    } else {
      this.#wire.errors.warnIfDamaged(this.#request.key, error, false)
    }
    this.#holder.settled(outcome)
  }
}
