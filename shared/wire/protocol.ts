/**
 * Everything that crosses the port. docs/architecture.md explains the rules. Receivers ignore
 * fields that they do not know, so adding an optional one needs no new version.
 *
 * A hold is one tab's reference to a query. A lease asks a tab to run one attempt with its own
 * function. A stamp is a worker's logical timestamp. A layer is one mutation's optimistic updates,
 * and a view is a query's data with its layers applied.
 */
import type { BulkAction } from '../engine/bulk-action.js'
import type { Intent, Success } from '../engine/handles.js'
import type { NetworkMode, Policy, Settings } from '../engine/policy.js'
import type { Action, FetchMeta, Seed, StaleTime, State } from '../engine/state.js'
import type { CancelOptions } from '../errors.js'
import type { Filter } from '../filters.js'
import type { Key } from '../keys.js'
import type { Packed, PackedPatch } from './codec.js'
import type { Columns } from './columns.js'

export const PROTOCOL_VERSION = 5

/** How soon a worker with persistence normally stores a change, without a flush. */
export const SAVED_WITHIN_MS = 1000

/** What the worker exposes on each port. */
export interface WorkerApi {
  hello(hello: Hello): Promise<Welcome>
  /** Returns false if the port has had no `hello`, as when a new worker appears behind it. */
  send(commands: Command[], sentAt: Reading): boolean
}

/** A tab's clocks at one moment. With it, the worker turns the tab's steady times into its own. */
export type Reading = [date: number, steady: number]

export interface TabApi {
  /** A part of a long list in the next batch. */
  slice(gap: number, slice: Columns): void
  /** The reply acknowledges the batch, and is the highest `applied` that the tab has processed. */
  deliver(batch: Batch): number
  /** A message from the tab could not be read. The worker takes no more until a `resend`. */
  unreadable(): void
}

export interface Hello {
  protocol: number
  /** The app's build. */
  version?: string
  /** The same for as long as the client lives, whichever worker it talks to. */
  tab: string
  partition?: string
}

/** What a tab knows of a worker's persistence. */
export interface DiskTerms {
  buster: string
  /** The prefixes of the keys that the worker's own options keep off the disk. */
  unstored: Key[]
}

/** A write made by the tab's previous page, which its worker may not have stored. */
export interface Unsaved {
  hash: string
  key: Packed
  data: Packed
  updatedAt: number
  isInvalidated: boolean
  /** The date at which the page unloaded. */
  leftAt: number
  /** The write is discarded if `buster` or `clearedAt` has changed since. */
  buster: string
  clearedAt: number
}

export interface Welcome {
  protocol: number
  version?: string
  /** False if the protocols or the builds differ. */
  isAdmitted: boolean
  disk?: DiskTerms
  hasLayers?: boolean
  /** Names the cache, across restarts of its worker. */
  group: string
  /** Web Locks, each held for as long as its side lives. The tab takes its own before it sends. */
  locks?: { worker: string; tab: string }
}

/** What the next worker needs in order to choose among the tabs' copies of a query. */
export interface Provenance {
  /** The later copy has the higher stamp. */
  stamp: number
  /** The stamp at which the data was last replaced whole, as by a fetch. By default `stamp`. */
  basis?: number
  /** For each worker that has applied updaters since then: the stamp of its last. */
  writes?: [worker: string, stamp: number][]
  /** The mutations with layers that the data already includes. */
  includes?: string[]
  /** True if the data was fetched while the outbox was unreadable, so `includes` may lack ids. */
  isUnchecked?: boolean
  /**
   * The earliest time that the data may date from, by the tab's steady clock. Set only if that is
   * before the tab started.
   */
  since?: number
  /**
   * True if the copy is from a cache in a tab's own page, which may have run beside this worker.
   */
  isFromPage?: boolean

  /**
   * The `seq` of each tab's last write that this copy includes, until the tab has acknowledged it.
   */
  marks?: [tab: string, seq: number][]
  /** The tabs that wrote to this copy during a mutation that is still pending. */
  optimisticWriters?: string[]
  /** While a streamed fetch is writing: how many items the query had before it. */
  streamedFrom?: number
}

/** A `clear()`. It has the same id in every tab and worker, whatever the date is set to. */
export interface Clear {
  id: string
  time: number
  /** The ids of the last few clears before this one. */
  earlier: string[]
}

/**
 * The partition's `env` and last clear. Tabs keep a copy, so that a new worker can restore them.
 * Each `time` is by the steady clock of whoever holds it.
 */
export interface PartitionState {
  /** No stored record with a stamp up to this one may come back. */
  clearedAt: number
  clear?: Clear
  /** `ages`: how long before `time` each value was set. */
  env?: { values: Packed; time: number; ages: Record<string, number> }
}

/** A tab's confirmed copy of a query. */
export interface Replicated {
  state: WireState
  delta: Delta
  provenance: Provenance
  /** True if the tab shows a pending optimistic write that this copy lacks. */
  isOverruled?: boolean
}

/** The tab's own number for a query that it holds, or for a mutation. Never reused. */
export type Ref = number

/**
 * Names a value that both ends of one port know. The tab counts up from 1, the worker down from
 * -1, and 0 is the `undefined` that every hold starts with.
 */
export type Version = number

export interface Delta {
  version: Version
  /** The version that `patch` was made from. Absent if the patch replaces the whole value. */
  base?: Version
  /** Absent if the value equals the base. */
  patch?: PackedPatch
}

/** The id lets each tab keep one instance per error, the very one if it threw it. */
export interface WireError {
  id: number
  packed: Packed
  /** Where the error was thrown. Set only if it lost its class or a field in transit. */
  damagedIn?: 'tab' | 'worker'
}

/** A function stays in its tab, and crosses as `'tab'`. */
export interface WireSettings {
  run?: 'tab'
  definition?: string
  isPaged?: boolean
  isStream?: boolean
  needsTab?: boolean
  retry?: boolean | number | 'tab'
  retryDelay?: number | 'tab'
  networkMode?: NetworkMode
  staleTime?: StaleTime
  gcTime?: number
  persist?: boolean
  meta?: Packed
}

export type WirePolicy = Policy<WireSettings>

export type WireState = Omit<State, 'data' | 'error' | 'fetchFailureReason'> & {
  error: WireError | null
  fetchFailureReason: WireError | null
}

/** An action on every query in the shared cache that matches a filter. */
export interface BulkCommand {
  type: 'bulk'
  action: BulkAction
  filter: Omit<Filter, 'queryKey'> & { queryKey?: Packed }
  /** For an exact filter: the key's hash under the tab's hash function. */
  hash?: string
  /** The queries that the tab found itself. For a write, it has already written them. */
  matched: Ref[]
  /** True if the tab's predicate or updater must be run on each of the other matches first. */
  consults: boolean
  hasPredicate?: boolean
  /** True if the tab shares only requests. Matches outside `matched` are then only invalidated. */
  isPassive?: boolean
  /**
   * For a filter with more than a key: the hashes of the tab's matches that are not in `matched`.
   */
  ownHashes?: string[]
  /** The date of the call, if the tab had yet to join. Newer data is invalidated, and not emptied. */
  calledAt?: number
}

/** Tells a tab of an invalidation, for the queries whose state it keeps to itself. */
export interface Invalidation {
  filter: BulkCommand['filter']
  /** If present, only these match. */
  hashes?: string[]
  stamp: number
  /**
   * Whether to refetch the active matches. `'own'`: this tab's mutation caused the invalidation.
   */
  refetches?: boolean | 'own'
}

export interface HoldTerms {
  /** True if the tab keeps its own state of the query, and only asks the worker for results. */
  isPassive?: boolean
  /** Set if the hold is on this one page of an infinite query. */
  page?: Packed
  /** For an infinite query: where this tab starts reading, and how many pages it keeps. */
  feed?: { start: Packed; maxPages?: number }
  /** True if a cache in the tab's page has held the query, and may have overwritten its record. */
  wasInPage?: boolean
  /** True if the tab is showing layers on the query. */
  hasLayers?: boolean
}

/** A query's data with its layers on top. */
export interface ViewChange {
  /** True if the patch applies to the data, and not to the last view. */
  isFresh: boolean
  patch?: PackedPatch
}

/** The data of a query at `'requests'`, for the worker to put layers on. */
export interface OwnData {
  round: number
  /** Counts up from 1 in each round. */
  version: number
  /** Applies to the last version or, for the first, to the shared data. */
  patch?: PackedPatch
  /** Copied, with `includes`, from the worker's answer that this data derives from. */
  confirmedAt: number
  includes: string[]
  /**
   * For a result that the tab has yet to take: when its request began, by the tab's steady clock.
   */
  fetchedAt?: number
  addsPage?: boolean
}

/**
 * The ids of the last mutations with layers that have ended. They tell a tab what it has missed.
 */
export interface EndedLayers {
  failed?: string[]
  succeeded?: string
}

export interface OwnLayersNews {
  /** Identifies the chain of patches. When it changes, the tab sends its data again. */
  round: number
  /** True if the tab must repeat its first load, which may or may not include a mutation. */
  retries?: boolean
  answer?: {
    version: number
    /** From that version to what the tab's data is to be. */
    patch?: PackedPatch
    view?: ViewChange
    /** The stamp of the last success that the data holds. */
    confirmedAt: number
    includes: string[]
    /** True if the worker is holding back newer data, or owes a refetch. */
    isWithholding: boolean
    refetches: boolean
    isEmpty: boolean
  }
}

/** With no `data`, the tab has taken the last answer, and has no use for more. */
export type LayersCommand = { type: 'layers' } & (
  { data: OwnData } | { data?: undefined; confirmedAt: number }
)

export type QueryCommand = { ref: Ref } & (
  | LayersCommand
  | ({
      type: 'hold'
      hash: string
      key: Packed
      policy?: WirePolicy
      restore?: Replicated
    } & HoldTerms)
  | {
      type: 'watch'
      isObserved: boolean
      isActive: boolean
      policy: WirePolicy
      observers?: number
    }
  | { type: 'poll'; id: number; poll?: { intervalMs: number; inBackground: boolean } }
  | { type: 'fetch'; intent: Intent; policy: WirePolicy }
  | { type: 'cancel'; options: CancelOptions }
  | {
      type: 'write'
      delta: Delta
      updatedAt: number
      /**
       * True if the updater changed nothing. The worker then only checks that the base is current.
       */
      isNoop?: boolean
      isUpdater?: boolean
      /** The tab ids and `seq`s under which the client's earlier links have sent this write. */
      sentAs?: [tab: string, seq: number][]
      /** True for an optimistic write, which the tab goes on showing even if it is a no-op here. */
      isEdit?: boolean
    }
  | ({ type: 'seed'; delta: Delta } & Omit<Seed, 'data'>)
  | { type: 'setState' | 'reset'; state: Partial<WireState>; delta?: Delta }
  | { type: 'result'; lease: number; delta: Delta; updatedAt?: number }
  /** The tab has written to its own state of the query or, with `drops`, emptied it. */
  | { type: 'outdate'; drops: boolean }
  /** `lingers`: the tab's `gcTime` has not run out, so the worker waits that long. */
  | {
      type: 'release'
      lingers: boolean
      /** True if the query's result could not be serialized. */
      isUnshareable?: boolean
    }
  | { type: 'invalidate' | 'resume' }
)

/** Whether the command would do harm if it were applied twice. */
export function isChange({ type }: Command | QueryCommand): boolean {
  return type === 'write' || type === 'seed' || type === 'setState' || type === 'reset'
}

export type MutationCommand = { ref: Ref } & (
  | {
      type: 'enqueue'
      key?: Packed
      scope?: string
      policy: WirePolicy
      /**
       * Absent if the mutation's function stays in the tab. A string says why they cannot be sent.
       */
      variables?: Packed | string
      /** By the tab's steady clock. Orders a scope. 0 if the mutation is already running. */
      queuedAt: number
      /** The idempotency key. */
      id: string
      /**
       * True if an earlier worker may have run the mutation. Only a durable one is then resumed.
       */
      mayHaveRun?: boolean
      /** True if a clear does not stop the mutation. Ignored for a durable one. */
      outlivesClear?: boolean
    }
  | { type: 'start' | 'proceed' | 'stop' | 'finish' }
  /** The tab's own function has succeeded. Its result stays in the tab. */
  | { type: 'succeeded'; lease: number }
)

/** `abortable`: the function has read its signal. `call`: run the worker's function once. */
export type LeaseCommand = { ref: Ref } & (
  | { type: 'abortable'; lease: number }
  | { type: 'call'; lease: number; page?: Packed }
  | { type: 'failure'; lease: number; error: WireError; isFinal: boolean }
  | { type: 'verdict'; question: number; answer?: boolean | number }
)

export type Topic =
  | 'flush'
  | `outbox.${'list' | 'retry' | 'discard'}`
  | `inspect.${'snapshot' | 'events' | 'data' | 'offline' | 'setOffline'}`

/** A question to a part of the worker that may be absent, such as persistence. */
export interface AskCommand {
  type: 'question'
  topic: Topic
  argument?: unknown
}

export type OrderedCommand =
  | QueryCommand
  | MutationCommand
  | LeaseCommand
  | BulkCommand
  /** `hasOwnQueries`: the tab needs to hear of invalidations. */
  | { type: 'presence'; isFocused: boolean; isOnline: boolean; hasOwnQueries?: boolean }
  /** No request that began before now may stand in for one of this tab's. */
  | { type: 'barrier'; cause: 'change' | 'reload' }
  /** `calledAt` is given if the tab had no worker then. A value that was set later stays. */
  | { type: 'env'; values: Packed; calledAt?: number }
  /** Takes the place of a command that could not cross. */
  | { type: 'skip' }
  /** Stops a cache in the tab's page, so that it does not overwrite the shared cache's records. */
  | { type: 'retire' }
  | ({ type: 'unsaved' } & Unsaved)
  /** Whether the tab has a mutation pending. Sent before a write, and when that mutation ends. */
  | { type: 'mutating'; isMutating: boolean; hasFailed?: boolean }
  /** The tab has made a clear, or heard of one directly. */
  | ({ type: 'clear' } & Clear)
  | AskCommand

/** These take effect on arrival. They cannot wait behind an ordered command that has stalled. */
export type UrgentCommand =
  | { type: 'resync'; lastBatch: number; wasUnreadable?: boolean }
  /** Answers `unreadable`. All the unacknowledged commands follow. */
  | { type: 'resend' }
  | { type: 'picks'; bulk: number; picks: Choice[] }
  /** Sets up again what the tab had in an earlier session. It comes before anything else. */
  | { type: 'rejoin'; commands: OrderedCommand[] }
  /**
   * `bornAt`: no clear from before then concerns the tab. It found its last worker gone `awayMs` ago,
   * and last heard from it `silentMs` ago.
   */
  | {
      type: 'partitionState'
      partitionState: PartitionState
      bornAt: number
      awayMs?: number
      silentMs?: number
    }
  /** The page is about to be unloaded, which may end the worker. */
  | { type: 'unloading' }
  | { type: 'bye' }

/**
 * Ordered commands take effect in `seq` order, once each. A repeat replaces one that still waits.
 */
export type Command = (OrderedCommand & Numbering) | UrgentCommand

export interface Numbering {
  seq: number
  /** The id of the last clear that the tab knew of, or `''`. A later clear discards a write. */
  epoch?: string
}

export interface Candidate {
  hash: string
  key: Packed
  state: WireState
  meta?: Packed
  observingTabs: number
  isActive: boolean
  isStale: boolean
  /** Sent only once the tab has asked for it. */
  data?: Packed
}

export type Choice =
  | { hash: string; needsData: true }
  | { hash: string; needsData?: false; patch?: PackedPatch; updatedAt?: number }

export interface Update {
  ref: Ref
  /** Without the fields that are as in the empty state. */
  state: Partial<WireState>
  /** Absent if the data is as in the last update. */
  delta?: Delta
  /** The last action among those that this update sums up. */
  cause: Action['type']
  provenance: Provenance
  /** Present in a hold's first update, and again after a `resync`. */
  firstSync?: FirstSync
  /**
   * Absent if the query has no layers. `isUnknown`: the outbox is being read, so keep what shows.
   */
  layers?: { view?: ViewChange; own?: OwnLayersNews; isUnknown?: true }
  /**
   * True while an earlier worker's data may still arrive and be merged, which can cause a `redo`.
   */
  mayMerge?: boolean
  /** True if another tab has overwritten this tab's pending optimistic write. */
  isOverruled?: boolean
  /** Tells the tab to keep its current state, and from now on share only requests, or nothing. */
  leavesFor?: 'requests' | 'tab'
}

export interface FirstSync {
  /** The worker's options for this key, as far as a tab acts on them. Absent if it has none. */
  registered?: Policy<Pick<Settings, 'staleTime' | 'gcTime' | 'networkMode' | 'maxPages'>>
  /** Whether the worker keeps the query on disk. */
  isStored: boolean
  /** What had happened to the query before this tab held it. */
  dataUpdateCount: number
  errorUpdateCount: number
}

/** A query's result crosses as a patch to the data that the tab has once the batch is applied. */
export type WireOutcome =
  (Omit<Success, 'data'> & { patch?: PackedPatch }) | { ok: false; error: WireError }

export type WireProgress =
  | { type: 'failed'; failureCount: number; error: WireError }
  /** `offlineAt`: paused as offline, going by the tab's commands up to this `seq`. */
  | { type: 'pause' | 'continue'; offlineAt?: number; isDurable?: boolean }

export type LeaseEvent = { ref: Ref } & (
  | {
      type: 'run'
      lease: number
      failureCount: number
      fetchMeta?: FetchMeta
      callsWorker?: true
      /** True if the attempt may take over the request that the tab began before it joined. */
      adopts?: true
      /** True if the tab must not show the result until the worker has applied the layers. */
      hasLayers?: boolean
    }
  | { type: 'abort'; lease: number }
  | { type: 'called'; lease: number; outcome: WireOutcome }
  | {
      type: 'ask'
      question: number
      option: 'retry' | 'retryDelay'
      failureCount: number
      error: WireError
    }
)

export type RefEvent =
  | LeaseEvent
  /** The query was removed from the shared cache. */
  | { type: 'removed'; ref: Ref }
  /**
   * An earlier worker's data (`copy`) came late and was merged into `merged`. Asks the tab to rerun
   * its updaters `seqs` on `copy`, which gives an exact result.
   */
  | {
      type: 'redo'
      ref: Ref
      seqs: number[]
      marks: Provenance['marks']
      copy: Packed
      merged: Packed
    }
  /** The views in this batch, and all later ones, have the mutation's layer, unless it `isGone`. */
  | { type: 'layered'; ref: Ref; isGone: boolean }
  | { type: 'progress'; ref: Ref; progress: WireProgress }
  | { type: 'settled'; ref: Ref; outcome: WireOutcome }
  | { type: 'fetched'; ref: Ref; seq: number; outcome: WireOutcome }

export type Event =
  | RefEvent
  | { type: 'consult'; bulk: number; candidates: Candidate[] }
  | { type: 'bulkDone'; seq: number; error?: WireError }
  | { type: 'refused'; seq: number; ref?: Ref; reason: string }
  /** The mutation is going to fail, since nobody has its function. */
  | { type: 'doomed'; seq: number; error: WireError }
  | { type: 'answered'; seq: number; outcome: WireOutcome }
  | { type: 'uncaught'; error: WireError }
  | { type: 'invalidated'; invalidations: Invalidation[] }

export interface Batch {
  /** Counts up from 1. */
  number: number
  /** Depends on no earlier batch. It answers a `resync`. */
  isSnapshot: boolean
  /** The tab's commands up to this `seq` have taken effect, and `updates` shows them. */
  applied: number
  updates: Update[]
  events: Event[]
  /** The empty lists in `updates` whose slices went ahead. */
  gaps?: Columns[][]
  ended?: EndedLayers
  /** Present if it has changed. */
  partitionState?: PartitionState & { concernsTab: boolean }
}
