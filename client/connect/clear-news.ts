/** How a `clear()` reaches the tabs and the later pages that its worker cannot tell. */

import { listen } from '../../shared/wire/broadcast.js'
import type { ConnectOptions } from './connect.js'
import type { StartPlatform } from './platform.js'
import { StoredValue } from './stored-value.js'

export interface ClearNews {
  /** A tab with an earlier tabquery gives none. */
  id?: string
  at: number
  /** The shared cache that it was made in, if any. */
  group?: string
}

type CacheName = Pick<ConnectOptions, 'name' | 'partition'>

/** For the tabs of another build or mode, and those that are away. Returns how to announce one. */
export function watchForClears(
  { name = '', partition }: CacheName,
  { broadcast }: StartPlatform,
  signal: AbortSignal,
  onClear: (clear: ClearNews) => void,
): (clear: ClearNews) => void {
  const channel = broadcast?.(`tabquery:clears:${JSON.stringify([name, partition])}`)
  if (channel) listen(channel, signal, onClear)
  return (clear) => channel?.postMessage(clear)
}

/** For any later page, until a worker has confirmed that the disk is wiped. */
export function unconfirmedClear(
  { name, partition }: CacheName,
  platform: StartPlatform,
): StoredValue<{ id: string; date: number }> {
  const key = `tabquery:clear:${JSON.stringify([name, partition])}`
  return new StoredValue(() => platform.localStorage?.(), key)
}
