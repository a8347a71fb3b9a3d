import type { Filter } from '../../shared/filters.js'
import { isolate, noop } from '../../shared/functions.js'
import type { MutationHandle, MutationHolder, Presence } from '../../shared/engine/handles.js'
import type { Env } from '../../shared/register.js'
import type { Fallback } from '../link/fallback/fallback.js'
import { ClearListeners } from '../connect/clear-listeners.js'
import { InThreadEngine } from './in-thread-engine.js'
import type {
  Connection,
  ConnectionInfo,
  ForeignInvalidation,
  Link,
  MutationRequest,
} from '../link/types.js'
import type { QueryCache } from './query/query-cache.js'
import type { FocusManager, OnlineManager } from './managers/presence.js'

export interface PendingMutation {
  /** Whether it is a closure that is on its first attempt, or about to be. */
  readonly isUnderWayHere: boolean
  abandon(): void
  /** It goes on, but what its callbacks write belongs to a user who has left. */
  outdate(): void
}

interface RuntimeOptions {
  focusManager: FocusManager
  onlineManager: OnlineManager
  connection: Connection | undefined
  queryCache: QueryCache
  /** Another tab has cleared the partition. */
  onCleared(): void
  onInvalidated(invalidation: ForeignInvalidation): void
  invalidate: (filter: Filter) => void
}

const IN_THREAD: ConnectionInfo = { mode: 'in-thread', status: 'connected' }

/** The surroundings of one client: where its queries run, and whether its tab is seen and online. */
export class Runtime implements Presence {
  readonly engine: InThreadEngine = new InThreadEngine(this)
  readonly focusManager: FocusManager
  readonly onlineManager: OnlineManager
  readonly connectionListeners = new Set<(info: ConnectionInfo) => void>()
  readonly clearListeners = new ClearListeners()
  /** False if by default a query shares only its requests. */
  readonly sharesAll: boolean
  /** Called when the client has a new link: to another partition, or back to the shared cache. */
  readonly partitionListeners = new Set<(isRejoin?: boolean) => void>()
  readonly pendingMutations = new Set<PendingMutation>()
  /** The queries written since a mutation became pending, and what is to follow when none is. */
  readonly edits = new Map<object, (() => void) | undefined>()
  env: Env = {}
  partition: string
  /** True during the callbacks of a mutation that was sent before a clear. */
  dropsWrites = false
  /** The last flush of the partitions that the client has left, until a `flush` takes it over. */
  #farewell: Promise<unknown> | undefined
  readonly #options: RuntimeOptions
  #link: Link | undefined
  /** The link of the last fallback, which lives on until its mutations have ended. */
  #retired: Link | undefined
  #fallback: Fallback | undefined
  /** How to reject each flush that is under way. */
  readonly #flushes = new Set<(error: unknown) => void>()
  /** Why a mutation was lost during a fallback, until a flush has reported that. */
  #loss: unknown
  #finalInfo: ConnectionInfo | undefined
  readonly #stopWatching: (() => void)[] = []

  constructor(options: RuntimeOptions) {
    const { connection } = options
    if (connection && typeof connection.open !== 'function') {
      throw new TypeError('The connection option must be what connect() returns.')
    }
    this.#options = options
    this.focusManager = options.focusManager
    this.onlineManager = options.onlineManager
    this.partition = connection?.partition ?? ''
    this.sharesAll = connection?.sharesAll ?? true
    this.#link = this.#open()
    // The worker schedules retries and polls, so it must know this even if the client is not mounted.
    for (const manager of this.link ? [this.focusManager, this.onlineManager] : []) {
      this.#stopWatching.push(
        manager.watch(() => {
          const isOnlineEvent = manager === this.onlineManager
          if (isOnlineEvent ? this.isOnline() : this.isFocused())
            this.#link?.connector.nudge(isOnlineEvent)
          this.link?.presenceChanged()
          this.#retired?.presenceChanged()
        }),
      )
    }
  }

  /** Whether the client was given a connection, whatever has become of it. */
  get hasConnection(): boolean {
    return this.#link !== undefined
  }

  get rules(): Connection['rules'] | undefined {
    return this.#options.connection?.rules
  }

  /** Nothing while everything runs in this thread. */
  get link(): Link | undefined {
    return this.#link?.isOpen && !this.isDisposed ? this.#link : undefined
  }

  /** Set while a client with a connection has its cache in its own page. */
  get fallback(): Fallback | undefined {
    const link = this.#link
    if (link?.info.mode !== 'in-thread' || this.isDisposed) return undefined
    return (this.#fallback ??= new this.rules!.Fallback(
      link,
      this.engine,
      this.#options.queryCache,
      this.#lose,
    ))
  }

  /** The same object until something in it changes. */
  get info(): ConnectionInfo {
    return this.#finalInfo ?? this.#link?.info ?? IN_THREAD
  }

  get isDisposed(): boolean {
    return this.#finalInfo !== undefined
  }

  async ready(): Promise<void> {
    await this.#link?.ready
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

  setEnv(values: Env): void {
    if (!this.isDisposed) this.#link?.setEnv(values)
    this.#retired?.setEnv(values)
    this.env = { ...this.env, ...values }
  }

  /** A mutation's function has ended, so the server's data may have changed. */
  mutationSettled(): void {
    this.#link?.mutationSettled()
  }

  /** Also a tab that has fallen back tells the others. */
  clear(): void {
    if (this.clearListeners.isNotifying) return
    this.clearListeners.ownClear()
    this.#link?.clear()
    this.fallback?.cleared()
    this.#loss = undefined
  }

  /** The old link stays until what it has to send has gone. */
  switchTo(partition: string): void {
    const old = this.#link
    this.partition = partition
    if (this.isDisposed) return
    this.#endFallback()
    this.#link = this.#open()
    this.#farewell = Promise.all([this.#farewell, old?.flush()])
    this.#farewell.catch(noop)
    old?.close()
    this.#connectionChanged()
    for (const listener of this.partitionListeners) listener()
  }

  report(error: unknown): void {
    const { onError = console.error } = this.#options.connection ?? {}
    isolate(() => onError(error))
  }

  isFocused(): boolean {
    return this.focusManager.isFocused()
  }

  isOnline(): boolean {
    return this.onlineManager.isOnline()
  }

  /** Counts a mutation as pending, until the returned function is called. */
  beginMutation(mutation: PendingMutation): (hasFailed: boolean) => void {
    this.pendingMutations.add(mutation)
    return (hasFailed) => {
      this.pendingMutations.delete(mutation)
      this.#link?.mutationEnded(hasFailed)
      if (this.pendingMutations.size > 0) return
      const followUps = [...this.edits.values()]
      this.edits.clear()
      for (const followUp of followUps) followUp?.()
    }
  }

  noteWrite(query: object): void {
    if (this.pendingMutations.size > 0 && this.link) this.edits.set(query, this.edits.get(query))
  }

  withoutWrites<T>(callback: () => T): T {
    const before = this.dropsWrites
    this.dropsWrites = true
    try {
      return callback()
    } finally {
      this.dropsWrites = before
    }
  }

  enqueueHere(request: MutationRequest, holder: MutationHolder): MutationHandle {
    return (this.fallback ?? this.engine).enqueue(request, holder)
  }

  dispose(): void {
    if (this.isDisposed) return
    this.#finalInfo = { ...this.info, status: 'closed' }
    this.#connectionChanged()
    this.connectionListeners.clear()
    this.clearListeners.clear()
    for (const stop of this.#stopWatching) stop()
    this.#endFallback()
    this.#link?.close()
  }

  async #flushLinks(): Promise<void> {
    const farewell = this.#farewell
    const link = this.#link
    const unsent = this.link ? undefined : this.fallback?.flush()
    this.#farewell = undefined
    await Promise.all([farewell, link?.flush(), unsent])
    // The tab may have fallen back meanwhile, or rejoined.
    if (!unsent && !this.link && link === this.#link) await this.fallback?.flush()
    if (link && link === this.#retired) await this.#flushLinks()
  }

  readonly #lose = (error: unknown): void => {
    if (this.#flushes.size === 0) this.#loss = error
    for (const reject of this.#flushes) reject(error)
  }

  #endFallback(): void {
    this.#fallback?.end()
    this.#fallback = this.#retired = undefined
  }

  #rejoin(): void {
    this.fallback?.rejoin(() => {
      const old = (this.#retired = this.#link!)
      this.#fallback = undefined
      const link = (this.#link = this.#open(old)!)
      old.close()
      void Promise.resolve().then(() => {
        this.#connectionChanged()
        for (const listener of this.partitionListeners) listener(true)
      })
      return link
    }, this.#options.invalidate)
  }

  #open(previous?: Link): Link | undefined {
    let link: Link | undefined = undefined
    // A link to a partition that the client has left has nothing more to say to it.
    const isCurrent = (): boolean => link !== undefined && link === this.#link && !this.isDisposed
    link = this.#options.connection?.open(
      this.partition,
      {
        isFocused: () => this.isFocused(),
        isOnline: () => this.isOnline(),
        isMutating: () => this.pendingMutations.size > 0,
        enqueueHere: (request, holder) =>
          isCurrent() ? this.enqueueHere(request, holder) : this.engine.enqueue(request, holder),
        adoptEnv: (env) => void (isCurrent() && (this.env = env as Env)),
        holdHere: (key, state, holder) => this.engine.hold(key, state, holder),
        cleared: () => void (isCurrent() && this.#cleared()),
        invalidated: (invalidation) =>
          void (isCurrent() && this.#options.onInvalidated(invalidation)),
        connectionChanged: () => void (isCurrent() && this.#connectionChanged()),
        mayRejoin: () => void (isCurrent() && this.#rejoin()),
      },
      previous,
    )
    return link
  }

  #cleared(): void {
    this.#options.onCleared()
    this.clearListeners.notify()
  }

  #connectionChanged(): void {
    // It has to be there before the queries move to this thread.
    void this.fallback
    for (const listener of this.connectionListeners) isolate(() => listener(this.info))
  }
}
