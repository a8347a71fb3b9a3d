import type { Clock } from '../../shared/clock.js'
import { noop } from '../../shared/functions.js'
import type { Intent, OnOutcome, Presence } from '../../shared/engine/handles.js'
import type { Key } from '../../shared/keys.js'
import type { PageRequest } from '../../shared/engine/pages.js'
import { NO_POLICY, type Policy } from '../../shared/engine/policy.js'
import { randomId } from '../../shared/random-id.js'
import type { Env } from '../../shared/register.js'
import { Timeline } from '../../shared/timeline.js'
import { covering, knowsClear } from '../../shared/wire/clears.js'
import type { Clear, PartitionState } from '../../shared/wire/protocol.js'
import { Serializer } from '../../shared/wire/serializer.js'
import { haveSameClear, isStored } from './clears.js'
import { Definitions } from './definitions.js'
import { MutationJob, type Scopes } from '../../shared/engine/mutation-job.js'
import type { PartitionStore } from './partition-store.js'
import { Layers } from '../layers/layers.js'
import type { Partitions } from './partitions.js'
import { BatchScheduler } from '../session/batch-scheduler.js'
import type { TabWrites } from '../session/tab-writes.js'
import type { Invalidations } from '../session/invalidations.js'
import type { BatchSender } from '../session/batch-sender.js'
import { SharedCache } from '../cache/shared-cache.js'
import type { SharedEntry, SharedHost } from '../cache/shared-entry.js'
import type { Actor, SharedHold } from '../cache/shared-hold.js'
import { Stamps } from '../cache/stamps.js'
import { applyBulkAction } from '../cache/bulk-action.js'
import { WorkerClient } from './worker-client.js'
import { WriteTurns, type Writer } from '../cache/write-turns.js'

/** A clear that took longer to arrive must spare what other workers have stored since. */
const PROMPT_CLEAR_MS = 5000
const IN_FLIGHT_MS = 1000

export interface Tab extends Actor {
  readonly id: string
  readonly since: number
  readonly invalidations: Invalidations
  /** The hashes of the queries whose result, in this tab, could not cross. */
  readonly unshareable: Set<string>
  readonly writes: TabWrites
  readonly sender: BatchSender
  readonly queue: Writer
  uncaught(error: unknown): void
}

export interface HostedMutation {
  resume(): void
  /** Ends it without an outcome. A durable one stays in the outbox. */
  stop(): void
  cleared(): void
}

/** What the tabs of one partition share. Its own presence is that of all its tabs together. */
export class Partition implements SharedHost, Presence {
  readonly tabs = new Set<Tab>()
  readonly mutations = new Set<HostedMutation>()
  readonly scopes: Scopes = new Map()
  readonly serializer: Serializer
  readonly batches: BatchScheduler
  readonly turns: WriteTurns
  readonly definitions: Definitions
  readonly cache: SharedCache
  readonly client: WorkerClient
  readonly clock: Clock
  /** By the steady clock. */
  readonly startedAt: number
  readonly id = randomId().slice(0, 8)
  readonly stamps: Stamps
  readonly store: PartitionStore | undefined
  readonly layers: Layers
  readonly timeline = new Timeline()
  /** Set by an inspector. Every tab then counts as offline. */
  isOfflineSimulated = false
  env: Env = {}
  /** Replaced whenever it changes. */
  partitionState: PartitionState = { clearedAt: 0 }
  reconnects = 0
  /** True while a new worker waits for the tabs' replicas. Nothing runs or is sent meanwhile. */
  isRecovering = false
  /** The worker's own fetches, which no tab would resume. */
  readonly #fetching = new Set<SharedHold>()

  /** By the steady clock: since when it has had a tab. Another cache may have served them before. */
  #attendedAt = 0
  /** As an entry's `since`. */
  #envSince = Infinity
  /** What happened while no tab was there to tell. */
  #unreported: unknown[] = []

  constructor(
    readonly partitions: Partitions,
    readonly name: string,
  ) {
    const { clock, options } = partitions
    this.clock = clock
    this.startedAt = clock.steady()
    this.serializer = new Serializer(options.codecs, { keepsUnknown: true })
    this.stamps = new Stamps(clock)
    this.batches = new BatchScheduler(this.serializer)
    this.turns = new WriteTurns(clock)
    this.definitions = new Definitions(options, this)
    this.cache = new SharedCache(this, this.definitions)
    this.layers = new Layers(this)
    this.client = new WorkerClient(this)
    this.store = options.persist?.keep(this)
  }

  get since(): number {
    return Math.max(this.startedAt - 0.5, this.partitionState.clear?.time ?? 0)
  }

  isFocused(): boolean {
    return this.tabs.size === 0 || [...this.tabs].some((tab) => tab.isFocused())
  }

  isOnline(): boolean {
    return this.tabs.size === 0 || [...this.tabs].some((tab) => tab.isOnline())
  }

  presenceChanged(): void {
    for (const paused of [...this.mutations, ...this.#fetching]) paused.resume()
    this.store?.reconsider()
  }

  /** Holds a query on the worker's own behalf. The caller releases it. */
  hold(hash: string, key: Key, policy: Policy = NO_POLICY, page?: PageRequest): SharedHold {
    const holder = { policy: () => policy, changed: noop, settled: noop }
    return this.cache.hold(hash, key, this, holder, page)
  }

  fetch(hash: string, key: Key, intent: Intent, policy: Policy, done: OnOutcome): void {
    const hold = this.hold(hash, key, policy)
    this.#fetching.add(hold)
    hold.fetch(intent, policy, (outcome) => {
      this.#fetching.delete(hold)
      this.cache.release(hold, { lingers: hold.entry.state.status !== 'pending' })
      done(outcome)
    })
  }

  /** Marks the entries stale, and refetches those that some tab observes. */
  invalidate(entries: SharedEntry[]): void {
    const current = entries.filter((entry) => this.cache.get(entry.queryHash) === entry)
    const active = current.filter((entry) => entry.isActive())
    void applyBulkAction(this, { type: 'invalidate' }, current, this)
    void applyBulkAction(this, { type: 'refetch', cancelRefetch: true }, active, this)
  }

  /** Does what the definition of a mutation says should follow its success. */
  invalidateAfter(mutationKey: Key | undefined, queuedAt: number): void {
    for (const queryKey of this.definitions.mutation(mutationKey).invalidates ?? []) {
      void this.client.invalidateQueries({ queryKey })
    }
    // A page that was loaded since then stands in for the one that called it.
    for (const tab of this.tabs) {
      const loadedAt = Math.max(this.startedAt, tab.barriers?.reload ?? 0)
      if (loadedAt > queuedAt) this.refetchAfter(mutationKey, tab)
    }
  }

  /** Has the tab that called a mutation refetch its own queries, as if it had invalidated them. */
  refetchAfter(mutationKey: Key | undefined, caller: Tab): void {
    for (const key of this.definitions.mutation(mutationKey).invalidates ?? []) {
      const filter = { queryKey: this.serializer.packKey(key) }
      caller.invalidations.add({ filter, stamp: this.stamps.next(), refetches: 'own' })
    }
  }

  setEnv(values: object, { since }: { since: number } = this): void {
    this.env = { ...this.env, ...values }
    this.#envSince = Math.min(this.#envSince, since)
    const time = Math.max(this.clock.steady(), (this.partitionState.env?.time ?? 0) + 0.001)
    this.#leaveWithTabs({
      ...this.partitionState,
      env: { values: this.serializer.pack(this.env), time },
    })
  }

  /**
   * Forgets the queries, the outbox and `env`, and stops the mutations that run here. If the news
   * comes late, what younger tabs have done stays. `stamp` is given if an earlier worker has one.
   */
  clear(news: Clear, stamp?: number): void {
    const { clear: last, clearedAt } = this.partitionState
    if ([news.id, ...news.earlier].every((id) => knowsClear(last, id))) return
    if (
      last &&
      (knowsClear(last, news.id) || (news.time < last.time && !knowsClear(news, last.id)))
    ) {
      return this.#leaveWithTabs({ ...this.partitionState, clear: covering(last, news) })
    }
    const time = Math.max(news.time, (last?.time ?? 0) + 0.001)
    const ageMs = this.clock.steady() - time
    // What has been read from a disk that shows this clear is later than it.
    const isOnDisk = stamp === clearedAt
    const isPrompt = time >= this.startedAt && ageMs < PROMPT_CLEAR_MS
    // An earlier worker may have stored what was on its way to it at the time.
    const graceMs = Math.max(0, Math.min(IN_FLIGHT_MS, this.#attendedAt - time))
    stamp ??= isPrompt
      ? this.stamps.next()
      : Math.max(this.clock.now() - ageMs + graceMs, clearedAt + 0.001)

    if (this.#envSince < time) this.#forgetEnv()
    this.partitionState = { ...this.partitionState, clear: covering({ ...news, time }, last) }
    for (const mutation of [...this.mutations]) mutation.cleared()
    for (const entry of this.cache.all()) {
      if (entry.since < time || (entry.isOfUnknownAge && !isOnDisk)) this.#wipe(entry)
    }
    for (const tab of this.tabs) tab.unshareable.clear()
    this.timeline.events = []
    this.layers.cleared()
    this.voidUpTo(stamp)
  }

  /** Stored records with a stamp up to this one are void. What is in memory gets a later one. */
  voidUpTo(stamp: number): void {
    const clearedAt = Math.max(this.partitionState.clearedAt, stamp)
    this.stamps.witness(clearedAt)
    for (const entry of this.cache.all()) {
      if (entry.state.data !== undefined && entry.history.stamp <= clearedAt) entry.restamp()
    }
    this.#leaveWithTabs({ ...this.partitionState, clearedAt })
  }

  /** Forgets what is in memory, and leaves the disk to whoever hosts the cache next. */
  vacate(): void {
    this.#forgetEnv()
    this.dropQueries()
    this.timeline.events = []
    this.isOfflineSimulated = false
  }

  dropQueries(): void {
    this.cache.dropAll()
    this.store?.vacate()
  }

  /** Takes the last clear that a tab or the disk knows of, if that is news. */
  inheritClear(theirs: PartitionState): void {
    const { clear, clearedAt } = theirs
    const isKnown = isStored(clear) && clearedAt <= this.partitionState.clearedAt
    if (clear && !isKnown && !haveSameClear(theirs, this.partitionState))
      this.clear(clear, clearedAt)
    if (clearedAt > this.partitionState.clearedAt) this.voidUpTo(clearedAt)
  }

  /** Takes the `env` that a tab had from an earlier worker, if that is later than the one here. */
  inheritEnv({ env }: PartitionState, { since }: Tab): void {
    if (!env || env.time <= (this.partitionState.env?.time ?? 0)) return
    this.env = this.serializer.unpack(structuredClone(env.values)) as Env
    this.#envSince = since
    this.#leaveWithTabs({ ...this.partitionState, env })
  }

  /** `env` is as a rule a user's token, so it stays only while a tab or a mutation can use it. */
  forgetEnvIfUnused(): void {
    if (this.tabs.size > 0 || this.mutations.size > 0 || !this.partitionState.env) return
    this.#forgetEnv()
  }

  report(error: unknown): void {
    for (const tab of this.tabs) tab.uncaught(error)
    if (this.tabs.size === 0) this.#unreported = [error]
  }

  add(tab: Tab): void {
    if (this.tabs.size === 0) this.#attendedAt = this.clock.steady()
    this.tabs.add(tab)
    for (const error of this.#unreported.splice(0)) tab.uncaught(error)
  }

  beginRecovery(): void {
    this.isRecovering = true
    this.turns.holdAllBack()
  }

  endRecovery(): void {
    this.isRecovering = false
    MutationJob.sort(this.scopes)
    const orphans = this.cache.findAll({}).filter((entry) => this.#reassignGuesses(entry))
    this.turns.letAllGo()
    this.invalidate(orphans)
    this.store?.reconsider()
    for (const tab of this.tabs) tab.sender.schedule()
  }

  /** Returns whether the entry shows a guess of a tab that went down with the last worker. */
  #reassignGuesses(entry: SharedEntry): boolean {
    let isOrphan = false
    for (const id of entry.history.guessers) {
      const guesser = [...this.tabs].find((tab) => tab.id === id)
      if (guesser?.writes.isMutating) guesser.writes.addGuess(entry)
      else entry.history.deleteGuesser(id)
      guesser?.writes.resume(entry)
      isOrphan ||= !guesser
    }
    return isOrphan
  }

  #forgetEnv(): void {
    this.env = {}
    this.#envSince = Infinity
    this.partitionState = { ...this.partitionState, env: undefined }
  }

  /** A tab that keeps its own queries through a clear still gets what it had asked for, anew. */
  #wipe(entry: SharedEntry): void {
    entry.edits = undefined
    entry.history.forgetGuessers()
    entry.requests.interrupt(
      ({ hold }) => hold.isPassive,
      () => {
        // First, since the removal restarts those requests.
        entry.since = Infinity
        this.cache.remove(entry)
        entry.isReplacedHere = entry.isOfUnknownAge = false
        entry.fork = undefined
        entry.history.replaced(0)
      },
    )
  }

  #leaveWithTabs(partitionState: PartitionState): void {
    this.partitionState = partitionState
    this.store?.reconsider()
    for (const tab of this.tabs) tab.sender.schedule()
  }
}
