import type { MutationHandle, MutationHolder, Outcome } from '../../../shared/engine/handles.js'
import { isClosure, NO_POLICY, resolveSetting } from '../../../shared/engine/policy.js'
import type { Attempt, Runner } from '../../../shared/engine/policy.js'
import { CancelledError } from '../../../shared/errors.js'
import { OutcomeUnknownError } from '../../../shared/wire/errors.js'
import type { Runtime } from '../../core/runtime.js'
import type { MutationRequest } from '../../core/sharing.js'
import type { PortLink } from '../port-link.js'

export interface MutationOwner {
  readonly engine: Pick<Runtime, 'enqueue'>
  /** The id of the last clear. */
  readonly epoch: string
  /** If no worker comes, the attempt is made by `runHere`, or fails. */
  awaitWorker(attempt: Attempt, request: MutationRequest, runHere?: Runner): void
  /** Called when a mutation that needed a worker has failed or was stopped in this thread. */
  onLoss(error: unknown): void
  forget(mutation: MovableMutation): void
}

/**
 * A mutation of a tab that has fallen back. Until its function is called, it can move to a worker.
 */
export class MovableMutation implements MutationHandle {
  hasRun = false
  readonly request: MutationRequest
  readonly #holder: MutationHolder
  readonly #owner: MutationOwner
  readonly #hasFunction: boolean
  #handle: MutationHandle
  #hasStarted = false
  #hasSettled = false
  #hasMoved = false

  constructor(request: MutationRequest, holder: MutationHolder, owner: MutationOwner) {
    const { policy, storedAs } = request
    const own = storedAs === undefined ? resolveSetting('run', policy, NO_POLICY) : undefined
    const runHere = (attempt: Attempt): void => {
      this.hasRun = true
      own?.(attempt)
    }
    const run = (attempt: Attempt): void => {
      if (storedAs !== undefined) holder.progressed({ type: 'pause' })
      else if (!own) owner.awaitWorker(attempt, request)
      // Wait for a worker that may be about to answer, so as not to overtake its outbox.
      else if (this.needsWorker && !this.hasRun) owner.awaitWorker(attempt, request, runHere)
      else runHere(attempt)
    }
    this.request = request
    this.#holder = holder
    this.#owner = owner
    this.#hasFunction = own !== undefined
    this.#handle = owner.engine.enqueue(
      {
        ...request,

        policy: { ...policy, specific: { ...policy.specific, run } },
      },
      {
        progressed: (progress) => holder.progressed(progress),
        settled: (outcome) => this.#settle(outcome),
      },
    )
  }

  /** Whether the mutation still needs a worker to send it or to store it. */
  get needsWorker(): boolean {
    const { policy, isDurable, storedAs } = this.request
    const isOwed = !this.#hasFunction || (isDurable === true && !isClosure(policy))
    return isOwed && !this.#hasSettled && !this.#hasMoved && storedAs === undefined
  }

  canStart(): boolean {
    return this.#handle.canStart()
  }

  start(): void {
    this.#hasStarted = true
    this.#handle.start()
  }

  resume(): void {
    this.#handle.resume()
  }

  stop(): void {
    const owner = this.#owner
    if (this.needsWorker && owner.epoch === this.request.epoch) owner.onLoss(new CancelledError())
    this.#hasSettled = true
    this.#handle.stop()
  }

  leave(): void {
    if (this.#handle.leave) this.#handle.leave()
    else this.#handle.finish()
  }

  finish(): void {
    this.#handle.finish()
    if (this.#hasSettled || !this.#hasStarted) this.#owner.forget(this)
  }

  /** Call when no worker will come. Fails the mutation if it has no function in this tab. */
  giveUp(error: Error): void {
    if (this.#hasFunction || this.#hasSettled || this.#hasMoved) return
    const { storedAs, key } = this.request
    this.#handle.stop()
    this.#settle({ ok: false, error: storedAs ? new OutcomeUnknownError(key) : error })
  }

  /**
   * Stops the mutation here, so that the end of an earlier one cannot start it. Returns a function
   * that moves it to a link, or `undefined` if it stays in this thread.
   */
  withdraw(): ((link: PortLink) => void) | undefined {
    const { request } = this
    const isOwnAffair = isClosure(request.policy) && request.scope === undefined
    if (this.hasRun || this.#hasSettled || isOwnAffair) return undefined
    this.#hasMoved = true
    this.#handle.stop()
    this.#handle.finish()
    return (link) => {
      this.#handle = link.enqueue(request, this.#holder)
      if (!this.#hasStarted) return
      this.#holder.progressed({ type: this.#handle.canStart() ? 'continue' : 'pause' })
      this.#handle.start()
    }
  }

  #settle(outcome: Outcome): void {
    if (!outcome.ok && this.needsWorker) this.#owner.onLoss(outcome.error)
    this.#hasSettled = true
    this.#holder.settled(outcome)
  }
}
