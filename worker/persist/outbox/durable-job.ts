import type { MutationHolder, Outcome } from '../../../shared/engine/handles.js'
import { CancelledError } from '../../../shared/errors.js'
import type { Serializer } from '../../../shared/wire/serializer.js'
import type { DurableRequest } from '../../host/partition-store.js'
import type { WorkerJob } from '../../session/worker-job.js'
import { copyOf, type MutationValue } from '../format.js'

export interface JobOwner {
  /** Stores the job's mutation, or finds that it is stored. */
  store(job: DurableJob): void
  /** Detaches the job from its mutation, since its tab no longer wants updates. */
  release(job: DurableJob, isBeingStored: boolean): void
  dropReceipt(id: string): void
  wake(job: DurableJob): void
}

/** A tab's interest in one durable mutation. The outbox sends it with or without this. */
export class DurableJob implements WorkerJob {
  /** While `reserved` or `storing`, the job blocks the later mutations of its scope. */
  phase: 'reserved' | 'storing' | 'stored' | 'settled' = 'reserved'
  /** The `queuedAt` that orders the mutation in the outbox. Assigned once the outbox has loaded. */
  rank = 0
  #misses = 0
  #isPaused: boolean | undefined
  #failureCount = 0

  constructor(
    readonly request: DurableRequest,
    private readonly holder: MutationHolder,
    private readonly owner: JobOwner,
  ) {}

  canStart(): boolean {
    return false
  }

  start(): void {
    if (this.phase !== 'reserved') return
    this.phase = 'storing'
    this.owner.store(this)
  }

  resume(): void {
    this.owner.wake(this)
  }

  letOthersPass(): void {}

  stop(): void {
    const isBeingStored = this.phase === 'storing'
    this.phase = 'settled'
    this.owner.release(this, isBeingStored)
  }

  finish(): void {
    if (this.phase === 'reserved' || this.phase === 'settled') this.stop()
  }

  received(): void {
    this.owner.dropReceipt(this.request.id)
  }

  settle(outcome: Outcome): void {
    if (this.phase === 'settled') return
    this.phase = 'settled'
    this.holder.settled(outcome)
  }

  /** Reports changes in the mutation's outbox record to its tab. */
  follow(record: MutationValue | undefined, isPaused: boolean, serializer: Serializer): void {
    if (this.phase !== 'stored') return
    const error = record?.error && serializer.unpackLoosely(copyOf(record.error))
    if (!record || record.status === 'discarded') {
      return this.settle({ ok: false, error: new CancelledError() })
    }
    if (record.status === 'failed') return this.settle({ ok: false, error })
    if (record.status === 'sent') {
      return this.settle({
        ok: true,
        data: record.result && serializer.unpackLoosely(copyOf(record.result)),
      })
    }
    const { failureCount, misses = 0 } = record
    if (failureCount > this.#failureCount || misses > this.#misses)
      this.holder.progressed({ type: 'failed', failureCount, error })
    if (isPaused !== this.#isPaused)
      this.holder.progressed({ type: isPaused ? 'pause' : 'continue' })
    this.#failureCount = failureCount
    this.#misses = misses
    this.#isPaused = isPaused
  }
}
