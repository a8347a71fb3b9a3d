import type { Key } from './keys.js'

/** A durable mutation that the server has not yet accepted. */
export interface OutboxEntry {
  /** The idempotency key. */
  id: string
  /** The key that it was called with. */
  mutationKey: Key
  /** What `mutate` was called with. */
  variables: unknown
  /** The id of its scope, if it has one. */
  scope: string | undefined
  /** When it entered the outbox, in ms since the epoch. */
  queuedAt: number
  /** A `failed` entry is sent no more, and blocks nothing, until it is retried. */
  status: 'waiting' | 'sending' | 'failed'
  /** Attempts that found no server do not count, unless the definition sets `retry`. */
  failureCount: number
  /**
   * True if `pauseOn` has matched. The entry's scope waits until `env` changes or `retry` is
   * called.
   */
  isPaused?: boolean
  /** A later entry of its scope has succeeded, so sending this one could undo that. */
  isOvertaken?: boolean
  /** The error of the last attempt. */
  error: unknown
}

export interface OutboxListing {
  /**
   * Pass this with the next `outbox.list`, which is then answered once the entries have changed.
   */
  revision: string
  entries: OutboxEntry[]
}
