/**
 * How a partition uses persistence. Without `persist`, no more of it than these types is bundled.
 */
import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type { MutationHolder } from '../../shared/engine/handles.js'
import type { Filter } from '../../shared/filters.js'
import type { Key } from '../../shared/keys.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'
import type { WorkerJob } from '../session/worker-job.js'
import type { Tab } from './members.js'
import type { Partition } from './partition.js'

/** What `indexedDb` returns. Give it to `serve({ persist })`. */
export interface Persistence {
  /** Only a brand: the published type has no other member. */
  readonly isPersistence: true
  /** @internal */
  busterFor(version: string | undefined): string
  /** @internal */
  createStore(partition: Partition): PartitionStore
}

export interface DurableRequest {
  /** The idempotency key. */
  id: string
  tab: string
  /** Steady-clock time. A clear after it discards the mutation. */
  since: number
  key: Key
  scope: string | undefined
  variables: unknown
  meta: Record<string, unknown> | undefined
  /** When the mutation was called, by the worker's steady clock. */
  queuedAt: number
  /** True if an earlier worker may have stored the mutation, or even sent it. */
  mayHaveRun: boolean
  /** Whether the mutation was called before a clear, as far as is known by now. */
  isVoid(): boolean
  /** Called when the mutation's outbox record, and so its optimistic layer, is added. */
  onStored(): void
}

/** Keeps one partition on disk. */
export interface PartitionStore {
  /** Sets `entry.loading` while it looks for the stored copy. */
  created(entry: SharedEntry): void
  changed(entry: SharedEntry): void
  removed(entry: SharedEntry): void
  /** Applies an action to the matches that are only on disk. The caller handles those in memory. */
  applyToStored(action: BulkAction, filter: Filter, hash?: string): void
  /** Call when the partition's state changes, or which tabs are connected, focused or online. */
  reconsider(): void
  /** Saves without the usual delay, since the worker may be about to end with its last tab. */
  saveAtOnce(): void
  /** Drops the changes that are not yet written. */
  vacate(): void
  enqueue(request: DurableRequest, holder: MutationHolder): WorkerJob
  /** Answers a tab's question, or returns `undefined` if the topic is not the store's. */
  answer(
    asker: Pick<Tab, 'id' | 'signal'>,
    topic: Topic,
    argument: unknown,
  ): Promise<unknown> | undefined
}
