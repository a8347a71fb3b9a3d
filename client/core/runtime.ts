import { Entry } from '../../shared/engine/entry.js'
import type {
  MutationHandle,
  MutationHolder,
  Presence,
  QueryHolder,
} from '../../shared/engine/handles.js'
import { Hold } from '../../shared/engine/hold.js'
import type { Host } from '../../shared/engine/host.js'
import { MutationJob, type Scopes } from '../../shared/engine/mutation-job.js'
import type { State } from '../../shared/engine/state.js'
import { isolate } from '../../shared/functions.js'
import type { Key } from '../../shared/keys.js'
import { shallowEqual } from '../../shared/objects.js'
import type { Env } from '../../shared/register.js'
import type { FocusManager, OnlineManager } from './managers/presence.js'
import { tabClock } from './managers/timeout.js'
import type { ConnectionInfo, MutationRequest, Sharing } from './sharing.js'

export interface PendingMutation {
  /**
   * Whether the mutation's function runs in this tab, and is on its first attempt or about to be.
   */
  readonly isUnderWayHere: boolean
  abandon(): void
  /**
   * Lets the mutation go on, but drops its callbacks' writes, which belong to a user who has left.
   */
  outdate(): void
}

/** Observers may outlast a query's removal, so it stays usable and only loses its fetch. */
class SoleHold extends Hold {
  override release(): void {
    this.entry.discardFetch()
  }
}

/** The surroundings of one client. It hosts the engine for the queries that live in this thread. */
export class Runtime implements Host, Presence {
  readonly clock = tabClock
  intercept: Host['intercept']
  /** Absent without a connection, and on a server. */
  sharing: Sharing | undefined
  /** False if by default a query shares only its requests. */
  sharesAll = true
  partition = ''
  /** The same object until something in it changes. */
  info: ConnectionInfo = { mode: 'in-thread', status: 'connected' }
  env: Env = {}
  /** True during the callbacks of a mutation that was sent before a clear. */
  dropsWrites = false
  onError: ((error: unknown) => void) | undefined
  readonly connectionListeners = new Set<(info: ConnectionInfo) => void>()
  readonly clearListeners = new Set<() => void>()
  /** Called when the client has a new link: to another partition, or back to the shared cache. */
  readonly linkListeners = new Set<(isRejoin?: boolean) => void>()
  readonly pendingMutations = new Set<PendingMutation>()
  readonly #scopes: Scopes = new Map()

  constructor(
    readonly focusManager: FocusManager,
    readonly onlineManager: OnlineManager,
  ) {}

  get isDisposed(): boolean {
    return this.info.status === 'closed'
  }

  isFocused(): boolean {
    return this.focusManager.isFocused()
  }

  isOnline(): boolean {
    return this.onlineManager.isOnline()
  }

  setInfo(info: ConnectionInfo): void {
    if (this.isDisposed || shallowEqual(info, this.info)) return
    this.info = info
    for (const listener of this.connectionListeners) isolate(() => listener(this.info))
  }

  hold(key: Key, state: State, holder: QueryHolder): Hold {
    const entry = new Entry(this, key)
    entry.state = state
    return new SoleHold(entry, this, holder)
  }

  enqueue(request: MutationRequest, holder: MutationHolder): MutationHandle {
    return new MutationJob(this, this.#scopes, request, this, holder)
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

  dispose(): void {
    if (this.isDisposed) return
    this.setInfo({ ...this.info, status: 'closed' })
    this.connectionListeners.clear()
    this.clearListeners.clear()
    this.sharing?.dispose()
  }
}
