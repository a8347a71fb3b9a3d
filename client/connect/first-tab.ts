import { noop } from '../../shared/functions.js'
import type { ConnectOptions } from './connect.js'
import type { StartPlatform } from './platform.js'

/**
 * Finds out whether any other tab of the app is open, with one Web Lock. Every tab holds it in
 * shared mode. One that finds it free holds it alone at first, and the others wait for that.
 */
export function takeTurn(
  { name, version }: ConnectOptions,
  { lockManager: locks, page }: StartPlatform,
  signal: AbortSignal,
  /** The first tab has the lock to itself until the promise that this gives has settled. */
  onFirst: () => Promise<unknown>,
): Promise<unknown> {
  const lock = `tabquery:open:${JSON.stringify([name, version])}`
  // A page that holds a lock is kept out of the back/forward cache.
  let leave = noop
  const visit = (): Promise<void> => new Promise((resolve) => (leave = resolve))
  const share = (left: Promise<void>): Promise<void> =>
    new Promise((granted) =>
      locks!.request(lock, { mode: 'shared' }, () => (granted(), left)).catch(granted),
    )
  if (!locks) return Promise.resolve()
  const left = visit()
  const onShow = ({ persisted }: PageTransitionEvent): unknown => persisted && share(visit())
  signal.addEventListener('abort', () => leave())
  page?.addEventListener('pagehide', () => leave(), { signal })
  page?.addEventListener('pageshow', onShow as EventListener, { signal })
  return new Promise((resolve) => {
    const decide = (isFree: unknown): unknown => {
      const shared = share(left)
      resolve(isFree || shared)
      return isFree && Promise.race([onFirst(), left])
    }
    locks.request(lock, { ifAvailable: true }, decide).catch(resolve)
  })
}
