/** All that the core knows of a connection. A client without one bundles none of its code. */

import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type { MutationHandle, MutationHolder } from '../../shared/engine/handles.js'
import type { Policy } from '../../shared/engine/policy.js'
import type { Updater } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { QueryClient } from './query-client.js'
import type { Query } from './query/query.js'
import type { QueryFilters } from './types/filters.js'

export type FallbackReason =
  | 'unsupported'
  | 'no-locks'
  | 'worker-error'
  | 'timeout'
  | 'protocol-mismatch'
  | 'version-mismatch'
  | 'worker-lost'
  | 'unreadable-message'

/** What `getConnection` says of a client's way to the cache. */
export interface ConnectionInfo {
  /** Where the cache is, or is expected to be while `status` is `'connecting'`. */
  mode: 'shared-worker' | 'leader-worker' | 'in-thread'
  /** Queries work while it is connecting or reconnecting. It is `'closed'` after `dispose`. */
  status: 'connecting' | 'connected' | 'reconnecting' | 'closed'
  /** Why the cache is not in a SharedWorker, if it was meant to be. */
  reason?: FallbackReason
  /** More about `reason`, for a log. */
  detail?: string
  /** A tab with a later `version` has been opened. */
  isOutdated?: boolean
}

/** What `connect` returns. Give it to `new QueryClient({ connection })`. */
export interface Connection {
  /** Only a brand: the published type has no other member. */
  readonly isConnection: true
  /** @internal Sets the client's `runtime.sharing`, except on a server. */
  attach(client: QueryClient): void
}

/** The hooks by which a connection extends a client. Replaced when the tab joins a worker. */
export interface Sharing {
  /** Sets the binding of a query that has entered the cache. */
  bind(query: Query): void
  enqueue(request: MutationRequest, call: MutationCall): MutationHandle
  /** Does the action to the shared queries, also to those that only other tabs hold. */
  actOnMatches(call: BulkCall): Promise<unknown> | undefined
  /** The app has called `setQueryData`. */
  wrote(query: Query, data: unknown): void
  /** A mutation's function has ended, so the server's data may have changed. */
  mutationSettled(): void
  /** A mutation's callbacks have run. */
  mutationEnded(hasFailed: boolean): void
  /** A mounted client has had a focus or online event. */
  presenceChanged?(): void
  /** Waits for resumed mutations, but only briefly for those that may wait for days. */
  outwait(resumed: Promise<unknown>): Promise<unknown>
  /**
   * Call before a clear. The returned function prepares the query that replaces this one, and
   * returns whether that should fetch.
   */
  planRestart(query: Query, isOwnClear: boolean): (successor: Query) => boolean
  /** Gives `undefined` if there is no worker, or it has no part that knows the topic. */
  ask(topic: Topic, argument?: unknown): Promise<unknown>
  /** Resolves, whatever happens, once the worker has answered the commands so far. */
  applied(): Promise<unknown>
  ready(): Promise<void>
  flush(): Promise<void>
  setEnv(values: object): void
  clear(): void
  switchTo(partition: string): void
  dispose(): void
}

export interface BulkCall {
  action: BulkAction
  filters: QueryFilters
  /** The matches in this tab's cache. */
  matches: Query[]
  /** For a write, which the tab has already made to its matches. */
  updater?: Updater<unknown, unknown>
  updatedAt?: number
  /** The date of a call from before the tab joined. It removes or resets nothing that is newer. */
  calledAt?: number
  /** For a write by filter: what each match had before. */
  before?: unknown[]
}

export interface MutationRequest {
  key: Key | undefined
  scope: string | undefined
  policy: Policy
  variables: unknown
  /** True if another tab's clear does not stop the mutation. Ignored for a durable one. */
  outlivesClear: boolean
  /**
   * Called once the worker applies the mutation's optimistic layer. `isGone`: it has already ended.
   */
  onLayered?(isGone: boolean): void
  /** Called if the mutation's worker is lost, and may have sent it to the server. */
  onDoubt?(): void
  /**
   * When the mutation was called, by the steady clock, if that was before the tab joined the
   * worker.
   */
  calledAt?: number
  /** Whether the tab's own options say that the mutation is durable. */
  isDurable?: boolean
  /** The idempotency key of a durable one that an earlier link's worker has stored. */
  storedAs?: string
  /** The id of the last clear when the mutation was called, if that was on an earlier link. */
  epoch?: string
}

/** A mutation that is under way. Its handle is replaced if it moves to the worker. */
export interface MutationCall extends MutationHolder {
  handle: MutationHandle
  /** The result of the mutation's function, which settles before any callback runs. */
  readonly result: Promise<unknown>
  hasStarted?: boolean
  hasSettled?: boolean
  isPaused(): boolean
}
