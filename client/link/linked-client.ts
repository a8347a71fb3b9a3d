import type { MutationHandle, MutationHolder } from '../../shared/engine/handles.js'
import { needsWorker } from '../../shared/engine/policy.js'
import { noop } from '../../shared/functions.js'
import type { Env } from '../../shared/register.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { ClearNotifier } from '../connect/clear-notifier.js'
import type { Startup } from '../connect/startup.js'
import type { QueryClient } from '../core/query-client.js'
import type { Query } from '../core/query/query.js'
import type { Runtime } from '../core/runtime.js'
import type { BulkCall, MutationRequest, Sharing } from '../core/sharing.js'
import { Fallback } from './fallback/fallback.js'
import type { PortLink } from './port-link.js'
import { LinkedBinding } from './query/linked-binding.js'
import { actOnShared } from './rules/act-on-shared.js'
import { undoFilterWrites } from './rules/filter-writes.js'
import { applyInvalidation } from './rules/foreign-invalidation.js'
import { planRestart } from './rules/restart.js'
import type { OwnTab } from './types.js'

/** Makes a link to a partition. `previous` is the link of a fallback that has ended. */
export type LinkFactory = (partition: string, tab: OwnTab, previous?: PortLink) => PortLink

/** What a client with a connection does besides, from the join on. It outlives each of its links. */
export class LinkedClient implements Sharing {
  /** The queries written since a mutation became pending, and what is to follow when none is. */
  readonly edits = new Map<object, (() => void) | undefined>()
  readonly #runtime: Runtime
  readonly #clears: ClearNotifier
  readonly #lifetime: AbortController
  readonly #createLink: LinkFactory
  #link!: PortLink
  /** The link of the last fallback, which lives on until its mutations have ended. */
  #retired: PortLink | undefined
  #fallback: Fallback | undefined
  /** The last flush of the partitions that the client has left, until a `flush` takes it over. */
  #earlierFlush: Promise<unknown> | undefined
  /** How to reject each flush that is under way. */
  readonly #flushes = new Set<(error: unknown) => void>()
  /** Why a mutation was lost during a fallback, until a flush has reported that. */
  #loss: unknown
  #join: (() => void) | undefined
  #isDisposed = false
  readonly #stopWatching: (() => void)[]

  constructor(
    readonly client: QueryClient,
    startup: Pick<Startup, 'clears' | 'lifetime'>,
    createLink: LinkFactory,
  ) {
    const runtime = (this.#runtime = client.runtime)
    this.#clears = startup.clears
    this.#lifetime = startup.lifetime
    this.#createLink = createLink
    // The worker schedules retries and polls, so it must know this even if the client is not mounted.
    this.#stopWatching = [runtime.focusManager, runtime.onlineManager].map((manager) =>
      manager.watch(() => {
        const isOnlineEvent = manager === runtime.onlineManager
        if (isOnlineEvent ? runtime.isOnline() : runtime.isFocused()) {
          this.#link.connector.nudge(isOnlineEvent)
        }
        this.link?.tabState.syncPresence()
        this.#retired?.tabState.syncPresence()
      }),
    )
  }

  /** Nothing while everything runs in this thread. */
  get link(): PortLink | undefined {
    return this.#link.isOpen && !this.#isDisposed ? this.#link : undefined
  }

  /** Set while the client has its cache in its own page. */
  get fallback(): Fallback | undefined {
    if (this.#link.info.mode !== 'in-thread' || this.#isDisposed) return undefined
    return (this.#fallback ??= new Fallback(this.#link, this.client, this.lose))
  }

  /** Opens the first link. `join` is called when that has a worker, or has to do without. */
  start(partition: string, join: () => void): void {
    this.#join = join
    this.#open(partition)
  }

  bind(query: Query): void {
    // One that was used before it entered the cache stays where it is.
    if (!query.binding.local) (query.binding = new LinkedBinding(query)).share()
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    const link = needsWorker(request) ? this.link : undefined
    return (link ?? this.fallback ?? this.#runtime).enqueue(request, holder)
  }

  actOnMatches(call: BulkCall): Promise<unknown> | undefined {
    return actOnShared(this, call)
  }

  wrote(query: Query, data: unknown): void {
    undoFilterWrites(this.link, query, data)
  }

  /** A query whose state is in this thread has been written to. */
  noteWrite(query: Query): void {
    const isMutating = this.#runtime.pendingMutations.size > 0
    if (isMutating && this.link) this.edits.set(query, this.edits.get(query))
  }

  mutationSettled(): void {
    this.#link.tabState.raiseBarrier('change')
  }

  mutationEnded(hasFailed: boolean): void {
    this.#link.tabState.mutationEnded(hasFailed)
    if (this.#runtime.pendingMutations.size > 0) return
    const followUps = [...this.edits.values()]
    this.edits.clear()
    for (const followUp of followUps) followUp?.()
  }

  presenceChanged(): void {
    this.link?.tabState.syncPresence({ always: true })
  }

  outwait(resumed: Promise<unknown>): Promise<unknown> {
    return this.link ? Promise.race([resumed, this.link.outwaitDurable()]) : resumed
  }

  planRestart(query: Query, isOwnClear: boolean): (successor: Query) => boolean {
    return planRestart(query, isOwnClear)
  }

  async ask(topic: Topic, argument?: unknown): Promise<unknown> {
    return this.link?.ask(topic, argument)
  }

  async applied(): Promise<void> {
    await this.link?.commands.whenApplied().catch(noop)
  }

  ready(): Promise<void> {
    return this.#link.ready
  }

  flush(): Promise<void> {
    const loss = this.#loss
    this.#loss = undefined
    return new Promise((resolve, reject) => {
      this.#flushes.add(reject)
      this.#flushLinks()
        .then(() => (loss ? reject(loss) : resolve()), reject)
        .finally(() => this.#flushes.delete(reject))
    })
  }

  setEnv(values: object, calledAt?: number): void {
    this.#link.tabState.setEnv(values, calledAt)
    this.#retired?.tabState.setEnv(values, calledAt)
  }

  /** Also a tab that has fallen back tells the others. */
  clear(): void {
    if (!this.#clears.ownClear()) return
    this.#link.clear()
    this.fallback?.cleared()
    this.#loss = undefined
  }

  /** The old link stays until what it has to send has gone. */
  switchTo(partition: string): void {
    const old = this.#link
    this.#endFallback()
    this.#open(partition)
    this.#earlierFlush = Promise.all([this.#earlierFlush, old.flush()])
    this.#earlierFlush.catch(noop)
    old.close()
    this.#announceLink()
  }

  dispose(): void {
    this.#isDisposed = true
    for (const stop of this.#stopWatching) stop()
    this.#endFallback()
    this.#link.close()
    this.#lifetime.abort()
  }

  /** Passes on a clear from before the join, of which the other tabs know. */
  takeClear(id: string, time: number): void {
    this.#link.takeClear(id, time)
  }

  async #flushLinks(): Promise<void> {
    const earlier = this.#earlierFlush
    const link = this.#link
    const unsent = this.link ? undefined : this.fallback?.flush()
    this.#earlierFlush = undefined
    await Promise.all([earlier, link.flush(), unsent])
    // The tab may have fallen back meanwhile, or rejoined.
    if (!unsent && !this.link && link === this.#link) await this.fallback?.flush()
    if (link === this.#retired) await this.#flushLinks()
  }

  /** A mutation is neither stored nor sent, which a flush has to report. */
  readonly lose = (error: unknown): void => {
    if (this.#flushes.size === 0) this.#loss = error
    for (const reject of this.#flushes) reject(error)
  }

  #endFallback(): void {
    this.#fallback?.end()
    this.#fallback = this.#retired = undefined
  }

  #rejoin(): void {
    this.fallback?.rejoin(() => {
      const old = (this.#retired = this.#link)
      this.#fallback = undefined
      this.#open(this.#runtime.partition, old)
      old.close()
      void Promise.resolve().then(() => this.#announceLink(true))
      return this.#link
    })
  }

  #open(partition: string, previous?: PortLink): void {
    const runtime = this.#runtime
    // A link to a partition that the client has left has nothing more to say to it.
    const isCurrent = (): boolean => link === this.#link && !this.#isDisposed
    const tab: OwnTab = {
      isFocused: () => runtime.isFocused(),
      isOnline: () => runtime.isOnline(),
      isMutating: () => runtime.pendingMutations.size > 0,
      beforeFirstUse: () => {
        const join = this.#join
        this.#join = undefined
        join?.()
      },
      enqueueHere: (request, holder) =>
        ((isCurrent() && this.fallback) || runtime).enqueue(request, holder),
      adoptEnv: (env) => void (isCurrent() && (runtime.env = env as Env)),
      holdHere: (key, state, holder) => runtime.hold(key, state, holder),
      cleared: () => void (isCurrent() && this.#clears.foreignClear(this.client)),
      invalidated: (invalidation) => void (isCurrent() && applyInvalidation(this, invalidation)),
      connectionChanged: () => void (isCurrent() && this.#publishInfo()),
      mayRejoin: () => void (isCurrent() && this.#rejoin()),
    }
    const link = (this.#link = this.#createLink(partition, tab, previous))
    link.connector.start()
  }

  #announceLink(isRejoin?: boolean): void {
    this.#publishInfo()
    for (const listener of this.#runtime.linkListeners) listener(isRejoin)
  }

  #publishInfo(): void {
    // It has to be there before the queries move to this thread.
    void this.fallback
    this.#runtime.setInfo(this.#link.info)
  }
}
