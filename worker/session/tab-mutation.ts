import { CancelledError } from '../../shared/errors.js'
import type { MutationHolder, Outcome, Progress } from '../../shared/handles.js'
import { assertArrayKey, describeKey, type Key } from '../../shared/keys.js'
import { mayStart, NO_POLICY, resolveSetting } from '../../shared/policy.js'
import type { MutationCommand, Ref, WireOutcome, WireProgress } from '../../shared/wire/protocol.js'
import { MutationJob } from '../engine/mutation-job.js'
import type { HostedMutation } from '../hub.js'
import { Delegate } from './delegate.js'
import type { Session } from './session.js'
import { cannotLeaveWorker } from './unshareable.js'

/** A tab's mutation, in the worker. One that runs here outlives its tab once it has started. */
export class TabMutation implements MutationHolder, HostedMutation {
  readonly delegate: Delegate
  readonly #ref: Ref
  readonly #session: Session
  readonly #key: Key | undefined
  readonly #job: MutationJob
  readonly #runsInWorker: boolean
  readonly #isScoped: boolean
  readonly #onDone: () => void
  #hasStarted = false
  #hasSettled = false
  #isFinished = false

  constructor(
    session: Session,
    command: Extract<MutationCommand, { type: 'enqueue' }>,
    onDone: () => void,
  ) {
    const { hub, outlet } = session
    const key = command.key && hub.serializer.unpack(command.key)
    if (key !== undefined) assertArrayKey(key)
    this.#ref = command.ref
    this.#session = session
    this.#key = key
    this.#onDone = onDone
    this.#isScoped = command.scope !== undefined
    this.delegate = new Delegate(command.ref, key, outlet, hub.serializer)

    const registered = hub.definitions.forMutation(key, () => variables)
    const policy = this.delegate.toPolicy(command.policy, registered)
    const run = resolveSetting('run', policy, registered)
    this.#runsInWorker = !!run && run === resolveSetting('run', NO_POLICY, registered)
    const packed = this.#runsInWorker ? command.variables : undefined
    if (typeof packed === 'string') {
      throw new Error(`The variables of ${describeKey(key)} cannot reach the worker: ${packed}`)
    }
    const variables = packed && hub.serializer.unpack(packed)

    const request = { key, scope: command.scope, queuedAt: command.queuedAt, policy, registered }
    this.#job = new MutationJob(hub, hub.scopes, request, session, this)
    hub.mutations.add(this)
  }

  handle(command: MutationCommand): void {
    switch (command.type) {
      case 'start':
        this.#hasStarted = true
        // The tab has only guessed whether it would start paused.
        if (this.#job.canStart()) this.progressed({ type: 'continue' })
        return this.#job.start()
      case 'proceed':
        return this.#job.resume()
      case 'succeeded':
        return this.delegate.liveAttempt(command.lease)?.resolve(undefined)
      case 'finish':
        return this.#finish()
    }
  }

  /** One that its tab has taken out of its cache is not sent behind the tab's back. */
  resume(): void {
    if (!this.#isFinished) this.#job.resume()
  }

  cleared(): void {
    if (!this.#runsInWorker || this.#hasSettled) return
    this.#job.stop()
    this.settled({ ok: false, error: new CancelledError() })
  }

  /** Whether its scope cannot move on without its tab. */
  get needsTab(): boolean {
    const isSelfSufficient = this.#runsInWorker && this.#hasStarted && !this.#hasSettled
    return this.#isScoped && !this.#isFinished && !isSelfSufficient
  }

  bypass(): void {
    if (this.needsTab) this.#job.letOthersPass()
  }

  tabClosed(): void {
    this.delegate.close()
    const goesOn = this.#runsInWorker && this.#hasStarted && !this.#isFinished
    if (goesOn && !this.#hasSettled) return
    if (!this.#runsInWorker) this.#job.stop()
    this.#hasSettled = true
    this.#finish()
  }

  progressed(progress: Progress): void {
    const { outlet, queue } = this.#session
    const isOffline = !mayStart(this.#job.setting('networkMode'), this.#session.isOnline())
    const wire: WireProgress =
      progress.type === 'failed'
        ? { ...progress, error: outlet.encodeError(progress.error) }
        : { ...progress, offlineAt: isOffline ? queue.applied : undefined }
    outlet.emit(() => ({ type: 'progress', ref: this.#ref, progress: wire }))
  }

  settled(outcome: Outcome): void {
    const { hub, outlet, isClosed } = this.#session
    this.#hasSettled = true
    for (const queryKey of outcome.ok ? hub.definitions.invalidatedBy(this.#key) : []) {
      void hub.client.invalidateQueries({ queryKey })
    }
    const wire = this.#encode(outcome)
    outlet.emit(() => ({ type: 'settled', ref: this.#ref, outcome: wire }))
    if (isClosed || this.#isFinished) this.#finish()
  }

  #finish(): void {
    this.#isFinished = true
    this.#job.finish()
    if (this.#hasStarted && !this.#hasSettled) return
    this.#session.hub.mutations.delete(this)
    this.#onDone()
  }

  #encode(outcome: Outcome): WireOutcome {
    const { hub, outlet } = this.#session
    if (!outcome.ok) return { ok: false, error: outlet.encodeError(outcome.error) }
    try {
      return { ok: true, patch: hub.serializer.packChange(undefined, outcome.data) }
    } catch (problem) {
      return this.#encode({ ok: false, error: cannotLeaveWorker(this.#key, problem) })
    }
  }
}
