/** What the client knows of a connection. A client without one bundles no more of it than this. */
import type { Filter } from '../../shared/filters.js'
import type { MutationHandle, MutationHolder, Presence } from '../../shared/engine/handles.js'
import type { QueryHandle, QueryHolder } from '../../shared/engine/handles.js'
import type { Key } from '../../shared/keys.js'
import type { PageRequest } from '../../shared/engine/pages.js'
import type { Attempt, Policy, Runner } from '../../shared/engine/policy.js'
import type { Seed, StaleTime, State } from '../../shared/engine/state.js'
import type { Port } from '../../shared/wire/ports.js'
import type {
  Batch,
  Command,
  DiskTerms,
  FirstSync,
  Invalidation,
} from '../../shared/wire/protocol.js'
import type { BulkAction, Topic, Unsaved, Update } from '../../shared/wire/protocol.js'
import type * as layerCode from '../layers/index.js'
import type { Overlaid } from '../layers/overlay.js'
import type { RULES } from './rules/rules.js'
import type { OwnHold } from '../core/in-thread-engine.js'

export type LayerCode = typeof layerCode

export type FallbackReason =
  | 'unsupported'
  | 'no-locks'
  | 'worker-error'
  | 'timeout'
  | 'protocol-mismatch'
  | 'version-mismatch'
  | 'worker-lost'
  | 'unreadable-message'

export interface ConnectionInfo {
  /** Where the cache is, or is expected to be while `status` is `'connecting'`. */
  mode: 'shared-worker' | 'leader-worker' | 'in-thread'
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
  /** @internal */
  readonly partition: string
  /** @internal */
  readonly sharesAll: boolean
  /** @internal */
  readonly rules: typeof RULES
  /** @internal */
  onError(error: unknown): void
  /** @internal To the app's other tabs, for a warning in development. */
  broadcast(topic: string): Port | undefined
  /** @internal */
  open(partition: string, tab: OwnTab, previous?: Link): Link
}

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
  /** Holds a query in this thread. */
  holdHere(key: Key, state: State, holder: QueryHolder): OwnHold
  /** Schedules a mutation in this thread, once the worker is out of reach. */
  enqueueHere(request: MutationRequest, holder: MutationHolder): MutationHandle
}

export type ForeignInvalidation = Omit<Invalidation, 'filter'> & { filter: Filter }

export interface Link {
  readonly info: ConnectionInfo
  /** False once the link has fallen back or closed. It then takes no more queries. */
  readonly isOpen: boolean
  readonly ready: Promise<void>
  readonly connector: Pick<Connector, 'hasHung' | 'disk' | 'nudge' | 'whenHopeless'>
  readonly layerCode: LayerCode | undefined
  /** The id of the last clear that the tab has acted on. */
  readonly epoch: string
  /** Whether a mutation that this link schedules would be lost with it. */
  readonly hasVolatileMutations: boolean
  /** Names this link's last command, for a worker that may get its effect in another way too. */
  readonly lastMark: [tab: string, seq: number]
  hold(hash: string, key: Key, holder: ReplicaHolder): SharedHandle
  /** For a query that has its state in this thread, and shares its requests. */
  holdRequests(hash: string, key: Key, state: State, holder: ReplicaHolder): RequestsHandle
  /** The tab has a query outside the shared cache, which other tabs' invalidations concern too. */
  watchInvalidations(): void
  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle
  /** Rejects with the error of a fetch that it started, or of the request's own functions. */
  actOnMatches(request: BulkRequest): Promise<void>
  /** Unless it is `always`, the worker is told only of a difference. */
  presenceChanged(options?: { always: boolean }): void
  /** A mutation's function has ended, so the server's data may have changed. */
  mutationSettled(): void
  mutationEnded(hasFailed: boolean): void
  setEnv(values: object): void
  clear(): void
  /** Gives `undefined` if the worker has no part that knows the topic. */
  ask(topic: Topic, argument?: unknown): Promise<unknown>
  /** Resolves, whatever happens, once the worker has answered the commands so far. */
  applied(): Promise<void>
  /** Resolves after a moment, if mutations that may wait for long are all that is pending. */
  outwaitDurable(): Promise<void>
  /** Whether the disk may not show the tab's last clear. */
  readonly owesWipe: boolean
  flush(): Promise<void>
  close(): void
}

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
  /** After a fallback, tries for the worker now. Unless `isUrgent`, a try just before delays it. */
  nudge(isUrgent: boolean): void
  /** After a fallback, calls back once it is clear that no worker is about to answer. */
  whenHopeless(callback: () => void): void
  retire(): void
  announceClear(id: string): void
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
  /** A message to the worker could not be read. Takes out the values that may be why. */
  refuseUnreadable(): void
  /** As `refuseUnreadable`, and sends the rest again. Returns false if that takes a new connection. */
  resend(): boolean
  resync(wasUnreadable?: boolean): void
  /** The tab is leaving the shared cache, for one in its own page or for none. */
  fellBack(): void
  mayRejoin(): void
  /** There will be no more workers. */
  gaveUp(): void
  /** `isSameCache` is false if the tab that cleared has another worker, or none. */
  clearedElsewhere(id: string, date: number, isSameCache: boolean): void
  infoChanged(): void
}

export interface SharedHandle extends Omit<QueryHandle, 'release'> {
  readonly firstSync: FirstSync | undefined
  /** How many writes this tab has made to the query. */
  readonly writeCount: number
  /** The holder's policy, or whether it is active, may have changed. */
  touch(): void
  /** Shows this error, in this tab alone, for as long as the shared query is blank. */
  showError(state: State): void
  /** Notes what a later link needs: the confirmed copy, and the writes since. */
  startJournal(isFromPage?: boolean): void
  /** Ends the hold, and goes on in this thread. */
  fallBack(options?: { sharesRequests: boolean }): void
  /** Ends the hold, and moves the query to this thread without its fetch. */
  leave(options: { lingers: boolean }): void
}

export interface RequestsHandle extends QueryHandle {
  readonly firstSync: FirstSync | undefined
  /** False once the query shares nothing any more. */
  readonly isSharing: boolean
  readonly own: OwnHold
  /** For the fetch under way: when its oldest part arrived, if it was taken from the cache. */
  readonly updatedAt: number | undefined
  touch(): void
  /** One call of the query's function, made by whichever tab or worker makes it for all. */
  request(call: SharedCall): Promise<unknown>
  /** Whether `error` ended a request, which has then had its retries. */
  isFinal(error: unknown): boolean
  /** Takes note of another tab's invalidation. Returns whether the data here is from before it. */
  predates(stamp: number): boolean
  /** As `invalidate`, but no other tab is concerned. */
  markStale(): void
  /** Keeps the shared result from being served again. With `drops`, it is also deleted. */
  outdate(drops: boolean): void
  stopSharing(options: { lingers: boolean }): void
}

export interface SharedCall {
  /** Of the tab's own fetch. */
  attempt: Attempt
  page: PageRequest | undefined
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
  /** What the tab's function has returned, and could not share. It stands in for the next attempt. */
  result?: Promise<unknown>
  sharesRequests?: boolean
}

export interface ReplicaHolder extends QueryHolder, Overlaid {
  /** Whether any worker has answered its hold. */
  readonly hasSynced?: boolean
  /** For a passive hold. `shared` is the confirmed data, and `'left'` the end of the hold. */
  onLayers?(news: Update['layers'] | 'left', shared?: unknown): void
  /** Only for the inspector. */
  countObservers(): number
  readonly run: Runner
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
  /** Goes on in this thread. */
  goLocal(state: State, move?: Move): QueryHandle
}

export interface MutationRequest {
  key: Key | undefined
  scope: string | undefined
  policy: Policy
  variables: unknown
  /** Another tab's clear does not stop it, unless it is durable. */
  outlivesClear: boolean
  /** Called if the worker's views have the mutation's layer. */
  onLayered?(isGone: boolean): void
  /** As far as the tab's own options say. */
  isDurable?: boolean
  /** The idempotency key of a durable one that an earlier link's worker has stored. */
  storedAs?: string
  /** The link's `epoch` when it was called, if that was on an earlier link. */
  epoch?: string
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
  matched: { handle: SharedHandle; willFetch?: boolean }[]
  /** The client shares only requests, so the action only outdates what is not in `matched`. */
  isPassive?: boolean
  /** If the key alone does not decide a match: the hashes of the tab's other matches. */
  ownHashes?: string[]
  predicate?: (query: ForeignQuery) => boolean
  /** For a write: gives the new data, or `undefined` to change nothing. */
  update?: (data: unknown, hash: string) => unknown
  updatedAt?: number
}
