import type { Clock } from '../../shared/clock.js'
import type { Outcome } from '../../shared/engine/handles.js'
import type { FetchMeta } from '../../shared/engine/state.js'
import type { Key } from '../../shared/keys.js'
import { applyPatch } from '../../shared/patch/apply.js'
import type { Intern } from '../../shared/wire/interner.js'
import type { WireOutcome } from '../../shared/wire/protocol.js'
import type { Serializer } from '../../shared/wire/serializer.js'
import type { CommandStream } from './command-stream.js'
import type { ErrorTable } from './error-table.js'
import type { PassiveTerms, Replica } from './query/replica.js'
import type { TabState } from './tab-state.js'
import type { LayerCode, OwnTab, ReplicaHolder } from './types.js'

/** What the parts of one link share. */
export interface Wire {
  /** The tab's name among the worker's tabs. */
  readonly id: string
  readonly tab: OwnTab
  readonly clock: Clock
  readonly commands: CommandStream
  readonly serializer: Serializer
  readonly errors: ErrorTable
  readonly tabState: TabState
  readonly intern: Intern
  /** True if optimistic mutations ended while the tab was disconnected, and all of them failed. */
  readonly hasMissedOnlyFailures: boolean
  /** Loaded once the tab connects to a worker that defines optimistic mutations. */
  readonly layerCode: LayerCode | undefined
  hold(hash: string, key: Key, holder: ReplicaHolder, passive?: PassiveTerms): Replica
  /** Registers a replica that has unacknowledged commands, so that batches rebase it. */
  awaitAcknowledgement(replica: Replica): void
}

/** `base` is the value that the outcome's patch was made from. */
export function decodeOutcome(wire: Wire, outcome: WireOutcome, base?: unknown): Outcome {
  if (!outcome.ok) return { ok: false, error: wire.errors.decode(outcome.error) }
  try {
    const { patch, ...facts } = outcome
    return { ...facts, data: applyPatch(base, wire.serializer.unpackChange(patch)) }
  } catch (error) {
    return { ok: false, error }
  }
}

/** Tools such as the devtools put more in `fetchMeta` than can cross. */
export function plainFetchMeta(meta: FetchMeta): FetchMeta {
  return meta.fetchMore ? { fetchMore: { direction: meta.fetchMore.direction } } : {}
}
