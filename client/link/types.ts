import type { BulkAction } from '../../shared/engine/bulk-action.js'
import type {
  MutationHandle,
  MutationHolder,
  Presence,
  QueryHandle,
  QueryHolder,
} from '../../shared/engine/handles.js'
import type { Hold } from '../../shared/engine/hold.js'
import type { PageRequest } from '../../shared/engine/pages.js'
import type { Attempt, Policy } from '../../shared/engine/policy.js'
import type { Seed, StaleTime, State } from '../../shared/engine/state.js'
import type { Filter } from '../../shared/filters.js'
import type { Key } from '../../shared/keys.js'
import type {
  Batch,
  Command,
  DiskTerms,
  Invalidation,
  Unsaved,
  Update,
} from '../../shared/wire/protocol.js'
import type { ConnectionInfo, MutationRequest } from '../core/sharing.js'
import type { Overlaid } from '../layers/overlay.js'
import type { Journal } from './fallback/journal.js'
import type { Replica } from './query/replica.js'
import type * as layerCode from '../layers/index.js'

export type LayerCode = typeof layerCode

/** What a link needs from its client. */
export interface OwnTab extends Presence {
  isMutating(): boolean
  adoptEnv(env: object): void
  /** Another tab has cleared the partition. */
  cleared(): void
  /** Another tab, or the worker, has invalidated queries. */
  invalidated(invalidation: ForeignInvalidation): void
  connectionChanged(): void
  /** After a fallback, a worker has answered again. */
  mayRejoin(): void
  /** The link is about to have its first worker, or to do without. Queries may join it now. */
  beforeFirstUse(): void
  /** Holds a query in this thread. */
  holdHere(key: Key, state: State, holder: QueryHolder): Hold
  /** Schedules a mutation in this thread, once the worker is out of reach. */
  enqueueHere(request: MutationRequest, holder: MutationHolder): MutationHandle
}

export type ForeignInvalidation = Omit<Invalidation, 'filter'> & { filter: Filter }

export interface Transport {
  send(commands: Command[]): void
}

/** Finds a worker for a link, and another when that one is lost. */
export interface Connector {
  readonly info: ConnectionInfo
  readonly hasHung: boolean
  /** Set if the last worker had persistence. */
  readonly disk: DiskTerms | undefined
  start(): void
  /** After a fallback, probes for the worker. Unless `isUrgent`, probes are rate-limited. */
  nudge(isUrgent: boolean): void
  /** After a fallback, calls back once it is clear that no worker is about to answer. */
  whenUnreachable(callback: () => void): void
  retire(): void
  announceClear(id: string): void
  /** Removes the stored note of a clear once the disk is wiped. */
  awaitWipe(id: string): void
  distrust(detail: string): void
  close(): void
}

export interface ConnectorUser {
  readonly id: string
  layerCode: LayerCode | undefined
  connected(transport: Transport): void
  /** Returns the last command that the tab knows to be applied. */
  deliver(batch: Batch): number
  /** Whether the tab expects something of the worker. */
  isWaiting(): boolean
  /** The last chance to send on this transport. */
  leaving(): void
  lost(cause: { isWorkerDead: boolean }): void
  /** The page is going. Returns whether it has changes that may not be on disk yet. */
  unloading(): boolean
  /** The queries that those changes have written. */
  unsaved(): Unsaved[]
  bringUnsaved(writes: Unsaved[]): void
  /** Tells the worker of an earlier page's clear. */
  bringClear(id: string, date: number): void
  /** Resolves once a worker has stored the changes so far, or to false if none is going to. */
  whenStored(): Promise<boolean>
  /** Call when the worker could not read a message. Withdraws the values that may be the cause. */
  refuseUnreadable(): void
  /**
   * As `refuseUnreadable`, and sends the rest again. Returns false if that takes a new connection.
   */
  resend(): boolean
  resync(wasUnreadable?: boolean): void
  /** Called when the tab leaves the shared cache, for one in its own page or for none. */
  fellBack(): void
  mayRejoin(): void
  /** Called when this link will get no more workers. */
  gaveUp(): void
  /** `isSameCache` is false if the tab that cleared has another worker, or none. */
  clearedElsewhere(id: string, date: number, isSameCache: boolean): void
  infoChanged(): void
}

export interface SharedCall {
  /** The attempt of the tab's own fetch that makes this call. */
  attempt: Attempt
  page: PageRequest | undefined
  /** By the steady clock: the tab made this call then, before it joined. */
  begunAt?: number
  policy: Policy
  /** The `staleTime` for a result in this state, if the option is a function. */
  staleTimeFor?: (state: State) => StaleTime | undefined
  /** The tab's function, if it has one. */
  run: ((leased: Attempt) => Promise<unknown>) | undefined
}

/** An infinite query's first page, and how many it keeps. */
export interface Feed {
  start: unknown
  maxPages: number | undefined
}

export interface Move {
  /** A result of the tab's function that could not be shared. It stands in for the next attempt. */
  result?: Promise<unknown>
  sharesRequests?: boolean
}

export interface ReplicaHolder extends QueryHolder, Overlaid {
  /** Whether any worker has sent the query's state. */
  readonly hasSynced?: boolean
  /**
   * Passes layer updates to a query that shares only requests. `shared` is the worker's confirmed
   * data. `news` is `'left'` when the replica leaves the shared cache.
   */
  onLayers?(news: Update['layers'] | 'left', shared?: unknown): void
  /** Only for the inspector. */
  countObservers(): number
  run(attempt: Attempt): void
  /** Set from a fallback, or from the start in the tab, until the query has joined a link. */
  journal?: Journal
  /** At `'requests'`: the mutations that the tab's own data includes. It outlasts a link. */
  includedLayers?: string[]
  /** The state to start from. */
  readonly state: State
  /** The data to offer whenever the shared query turns out to be blank. */
  initialSeed(): Seed | undefined
  feed(): Feed | undefined
  isActive(): boolean
  /** The worker's state has arrived for the first time. */
  firstSynced(): void
  /** The query was removed from the shared cache. */
  removed(): void
  /** Moves the query to this thread, and returns its new handle. */
  goLocal(state: State, move?: Move): QueryHandle
}

/** A query in the shared cache that this tab's own search did not find. */
export interface ForeignQuery {
  queryKey: Key
  queryHash: string
  state: State
  meta: Record<string, unknown> | undefined
  observingTabs: number
  isActive: boolean
  isStale: boolean
}

export interface BulkRequest {
  action: BulkAction
  filter: Filter
  /** For an exact filter: the key's hash. */
  hash?: string
  /** This tab's own matches, and whether it expects a refetch of each. */
  matched: { replica: Replica; willFetch?: boolean }[]
  /**
   * True if the client shares only requests. Matches outside `matched` are then only invalidated.
   */
  isPassive?: boolean
  /**
   * For a filter with more than a key: the hashes of the tab's matches that are not in `matched`.
   */
  ownHashes?: string[]
  predicate?: (query: ForeignQuery) => boolean
  /** For a write: gives the new data, or `undefined` to change nothing. */
  update?: (data: unknown, hash: string) => unknown
  updatedAt?: number
  calledAt?: number
}
