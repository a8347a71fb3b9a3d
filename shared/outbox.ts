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
  failureCount: number
  /** Of the last attempt. */
  error: unknown
}

export interface OutboxListing {
  /** Give it with the next question, which is then answered when the entries have changed. */
  revision: string
  entries: OutboxEntry[]
}
