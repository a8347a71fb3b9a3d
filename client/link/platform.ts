import { webLocks, type Locks } from '../../shared/wire/locks.js'
import type { StartPlatform } from '../connect/platform.js'
import type { LayerCode } from './types.js'

/** The browser APIs that a link uses, beyond those needed at startup. */
export interface Platform extends StartPlatform {
  locks: Locks | undefined
  /** When the page was loaded, by the clock's elapsed time. */
  loadedAt: number
  /** Whether the user reloaded the page, and so expects new data. */
  isReload?: boolean
  /** Whether the tab came here from another page, which may have posted a form or changed the user. */
  hasNavigated?: boolean
  /** Calls back when the page starts to leave, which is a round trip before `pagehide`. */
  onNavigate?(listener: () => void, signal: AbortSignal): void
  loadLayerCode(): Promise<LayerCode>
  sessionStorage?(): Storage | undefined
  /** Blocks this thread. */
  stall?(ms: number): void
}

export function withBrowser(start: StartPlatform): Platform {
  const [navigation] = (performance.getEntriesByType?.('navigation') ??
    []) as PerformanceNavigationTiming[]
  return {
    ...start,
    locks: webLocks(),
    loadedAt: 0,
    isReload: navigation?.type === 'reload',
    hasNavigated: navigation && followsAnotherPage(navigation),
    onNavigate(listener, signal) {
      const { navigation } = globalThis as { navigation?: EventTarget }
      const leaves = (event: Event): boolean =>
        !(event as Event & { destination: { sameDocument: boolean } }).destination.sameDocument
      navigation?.addEventListener('navigate', (event) => leaves(event) && listener(), { signal })
    },
    // eslint-disable-next-line no-restricted-syntax -- only apps with layers fetch this code
    loadLayerCode: () => import('../layers/index.js'),

    sessionStorage: () => sessionStorage,
    stall(ms) {
      const end = performance.now() + ms
      while (performance.now() < end);
    },
  }
}

/** No one sign is always there. A link that opens a new tab has a referrer, but no history. */
function followsAnotherPage({ type, redirectCount }: PerformanceNavigationTiming): boolean {
  const { navigation } = globalThis as { navigation?: { activation?: { from: unknown } } }
  const isInSameTab = navigation?.activation?.from || (document.referrer && history.length > 1)
  return type === 'back_forward' || redirectCount > 0 || Boolean(isInSameTab)
}
