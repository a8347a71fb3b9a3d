import type { MutationHolder, Outcome, Progress } from '../../shared/engine/handles.js'
import { mayStart, resolveSetting, workerRunner } from '../../shared/engine/policy.js'
import type { NetworkMode } from '../../shared/engine/policy.js'
import { CancelledError, missingFunction } from '../../shared/errors.js'
import { leavesDoubt } from '../../shared/http-errors.js'
import { assertArrayKey, describeKey, type Key } from '../../shared/keys.js'
import { OutcomeUnknownError } from '../../shared/wire/errors.js'
import type { MutationCommand, Numbering, Ref, WireProgress } from '../../shared/wire/protocol.js'
import { invalidateAfter, refetchAfter } from '../host/after-mutation.js'
import type { HostedMutation } from '../host/members.js'
import { decodePolicy } from './decode-policy.js'
import type { Session } from './session.js'
import { TabFunctionProxy } from './tab-function-proxy.js'
import { MemoryJob, type WorkerJob } from './worker-job.js'

/** A tab's mutation, in the worker. One that runs here outlives its tab once it has started. */
export class TabMutation implements MutationHolder, HostedMutation {
  readonly functions: TabFunctionProxy
  readonly #ref: Ref
  readonly #session: Session
  readonly #key: Key | undefined
  readonly #job: WorkerJob
  readonly #isVoid: () => boolean
  readonly #networkMode: NetworkMode | undefined
  readonly #isDurable: boolean
  readonly #runsInWorker: boolean
  readonly #isScoped: boolean
  readonly #queuedAt: number
  readonly #endsAtClear: boolean
  readonly #onDone: () => void
  /**
   * The id of the mutation's optimistic layer. Unset for a durable one, whose layer the outbox
   * owns.
   */
  readonly #layer: string | undefined
  #mayBeApplied = false
  #hasStarted = false
  #hasSettled = false
  #isFinished = false

  constructor(
    session: Session,
    command: Extract<MutationCommand, { type: 'enqueue' }> & Numbering,
    onDone: () => void,
  ) {
    const { partition, sender } = session
    const key = command.key && partition.serializer.unpack(command.key)
    if (key !== undefined) assertArrayKey(key)
    this.#ref = command.ref
    this.#session = session
    this.#key = key
    this.#onDone = onDone
    this.#isScoped = command.scope !== undefined
    this.functions = new TabFunctionProxy(command.ref, key, sender, partition.serializer)

    const registered = partition.definitions.forMutation(key, command.id, () => variables)
    const policy = decodePolicy(
      command.policy,
      registered,
      partition.serializer,
      () => this.functions,
    )
    const run = resolveSetting('run', policy, registered)
    this.#runsInWorker = !!run && run === workerRunner(registered)
    const packed = this.#runsInWorker ? command.variables : undefined
    if (typeof packed === 'string') {
      throw new Error(`The variables of ${describeKey(key)} cannot reach the worker: ${packed}`)
    }
    const variables = packed && partition.serializer.unpack(packed)

    const { id, scope, mayHaveRun = false } = command
    const queuedAt = command.queuedAt && session.time.calledAt(command.queuedAt)
    const { since } = session
    const isVoid = (this.#isVoid = () => session.time.predates(command.epoch))
    this.#queuedAt = queuedAt
    this.#networkMode = resolveSetting('networkMode', policy, registered)
    const isDurable =
      this.#runsInWorker && queuedAt > 0 && partition.definitions.mutation(key).durable
    const meta = resolveSetting('meta', policy, registered)
    const isLayered =
      this.#runsInWorker && queuedAt > 0 && partition.definitions.mutation(key).optimistic
    const tellOfLayer = (): void => {
      // Read now, not when the batch leaves: if the mutation ends first, that batch has its
      // outcome.
      const isGone = !partition.layers.has(id)
      if (isLayered) sender.emit(() => ({ type: 'layered', ref: this.#ref, isGone }))
    }
    const tab = session.id
    const call = {
      id,
      tab,
      since,
      scope,
      variables,
      meta,
      queuedAt,
      mayHaveRun,
      isVoid,
      onStored: tellOfLayer,
    }
    const durableJob = isDurable && key && partition.store?.enqueue({ ...call, key }, this)
    const request = { key, scope, queuedAt, policy, registered }
    this.#job = durableJob || new MemoryJob(partition, partition.scopes, request, session, this)
    this.#isDurable = Boolean(durableJob)
    partition.mutations.add(this)

    if (!run) {
      const error = sender.encodeError(missingFunction('mutationFn', key))
      sender.emit(() => ({ type: 'doomed', seq: command.seq, error }))
    }
    if (key && isLayered && !durableJob) {
      if (partition.layers.add(id, key, () => variables, queuedAt)) this.#layer = id
      tellOfLayer()
    }

    this.#endsAtClear = this.#runsInWorker && (this.#isDurable || !command.outlivesClear)
    if (this.#endsAtClear && isVoid()) {
      // Report the layer as gone, since the data in the same batch may include the mutation.
      tellOfLayer()
      this.#end(new CancelledError())
    } else if (mayHaveRun && !durableJob && queuedAt > 0) this.#end(new OutcomeUnknownError(key))
  }

  handle(command: MutationCommand): void {
    switch (command.type) {
      case 'start':
        if (this.#hasSettled) return
        this.#hasStarted = true
        // The tab only predicted whether the mutation would start paused, so correct it.
        if (this.#job.canStart()) this.progressed({ type: 'continue' })
        return this.#job.start()
      case 'proceed':
        return this.#job.resume()
      case 'succeeded':
        return this.functions.takeAttempt(command.lease)?.resolve(undefined)
      case 'stop':
        return this.stop()
      case 'finish':
        if (this.#hasSettled) this.#job.received?.()
        return this.#finish()
    }
  }

  /** Does not resume a mutation that its tab has removed from its mutation cache. */
  resume(): void {
    if (!this.#isFinished) this.#job.resume()
  }

  stop(): void {
    this.#hasSettled = true
    this.#job.stop()
    this.#endLayer(false)
    if (this.#session.isClosed) this.#finish()
  }

  cleared(): void {
    if (this.#endsAtClear && !this.#hasSettled && this.#isVoid()) this.#end(new CancelledError())
  }

  /** Whether the mutation's scope cannot move on until its tab acts. */
  get needsTab(): boolean {
    const isSelfSufficient = this.#runsInWorker && this.#hasStarted && !this.#hasSettled
    return this.#isScoped && !this.#isFinished && !isSelfSufficient
  }

  bypass(): void {
    if (this.needsTab) this.#job.letOthersPass()
  }

  tabClosed(): void {
    this.functions.close()
    const goesOn = this.#runsInWorker && this.#hasStarted && !this.#isFinished
    if (goesOn && !this.#hasSettled) return
    if (!this.#runsInWorker) this.#job.stop()
    this.#hasSettled = true
    this.#finish()
  }

  progressed(progress: Progress): void {
    const { sender, queue } = this.#session
    if (progress.type === 'failed') this.#attemptFailed(progress.error)
    // `offlineAt` lets the tab assume that nothing was sent. That is unsafe for a durable mutation,
    // which the next worker has to look for on disk.
    const isOffline = !this.#isDurable && !mayStart(this.#networkMode, this.#session.isOnline())
    const wire: WireProgress =
      progress.type === 'failed'
        ? { ...progress, error: sender.encodeError(progress.error) }
        : {
            ...progress,
            offlineAt: isOffline ? queue.applied : undefined,
            isDurable: this.#isDurable,
          }
    sender.emit(() => ({ type: 'progress', ref: this.#ref, progress: wire }))
  }

  settled(outcome: Outcome): void {
    const { partition, sender, isClosed } = this.#session
    this.#hasSettled = true
    if (!outcome.ok) this.#attemptFailed(outcome.error)
    this.#endLayer(outcome.ok)
    // The outbox invalidates for a durable mutation, since that may outlive this worker.
    if (outcome.ok && !this.#isDurable)
      invalidateAfter(partition, this.#key, isClosed ? this.#queuedAt : Infinity)
    if (outcome.ok) refetchAfter(partition, this.#key, this.#session)
    const wire = sender.encodeOutcome(this.#key, outcome)
    sender.emit(() => ({ type: 'settled', ref: this.#ref, outcome: wire }))
    if (isClosed || this.#isFinished) this.#finish()
  }

  #attemptFailed(error: unknown): void {
    if (this.#layer === undefined || (this.#mayBeApplied ||= leavesDoubt(error))) return
    this.#session.partition.layers.setDoubt(this.#layer, false)
  }

  #endLayer(hasSucceeded: boolean): void {
    const { layers } = this.#session.partition
    if (this.#layer === undefined) return
    if (hasSucceeded) layers.confirm(this.#layer)
    else if (layers.has(this.#layer)) layers.noteFailure(this.#layer, this.#key)
    layers.drop(this.#layer)
  }

  #end(error: Error): void {
    this.#job.stop()
    this.settled({ ok: false, error })
  }

  #finish(): void {
    this.#isFinished = true
    this.#job.finish()
    if (this.#hasStarted && !this.#hasSettled) return
    this.#endLayer(false)
    this.#session.partition.mutations.delete(this)
    this.#onDone()
  }
}
