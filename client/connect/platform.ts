import type { Clock } from '../../shared/clock.js'
import { webLocks, type Locks } from '../../shared/wire/locks.js'
import { broadcastPort, type Port } from '../../shared/wire/ports.js'
import type { LayerCode } from '../link/types.js'
import { environmentManager } from '../core/managers/environment.js'
import { tabClock } from '../core/managers/timeout.js'

/** What a connection uses of its surroundings, so that a simulation can stand in for them. */
export interface Platform {
  isServer: boolean
  hasSharedWorker: boolean
  clock: Clock
  locks: Locks | undefined
  /** Fires `pagehide` and `pageshow`. */
  page: EventTarget | undefined
  /** When the page was loaded, by the clock's elapsed time. */
  loadedAt: number
  /** Whether the user reloaded the page, and so expects new data. */
  isReload?: boolean
  broadcast?(name: string): Port
  /** Calls back when the page starts to leave, which is a round trip before `pagehide`. */
  onNavigate?(listener: () => void, signal: AbortSignal): void
  loadLayerCode(): Promise<LayerCode>
  localStorage?(): Storage | undefined
  sessionStorage?(): Storage | undefined
  /** Blocks this thread. */
  stall?(ms: number): void
}

export function browserPlatform(): Platform {
  const [navigation] = (performance.getEntriesByType?.('navigation') ??
    []) as PerformanceNavigationTiming[]
  return {
    isServer: environmentManager.isServer(),
    hasSharedWorker: typeof SharedWorker === 'function',
    clock: tabClock,
    locks: webLocks(),
    page: typeof addEventListener === 'function' ? globalThis : undefined,
    loadedAt: 0,
    isReload: navigation?.type === 'reload',
    broadcast: typeof BroadcastChannel === 'function' ? broadcastPort : undefined,
    onNavigate(listener, signal) {
      const { navigation } = globalThis as { navigation?: EventTarget }
      const leaves = (event: Event): boolean =>
        !(event as Event & { destination: { sameDocument: boolean } }).destination.sameDocument
      navigation?.addEventListener('navigate', (event) => leaves(event) && listener(), { signal })
    },
    // eslint-disable-next-line no-restricted-syntax -- only apps with layers fetch this code
    loadLayerCode: () => import('../layers/index.js'),
    localStorage: () => localStorage,
    sessionStorage: () => sessionStorage,
    stall(ms) {
      const end = performance.now() + ms
      while (performance.now() < end);
    },
  }
}
