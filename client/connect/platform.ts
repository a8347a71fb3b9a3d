import type { Clock } from '../../shared/clock.js'
import { broadcastPort } from '../../shared/wire/broadcast.js'
import type { Port } from '../../shared/wire/ports.js'
import { environmentManager } from '../core/managers/environment.js'
import { tabClock } from '../core/managers/timeout.js'
import type { Startup } from './startup.js'

export interface LinkCode {
  openLink(startup: Startup): void
}

/** What a tab uses of its surroundings before it has a link. A simulation can stand in for them. */
export interface StartPlatform {
  isServer: boolean
  hasSharedWorker: boolean
  clock: Clock
  lockManager: Pick<LockManager, 'request'> | undefined
  /** Fires `pagehide`, `pageshow` and `online`. */
  page: EventTarget | undefined
  broadcast?(name: string): Port
  localStorage?(): Storage | undefined
  /** Whether a worker may have stored queries or mutations for this origin. */
  hasDatabase(): Promise<boolean>
  loadLink(): Promise<LinkCode>
}

export function browserPlatform(): StartPlatform {
  return {
    isServer: environmentManager.isServer(),
    hasSharedWorker: typeof SharedWorker === 'function',
    clock: tabClock,
    lockManager: globalThis.navigator?.locks,
    page: typeof addEventListener === 'function' ? globalThis : undefined,
    broadcast: typeof BroadcastChannel === 'function' ? broadcastPort : undefined,
    localStorage: () => localStorage,
    hasDatabase: async () =>
      (await indexedDB.databases()).some(({ name }) => name?.startsWith('tabquery:')),
    // eslint-disable-next-line no-restricted-syntax -- the first fetch does not wait for this code
    loadLink: () => import('../link/index.js'),
  }
}
