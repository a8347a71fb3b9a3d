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
  /** Its `pauseOn` has matched. Its scope waits until `env` changes, or `retry` is called. */
  isPaused?: boolean
  /** A later entry of its scope has succeeded, so sending this one could undo that. */
  isOvertaken?: boolean
  /** Of the last attempt. */
  error: unknown
}

export interface OutboxListing {
  /** Give it with the next question, which is then answered when the entries have changed. */
  revision: string
  entries: OutboxEntry[]
}
