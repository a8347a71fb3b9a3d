/**
 * The contract between a tab and the engine. In-thread these are direct calls. Across a port a
 * replica implements the handles in the tab, and a session implements the holders in the worker.
 */
import type { CancelOptions } from '../errors.js'
import type { Policy } from './policy.js'
import type { Action, FetchMeta, Seed, State } from './state.js'

export interface Presence {
  isFocused(): boolean
  isOnline(): boolean
  /** True for a tab that lives but has stopped answering. */
  isSilent?(): boolean
}

export interface Success {
  ok: true
  data: unknown
  /** True if no fetch was needed, and `data` is from the cache. */
  skipped?: boolean
  /** When the data arrived, if that was not just now. */
  updatedAt?: number
  /** The worker's logical timestamp of when the request for this data began. */
  begunAt?: number
}

export type Outcome = Success | { ok: false; error: unknown }

export type OnOutcome = (outcome: Outcome) => void

/** The condition on a fetch. The engine checks it, since a tab's replica may be behind. */
export interface Intent {
  /** Fetch only if the data was stale at this time, under the request's `staleTime`. */
  ifStaleAt?: number
  /** Fetch only if there is no data. */
  ifEmpty?: boolean
  /** Leave alone a query that has failed and has no data. */
  unlessFailed?: boolean
  /** Skip if another tab has already fetched since the network came back. */
  oncePerReconnect?: boolean
  /**
   * True restarts this tab's refetch if one is under way, and false joins it. Either value marks a
   * refetch that the app has called for, which no earlier request of another tab can serve.
   */
  cancelRefetch?: boolean
  /** True if the fetch only refills a query that a removal, reset or clear has emptied. */
  isImposed?: boolean
  /**
   * True if the observer's options depend on the query's state, which the tab does not know yet.
   */
  isProvisional?: boolean
  /**
   * When the tab called its function, by its steady clock, if that was before it joined the worker.
   */
  begunAt?: number
  /** For a poll: its interval. */
  intervalMs?: number
  /** Take only a result whose request began after this logical timestamp of the worker's. */
  after?: number
  meta?: FetchMeta
}

export interface Poll {
  intervalMs: number
  inBackground: boolean
  /** Starts the fetch. */
  tick(): void
}

export interface Write {
  /** Gives the new data, or `undefined` to change nothing. It may run again on newer data. */
  compute(previous: unknown): unknown
  /** Whether the result depends on the previous data. If not, the last writer wins. */
  isUpdater: boolean
  /** By default, now. */
  updatedAt?: number
}

/** What a tab can do with a query that it holds. */
export interface QueryHandle {
  /** Says whether the query has observers in this tab, and enabled ones. */
  watch(isObserved: boolean, isActive: boolean): void
  poll(id: number, poll: Poll | undefined): void
  fetch(intent: Intent, policy: Policy, done?: OnOutcome): void
  cancel(options: CancelOptions): void
  /** Goes on with a paused fetch, if focus and network now allow. */
  resume(): void
  /** Returns the data written. */
  write(write: Write): unknown
  seed(seed: Seed): void
  invalidate(): void
  setState(state: Partial<State>): void
  /** Drops the fetch, if there is one, and replaces the state. */
  reset(state: State): void
  release(): void
}

/** What the engine needs from a tab that holds a query. */
export interface QueryHolder {
  /** The tab's current options, for fetches that the tab did not ask for itself. */
  policy(): Policy
  changed(state: State, action: Action): void
  /** A fetch that this tab observes or awaits has ended. */
  settled(outcome: Outcome): void
}

export type Progress =
  { type: 'failed'; failureCount: number; error: unknown } | { type: 'pause' | 'continue' }

/** A mutation's place in its scope, and the scheduler of its attempts. */
export interface MutationHandle {
  canStart(): boolean
  start(): void
  resume(): void
  /**
   * Ends the mutation with no outcome, and aborts its signal. A durable one stays in the outbox.
   */
  stop(): void
  /** Gives up the place in the scope. Called when the mutation's callbacks have run. */
  finish(): void
  /** Gives up the place early, for a mutation that leaves its cache. It may still start. */
  leave?(): void
}

export interface MutationHolder {
  progressed(progress: Progress): void
  settled(outcome: Outcome): void
}
