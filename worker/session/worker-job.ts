import type { MutationHandle } from '../../shared/engine/handles.js'
import { MutationJob, type Scopes } from '../../shared/engine/mutation-job.js'

/** A tab's mutation as the worker schedules it: in memory, or through the outbox. */
export interface WorkerJob extends MutationHandle {
  /** Keeps the scope from waiting for a tab that has stopped answering. */
  letOthersPass(): void
  /** The tab has taken in the outcome. */
  received?(): void
}

/** A mutation that is not durable. */
export class MemoryJob extends MutationJob implements WorkerJob {
  /** If this job is first in its scope, moves all of its tab's jobs behind those of other tabs. */
  letOthersPass(): void {
    const queue = this.queue()
    if (!queue || !this.hasTurn()) return
    for (const job of [...queue]) if (job.tab === this.tab && queue.delete(job)) queue.add(job)
    const [first] = queue
    first?.resume()
  }
}

/** Puts every scope in the order in which its mutations were first queued. */
export function sortScopes(scopes: Scopes): void {
  const rank = ({ request }: MutationJob): number => request.queuedAt ?? 0
  for (const [scope, queue] of scopes) {
    scopes.set(scope, new Set([...queue].sort((a, b) => rank(a) - rank(b))))
  }
}
