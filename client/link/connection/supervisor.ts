import { messageOf } from '../../../shared/errors.js'
import { noop } from '../../../shared/functions.js'
import { WORKER_LOCK } from '../../../shared/wire/locks.js'
import { PROTOCOL_VERSION } from '../../../shared/wire/protocol.js'
import type { DiskTerms, Hello, Welcome } from '../../../shared/wire/protocol.js'
import { watchForClears, type ClearNews } from '../../connect/clear-news.js'
import type { ConnectOptions } from '../../connect/connect.js'
import { DEFAULT_TIMEOUT_MS } from '../../connect/link-loader.js'
import type { Startup } from '../../connect/startup.js'
import { isDevelopment, type Process } from '../../core/development.js'
import type { ConnectionInfo, FallbackReason } from '../../core/sharing.js'
import type { Platform } from '../platform.js'
import type { Connector, ConnectorUser, LayerCode } from '../types.js'
import { Handover } from './handover.js'
import { ConnectionFailure, shakeHands } from './handshake.js'
import { LeaderRoute } from './leader-route.js'
import { watchForNewerBuild } from './newer-build.js'
import { Prober } from './prober.js'
import { ownThreadRoute, sharedWorkerRoute, type Route } from './route.js'
import { openTransport } from './transport.js'
import { warnIfUnshared } from './warn-unshared.js'

declare const process: Process

/** The delay before each consecutive restart. All are well within a new worker's wait for tabs. */
const RESTART_DELAYS_MS = [0, 50, 150, 400, 800]
/** A worker that lives this long resets the count of restarts. */
const STABLE_AFTER_MS = 10_000
/** A connection that lasts this long resets the count of fallbacks. */
const HEALED_AFTER_MS = 60_000
const PROBE_TIMEOUT_MS = 15_000
/** A prerendered page gets no answer from the lock manager. */
const LOCK_QUERY_MS = 200
/** How long a page that is being unloaded gives its worker to store its last writes. */
const UNLOAD_STALL_MS = 150
/** These rule out the SharedWorker, but not a worker of this tab's own build. */
const LEADER_REASONS: FallbackReason[] = ['unsupported', 'version-mismatch', 'protocol-mismatch']

/** What the tab did before the link's code had loaded. */
export type TabStart = Pick<Startup, 'bornAt' | 'clearIds' | 'worker'>

/**
 * Keeps a tab connected to the best cache that it can reach. Restarts a worker that dies, and falls
 * back along this list when an option fails. From the last two it probes for a shared cache again,
 * which the client then joins on a new link.
 *
 *     SharedWorker ─▶ a leading tab ─▶ the worker's module in this page ─▶ the bare engine
 */
export class Supervisor implements Connector {
  info: ConnectionInfo = { mode: 'shared-worker', status: 'connecting' }
  /**
   * Whether a worker that is still alive has stopped answering, as a function that loops makes it.
   */
  hasHung = false
  disk: DiskTerms | undefined
  readonly #options: ConnectOptions
  readonly #platform: Platform
  readonly #user: ConnectorUser
  readonly #handover: Handover
  readonly #lifetime = new AbortController()
  #start: TabStart | undefined
  #route: Route | undefined
  #hasRouteWorked = false
  #restarts = 0
  /** The route that the tab has fallen back from. */
  #lostRoute: Route | undefined
  #prober: Prober | undefined
  readonly #record: { failures: number }
  /** Aborts when the connection, or the try for one, ends. */
  #attempt = new AbortController()
  /** Aborts when the page enters the back/forward cache, or the supervisor retires or closes. */
  #visit = new AbortController()
  /** The tab's lock, which it holds across restarts so that a new worker knows to wait for it. */
  #membership: { lock: string; isHeld: Promise<void>; end: AbortController } | undefined
  /** Names the cache that the tab shares with others, if it does. */
  #group: string | undefined
  #announceClear: (clear: ClearNews) => void = noop

  constructor(
    options: ConnectOptions,
    platform: Platform,
    user: ConnectorUser,
    previous?: Supervisor,
    start?: TabStart,
  ) {
    this.#start = start
    this.#record = previous ? previous.#record : { failures: 0 }
    this.disk = previous?.disk
    this.#handover = new Handover(options, platform, user)
    if (previous)
      this.info = {
        ...this.info,
        status: 'reconnecting',
        ...(previous.info.isOutdated && { isOutdated: true }),
      }
    this.#options = options
    this.#platform = platform
    this.#user = user
  }

  start(): void {
    const { hasSharedWorker, locks, page } = this.#platform
    const { clearIds, worker } = this.#start ?? {}
    this.#start = undefined
    const { signal } = this.#lifetime
    this.#handover.deliver(clearIds)
    const ifCached = (act: () => void) => (event: Event) =>
      (event as PageTransitionEvent).persisted && act()
    page?.addEventListener('pagehide', this.#unload, { signal })
    page?.addEventListener('pagehide', ifCached(this.#enterBackForwardCache), { signal })
    page?.addEventListener('pageshow', ifCached(this.#leaveBackForwardCache), { signal })
    page?.addEventListener('online', () => this.#prober?.nudge(true), { signal })
    this.#platform.onNavigate?.(() => this.#user.unloading(), signal)
    this.#watchBuilds()
    this.#announceClear = watchForClears(
      this.#options,
      this.#platform,
      signal,
      ({ id, at, group }) => {
        // A tab that is still connecting forwards the clear to its worker, which may have no other
        // tab.
        const { status } = this.info
        const isSameCache =
          status === 'connected' && this.#group !== undefined && group === this.#group
        const isForWorker = status === 'connecting' || isSameCache
        this.#user.clearedElsewhere(id ?? String(at), at, isForWorker)
      },
    )

    if (!locks) this.#fallBack('no-locks', 'Web Locks need HTTPS or localhost.')
    else if (!hasSharedWorker) this.#fallBack('unsupported', 'There is no SharedWorker.')
    else this.#take(sharedWorkerRoute(this.#options, worker))
  }

  announceClear(id: string): void {
    this.#handover.leaveClear(id)
    this.#announceClear({ id, at: this.#platform.clock.now(), group: this.#group })
  }

  awaitWipe(id: string): void {
    this.#handover.awaitWipe(id)
  }

  nudge(isUrgent: boolean): void {
    this.#prober?.nudge(isUrgent)
  }

  whenUnreachable(callback: () => void): void {
    if (this.#prober && !this.hasHung) this.#prober.whenUnreachable(callback)
    else void Promise.resolve().then(callback)
  }

  /** Drops a connection that works, but whose messages make no sense. */
  distrust(detail: string): void {
    this.#failed(new ConnectionFailure('unreadable-message', detail))
  }

  close(): void {
    this.#lifetime.abort()
    this.#visit.abort()
    this.#letGo()
  }

  #take(route: Route | undefined, reason?: FallbackReason, detail?: string): void {
    const isAlone = !route || route.mode === 'in-thread'
    const lostRoute = isAlone && this.#route?.mode !== 'in-thread' ? this.#route : undefined
    this.#letGo()
    this.#route = route
    if (lostRoute) {
      this.#lostRoute = lostRoute
      this.#user.fellBack()
      this.#probe(reason === 'timeout')
    }
    this.#group = undefined
    this.#hasRouteWorked = false
    this.#restarts = 0
    const status = route ? this.info.status : 'connected'
    this.#report({ mode: route?.mode ?? 'in-thread', status, ...(reason && { reason, detail }) })
    if (route) this.#connect(route)
    else this.#user.gaveUp()
  }

  #fallBack(reason: FallbackReason, detail: string): void {
    const options = this.#options
    const { mode = 'shared-worker' } = this.#route ?? {}
    const canElect = mode === 'shared-worker' && this.#platform.broadcast
    if (canElect && LEADER_REASONS.includes(reason)) {
      this.#take(new LeaderRoute(options), reason, detail)
      return
    }
    const goAlone = (loads: boolean): void =>
      this.#take(loads ? ownThreadRoute(options) : undefined, reason, detail)
    // The function that has hung a worker would freeze the page.
    const canLoad = mode !== 'in-thread' && options.load !== undefined && !this.hasHung
    if (!canLoad || reason !== 'timeout') return goAlone(canLoad)
    const { signal } = (this.#attempt = new AbortController())
    void this.#findsSilentWorker().then((isThere) => signal.aborted || goAlone(!isThere))
  }

  /**
   * Whether some worker holds its lock. If so it has started, and the timeout was no slow download.
   */
  #findsSilentWorker(): Promise<boolean> {
    const { clock, locks } = this.#platform
    return new Promise((resolve) => {
      clock.after(LOCK_QUERY_MS, () => resolve(false))
      locks
        ?.held()
        .then((names) => resolve(names.some((name) => name.startsWith(WORKER_LOCK))), noop)
    })
  }

  #probe(isSlow: boolean): void {
    const route = this.#lostRoute
    if (!route) return
    const { clock } = this.#platform
    const probe = async (signal: AbortSignal): Promise<void> => {
      signal.addEventListener('abort', () => route.leave?.())
      const terms = { clock, timeoutMs: PROBE_TIMEOUT_MS, followsDeath: false, signal }
      try {
        const { port } = await shakeHands(route, { ...terms, hello: this.#hello })
        // Close late, or the worker might end with its last port before the new link opens one.
        signal.addEventListener('abort', () => clock.after(1000, () => port.close()))
      } catch (failure) {
        // A mismatch counts as an answer: the new link will elect a leader of its own build.
        const { reason } = failure as ConnectionFailure
        if (route.mode !== 'shared-worker' || !LEADER_REASONS.includes(reason)) throw failure
      }
    }
    const { signal } = this.#visit
    const onAnswer = (): void => void (signal.aborted || this.#user.mayRejoin())
    this.#prober = new Prober({ clock, probe, record: this.#record, isSlow, onAnswer }, signal)
  }

  /** Ends the search for the worker, since a new link takes over. */
  retire(): void {
    this.#lostRoute = undefined
    this.#visit.abort()
    this.#visit = new AbortController()
  }

  get #hello(): Hello {
    const { version, partition } = this.#options
    return { protocol: PROTOCOL_VERSION, version, partition, tab: this.#user.id }
  }

  #connect(route: Route): void {
    const { signal } = (this.#attempt = new AbortController())
    const { clock } = this.#platform
    const { timeoutMs: askedMs = DEFAULT_TIMEOUT_MS } = this.#options
    const timeoutMs = Math.max(askedMs, route.patienceMs ?? 0)
    const hello = this.#hello

    const connect = async (): Promise<void> => {
      const followsDeath = this.#restarts > 0
      const handshake = await shakeHands(route, { hello, clock, timeoutMs, followsDeath, signal })
      if (signal.aborted) return handshake.port.close()
      signal.addEventListener('abort', () => handshake.port.close())
      await Promise.all([
        this.#join(handshake.welcome),
        handshake.welcome.hasLayers && this.#loadLayerCode(),
      ])
      if (signal.aborted) return
      this.#hasRouteWorked = true
      this.hasHung = false
      this.disk = handshake.welcome.disk
      if (
        isDevelopment &&
        process.env.NODE_ENV !== 'production' &&
        route.mode === 'shared-worker'
      ) {
        warnIfUnshared(handshake.welcome.group, this.#options, this.#platform, signal)
      }
      const cancelRestartReset = clock.after(STABLE_AFTER_MS, () => (this.#restarts = 0))
      signal.addEventListener('abort', cancelRestartReset)
      if (route.mode !== 'in-thread' && this.#record.failures > 0) {
        signal.addEventListener(
          'abort',
          clock.after(HEALED_AFTER_MS, () => (this.#record.failures = 0)),
        )
      }
      this.#user.connected(
        openTransport(handshake, this.#platform, this.#user, signal, this.#failed),
      )
      this.#report({ status: 'connected' })
    }
    connect().catch((error: unknown) => {
      if (signal.aborted) return
      const isKnown = error instanceof ConnectionFailure
      this.#failed(isKnown ? error : new ConnectionFailure('worker-error', messageOf(error)))
    })
  }

  async #join({ group, locks }: Welcome): Promise<void> {
    this.#group = locks && group
    if (!locks) return
    if (this.#membership?.lock !== locks.tab) {
      this.#membership?.end.abort()
      const end = new AbortController()
      const isHeld = Promise.resolve(this.#platform.locks?.hold(locks.tab, end.signal))
      this.#membership = { lock: locks.tab, isHeld, end }
    }
    await this.#membership.isHeld
  }

  /** A failure is not fatal: the tab then shows a mutation's edits only once it has succeeded. */
  async #loadLayerCode(): Promise<void> {
    const { clock, loadLayerCode } = this.#platform
    const { timeoutMs = DEFAULT_TIMEOUT_MS, onError = console.error } = this.#options
    this.#user.layerCode ??= await new Promise<LayerCode | undefined>((resolve) => {
      const cancel = clock.after(timeoutMs, () => resolve(undefined))
      void loadLayerCode()
        .then(resolve, (error) => (resolve(undefined), onError(error)))
        .finally(cancel)
    })
  }

  readonly #failed = ({ reason, detail }: ConnectionFailure): void => {
    const route = this.#route!
    this.hasHung =
      reason === 'timeout' &&
      (this.hasHung || (this.info.status === 'connected' && this.#hasRouteWorked))
    this.#disconnect({ isWorkerDead: reason === 'worker-lost' })
    const isStolen = reason === 'timeout' && route.stealLeadership?.()
    const delayMs = RESTART_DELAYS_MS[this.#restarts]
    const mayHeal = (this.#hasRouteWorked || isStolen) && !LEADER_REASONS.includes(reason)
    if (!mayHeal || delayMs === undefined) return this.#fallBack(reason, detail)

    // A timeout counts as three restarts, since it has already kept the user waiting.
    this.#restarts += reason === 'timeout' ? 3 : 1
    if (delayMs === 0) return this.#connect(route)
    const { signal } = (this.#attempt = new AbortController())
    const cancel = this.#platform.clock.after(delayMs, () => this.#connect(route))
    signal.addEventListener('abort', cancel)
  }

  /** Blocks briefly so that the worker, which ends with its last tab, can store recent writes. */
  readonly #unload = (): void => {
    if (!this.#user.unloading()) return
    this.#handover.leaveWrites()
    this.#platform.stall?.(UNLOAD_STALL_MS)
  }

  /**
   * Disconnects for the back/forward cache: a held lock bars a page from it, and a message evicts
   * it.
   */
  readonly #enterBackForwardCache = (): void => {
    this.#visit.abort()
    if (!this.#route) return
    this.#user.leaving()
    this.#disconnect({ isWorkerDead: false })
    this.#letGo()
  }

  readonly #leaveBackForwardCache = (): void => {
    if (!this.#visit.signal.aborted) return
    // The restored page still has its writes, so drop the copy left for the next page.
    this.#handover.forgetWrites()
    this.#watchBuilds()
    this.#probe(false)
    this.#prober?.nudge(true)
    if (this.#route) this.#connect(this.#route)
  }

  #disconnect(cause: { isWorkerDead: boolean }): void {
    this.#attempt.abort()
    if (this.info.status !== 'connected') return
    this.#user.lost(cause)
    this.#report({ status: 'reconnecting' })
  }

  #letGo(): void {
    this.#attempt.abort()
    this.#route?.leave?.()
    this.#membership?.isHeld.catch(noop)
    this.#membership?.end.abort()
    this.#membership = undefined
  }

  #watchBuilds(): void {
    this.#visit = new AbortController()
    watchForNewerBuild(this.#options, this.#platform, this.#visit.signal, () => {
      if (!this.info.isOutdated) this.#report({ isOutdated: true })
    })
  }

  #report(change: Partial<ConnectionInfo>): void {
    this.info = { ...this.info, ...change }
    this.#user.infoChanged()
  }
}
