import { isolate } from '../shared/functions.js'
import type { MutationHandle, MutationHolder } from '../shared/handles.js'
import type { Env } from '../shared/register.js'
import { InThreadEngine } from './link/in-thread.js'
import type { Connection, ConnectionInfo, Link, MutationRequest, Tab } from './link/types.js'
import type { FocusManager, OnlineManager } from './managers/presence.js'

/** The surroundings of one client: where its queries run, and whether its tab is seen and online. */
export class Runtime implements Tab {
  readonly engine: InThreadEngine = new InThreadEngine(this)
  env: Env = {}
  readonly connectionListeners = new Set<(info: ConnectionInfo) => void>()
  #pendingMutations = 0
  #finalInfo: ConnectionInfo | undefined
  readonly #link: Link | undefined

  constructor(
    readonly focusManager: FocusManager,
    readonly onlineManager: OnlineManager,
    connection: Connection | undefined,
  ) {
    if (connection && typeof connection.open !== 'function') {
      throw new TypeError('The connection option must be what connect() returns.')
    }
    this.#link = connection?.open(this)
  }

  /** Nothing while everything runs in this thread. */
  get link(): Link | undefined {
    return this.#link?.isOpen && !this.isDisposed ? this.#link : undefined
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

  async flush(): Promise<void> {
    await this.#link?.flush()
  }

  isFocused(): boolean {
    return this.focusManager.isFocused()
  }

  isOnline(): boolean {
    return this.onlineManager.isOnline()
  }

  isMutating(): boolean {
    return this.#pendingMutations > 0
  }

  adoptEnv(env: object): void {
    this.env = env as Env
  }

  connectionChanged(): void {
    for (const listener of this.connectionListeners) isolate(() => listener(this.info))
  }

  /** Counts a mutation as pending, until the returned function is called. */
  beginMutation(): () => void {
    this.#pendingMutations++
    return () => void (--this.#pendingMutations === 0 && this.#link?.mutationsEnded())
  }

  enqueueHere(request: MutationRequest, holder: MutationHolder): MutationHandle {
    return this.engine.enqueue(request, holder)
  }

  dispose(): void {
    if (this.isDisposed) return
    this.#finalInfo = { ...this.info, status: 'closed' }
    this.connectionChanged()
    this.connectionListeners.clear()
    this.#link?.close()
  }
}

const IN_THREAD: ConnectionInfo = { mode: 'in-thread', status: 'connected' }
