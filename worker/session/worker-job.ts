import type { MutationHandle } from '../../shared/engine/handles.js'

/** A tab's mutation as the worker schedules it: in memory, or through the outbox. */
export interface WorkerJob extends MutationHandle {
  /** Keeps the scope from waiting for a tab that has stopped answering. */
  letOthersPass(): void
  /** The tab has taken in the outcome. */
  received?(): void
}
