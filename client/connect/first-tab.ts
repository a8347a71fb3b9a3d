import { noop } from '../../shared/functions.js'
import type { ConnectOptions } from './connect.js'
import type { StartPlatform } from './platform.js'

/**
 * Finds out whether any other tab of the app is open, with one Web Lock. Every tab holds it in
 * shared mode. One that finds it free has it to itself until `hasJoined`, and for the others `turn`
 * resolves only then.
 */
export function takeTurn(
  { name, version }: ConnectOptions,
  { lockManager: locks, page }: StartPlatform,
  signal: AbortSignal,
  hasJoined: Promise<void>,
): { isFirst: Promise<boolean>; turn: Promise<unknown> } {
  const lock = `tabquery:open:${JSON.stringify([name, version])}`
  // A page that holds a lock is kept out of the back/forward cache.
  let leave = noop
  const visit = (): Promise<void> => new Promise((resolve) => (leave = resolve))
  const share = (left: Promise<void>): Promise<unknown> =>
    new Promise((granted) =>
      locks?.request(lock, { mode: 'shared' }, () => (granted(true), left)).catch(granted),
    )
  const left = visit()
  const onShow = ({ persisted }: PageTransitionEvent): unknown => persisted && share(visit())
  signal.addEventListener('abort', () => leave())
  page?.addEventListener('pagehide', () => leave(), { signal })
  page?.addEventListener('pageshow', onShow as EventListener, { signal })

  let shared: Promise<unknown> | undefined
  const isFirst = new Promise<boolean>((resolve) => {
    const decide = (isFree: unknown): unknown => {
      shared = share(left)
      resolve(Boolean(isFree))
      return isFree && Promise.race([hasJoined, left])
    }
    if (locks) locks.request(lock, { ifAvailable: true }, decide).catch(() => resolve(false))
    else resolve(false)
  })
  return { isFirst, turn: isFirst.then((isFree) => isFree || shared) }
}
