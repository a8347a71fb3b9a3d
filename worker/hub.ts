import type { Clock } from '../shared/clock.js'
import { noop } from '../shared/functions.js'
import type { Intent, OnOutcome, Presence } from '../shared/handles.js'
import type { Key } from '../shared/keys.js'
import { NO_POLICY, type Policy } from '../shared/policy.js'
import type { Env } from '../shared/register.js'
import { Serializer } from '../shared/wire/serializer.js'
import { Definitions } from './definitions.js'
import type { Host } from './engine/host.js'
import type { Scopes } from './engine/mutation-job.js'
import { Courier } from './session/courier.js'
import { SharedCache, type SharedHold } from './shared-cache.js'
import type { ServeOptions } from './types.js'
import { WorkerClient } from './worker-client.js'
import { WriteTurns } from './write-turns.js'

export interface Tab extends Presence {
  cleared(): void
}

export interface HostedMutation {
  resume(): void
  cleared(): void
}

/** What the tabs of one app share. Its own presence is that of all its tabs together. */
export class Hub implements Host, Presence {
  readonly tabs = new Set<Tab>()
  readonly mutations = new Set<HostedMutation>()
  readonly scopes: Scopes = new Map()
  readonly serializer: Serializer
  readonly courier: Courier
  readonly turns: WriteTurns
  readonly definitions: Definitions
  readonly cache: SharedCache
  readonly client: WorkerClient
  env: Env = {}
  reconnects = 0
  /** The worker's own fetches, which no tab would resume. */
  readonly #fetching = new Set<SharedHold>()

  constructor(
    readonly clock: Clock,
    options: ServeOptions,
  ) {
    this.serializer = new Serializer(options.codecs, { keepsUnknown: true })
    this.courier = new Courier(this.serializer)
    this.turns = new WriteTurns(clock)
    this.definitions = new Definitions(options, this)
    this.cache = new SharedCache(this, this.definitions)
    this.client = new WorkerClient(this)
  }

  isFocused(): boolean {
    return this.tabs.size === 0 || [...this.tabs].some((tab) => tab.isFocused())
  }

  isOnline(): boolean {
    return this.tabs.size === 0 || [...this.tabs].some((tab) => tab.isOnline())
  }

  presenceChanged(): void {
    for (const paused of [...this.mutations, ...this.#fetching]) paused.resume()
  }

  /** Holds a query on the worker's own behalf. The caller releases it. */
  hold(hash: string, key: Key, policy: Policy = NO_POLICY): SharedHold {
    return this.cache.hold(hash, key, this, { policy: () => policy, changed: noop, settled: noop })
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

  /** Forgets every query and `env`, and stops the mutations that run here. */
  clear(requester: Tab): void {
    this.env = {}
    for (const mutation of [...this.mutations]) mutation.cleared()
    for (const tab of this.tabs) if (tab !== requester) tab.cleared()
    for (const entry of this.cache.findAll({})) this.cache.remove(entry)
  }
}
