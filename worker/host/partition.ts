import type { Clock } from '../../shared/clock.js'
import type { Intent, OnOutcome, Presence } from '../../shared/engine/handles.js'
import type { Scopes } from '../../shared/engine/mutation-job.js'
import type { PageRequest } from '../../shared/engine/pages.js'
import { NO_POLICY, type Policy } from '../../shared/engine/policy.js'
import { noop } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import { randomId } from '../../shared/random-id.js'
import type { Env } from '../../shared/register.js'
import { Timeline } from '../../shared/timeline.js'
import type { PartitionState } from '../../shared/wire/protocol.js'
import { Serializer } from '../../shared/wire/serializer.js'
import { actOnEntries } from '../cache/bulk-action.js'
import { SharedCache } from '../cache/shared-cache.js'
import type { SharedEntry, SharedHost } from '../cache/shared-entry.js'
import type { SharedHold } from '../cache/shared-hold.js'
import { Stamps } from '../cache/stamps.js'
import { WriteTurns } from '../cache/write-turns.js'
import { Layers } from '../layers/layers.js'
import { BatchScheduler } from '../session/batch-scheduler.js'
import { Definitions } from './definitions.js'
import { Environment } from './environment.js'
import type { HostedMutation, Tab } from './members.js'
import type { PartitionStore } from './partition-store.js'
import type { Partitions } from './partitions.js'
import { WorkerClient } from './worker-client.js'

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
  readonly environment = new Environment(this)
  /** The `env` and the last clear. Replaced on each change, so it can be compared by identity. */
  state: PartitionState = { clearedAt: 0 }
  reconnects = 0
  /** True while a new worker waits for the tabs' replicas. Nothing runs or is sent meanwhile. */
  isRecovering = false
  /** The worker's own fetches, which no tab would resume. */
  readonly #fetching = new Set<SharedHold>()

  /**
   * Steady-clock time since which there has been a tab. Another cache may have served it before.
   */
  attendedAt = 0
  /** By the steady clock: when a tab or the worker last said that results may be out of date. */
  changedAt = 0

  /** The last error that was thrown while no tab was connected. The next tab gets it. */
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
    this.store = options.persist?.createStore(this)
  }

  get env(): Env {
    return this.environment.values
  }

  get since(): number {
    return Math.max(this.startedAt - 0.5, this.state.clear?.time ?? 0)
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
    void actOnEntries(this, { type: 'invalidate' }, current, this)
    void actOnEntries(this, { type: 'refetch', cancelRefetch: true }, active, this)
  }

  /** Forgets what is in memory, and leaves the disk to whoever hosts the cache next. */
  vacate(): void {
    this.environment.forget()
    this.dropQueries()
    this.timeline.events = []
    this.isOfflineSimulated = false
  }

  dropQueries(): void {
    this.cache.dropAll()
    this.store?.vacate()
  }

  report(error: unknown): void {
    for (const tab of this.tabs) tab.uncaught(error)
    if (this.tabs.size === 0) this.#unreported = [error]
  }

  add(tab: Tab): void {
    if (this.tabs.size === 0) this.attendedAt = this.clock.steady()
    this.tabs.add(tab)
    for (const error of this.#unreported.splice(0)) tab.uncaught(error)
  }

  /** Replaces `state`, of which the disk and every tab keep a copy. */
  publish(state: PartitionState): void {
    this.state = state
    this.store?.reconsider()
    for (const tab of this.tabs) tab.sender.schedule()
  }

  noteChange(): void {
    this.changedAt = this.clock.steady()
  }
}
