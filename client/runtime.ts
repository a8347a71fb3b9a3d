import type { MutationHandle, MutationHolder } from '../shared/handles.js'
import type { Env } from '../shared/register.js'
import { InThreadEngine } from './link/in-thread.js'
import type { Connection, ConnectionInfo, Link, MutationRequest, Tab } from './link/types.js'
import type { FocusManager, OnlineManager } from './managers/presence.js'

/** The surroundings of one client: where its queries run, and whether its tab is seen and online. */
export class Runtime implements Tab {
  readonly engine: InThreadEngine = new InThreadEngine(this)
  env: Env = {}
  isDisposed = false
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

  get info(): ConnectionInfo {
    const info = this.#link?.info ?? IN_THREAD
    return this.isDisposed ? { ...info, status: 'closed' } : info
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

  cleared(): void {
    this.env = {}
  }

  enqueueHere(request: MutationRequest, holder: MutationHolder): MutationHandle {
    return this.engine.enqueue(request, holder)
  }

  dispose(): void {
    this.isDisposed = true
    this.#link?.close()
  }
}

const IN_THREAD: ConnectionInfo = { mode: 'in-thread', status: 'connected' }
