import { listen } from '../../../shared/wire/broadcast.js'
import type { ConnectOptions } from '../../connect/connect.js'
import type { Platform } from '../platform.js'

interface Build {
  version: string
  loadedAt: number
}

/**
 * Calls back if a tab of another build was loaded later than this one, which makes it the newer.
 * Such tabs may have different workers, so they tell each other directly.
 */
export function watchForNewerBuild(
  { name = '', version }: ConnectOptions,
  { broadcast, clock, loadedAt: start }: Platform,
  signal: AbortSignal,
  onNewer: () => void,
): void {
  if (version === undefined || !broadcast) return
  const channel = broadcast(`tabquery:builds:${name}`)
  // By the date as it is set now, so that it can be compared with another tab's.
  const loadedAt = (): number => clock.now() - (clock.elapsed() - start)
  const announce = (): void =>
    channel.postMessage({ version, loadedAt: loadedAt() } satisfies Build)
  listen<Build>(channel, signal, (theirs) => {
    if (theirs.version === version) return
    if (theirs.loadedAt > loadedAt()) onNewer()
    else if (theirs.loadedAt < loadedAt() - 2) announce()
  })
  announce()
}
