import type { Port } from '../../shared/wire/ports.js'
import type { ConnectOptions } from './connect.js'
import type { Platform } from './platform.js'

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
  { broadcast, loadedAt }: Platform,
  signal: AbortSignal,
  onNewer: () => void,
): void {
  if (version === undefined || !broadcast) return
  const channel = broadcast(`tabquery:builds:${name}`)
  const announce = (): void => channel.postMessage({ version, loadedAt } satisfies Build)
  listen<Build>(channel, signal, (theirs) => {
    if (theirs.version === version) return
    if (theirs.loadedAt > loadedAt) onNewer()
    else if (theirs.loadedAt < loadedAt) announce()
  })
  announce()
}

/**
 * Spreads the time of a `clear()` to tabs that the worker cannot reach: they could bring the data
 * back to a later worker. Returns how to announce one.
 */
export function watchForClears(
  group: string,
  { broadcast }: Platform,
  signal: AbortSignal,
  onClear: (clearedAt: number) => void,
): (clearedAt: number) => void {
  const channel = broadcast?.(`tabquery:clears:${group}`)
  if (channel) listen<{ clearedAt: number }>(channel, signal, ({ clearedAt }) => onClear(clearedAt))
  return (clearedAt) => channel?.postMessage({ clearedAt })
}

function listen<TMessage>(
  port: Port,
  signal: AbortSignal,
  hear: (message: TMessage) => void,
): void {
  port.addEventListener('message', (event) => hear((event as MessageEvent<TMessage>).data))
  signal.addEventListener('abort', () => port.close())
}
