import type { Key } from './keys.js'

/** A durable mutation that the server has not yet accepted. */
export interface OutboxEntry {
  /** The idempotency key. */
  id: string
  mutationKey: Key
  variables: unknown
  scope: string | undefined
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
