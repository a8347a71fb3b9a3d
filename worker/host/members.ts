/** What a partition knows of its tabs and their mutations. */

import type { Actor } from '../cache/shared-hold.js'
import type { Writer } from '../cache/write-turns.js'
import type { BatchSender } from '../session/batch-sender.js'
import type { Invalidations } from '../session/invalidations.js'
import type { TabWrites } from '../session/tab-writes.js'

export interface Tab extends Actor {
  readonly id: string
  readonly since: number
  /** Aborts when the tab has gone. */
  readonly signal: AbortSignal
  readonly invalidations: Invalidations
  /** The hashes of the queries whose result this tab could not serialize. */
  readonly unshareable: Set<string>
  readonly writes: TabWrites
  readonly sender: BatchSender
  readonly queue: Writer
  uncaught(error: unknown): void
}

export interface HostedMutation {
  resume(): void
  /** Ends the mutation without an outcome. A durable one stays in the outbox. */
  stop(): void
  cleared(): void
}
