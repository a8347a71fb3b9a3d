import { listen } from '../../../shared/wire/broadcast.js'
import type { ConnectOptions } from '../../connect/connect.js'
import type { Platform } from '../platform.js'

/**
 * Tabs share a worker only if its URL and name are the same in each. Where they are not, all seems
 * to work and nothing is shared. So in development tabs compare `address`, which holds both.
 */
export function warnIfUnshared(
  address: string,
  { name, version, partition, cacheId }: ConnectOptions,
  { broadcast }: Platform,
  signal: AbortSignal,
): void {
  const warn = (cause: string): void =>
    console.warn(
      `tabquery: this tab has a worker of its own, since ${cause}. ` +
        'Give new SharedWorker the same URL and name in every tab, ' +
        'or give connect() a name for each app.',
    )
  if (address.startsWith('blob:')) return warn('a blob URL differs in each tab')
  if (!broadcast) return

  const channel = broadcast(
    `tabquery:workers:${JSON.stringify([name, version, partition, cacheId])}`,
  )
  const known = new Set([address])
  listen<string>(channel, signal, (theirs) => {
    if (known.has(theirs)) return
    if (known.size === 1) warn(`its worker is ${address} and another tab's is ${theirs}`)
    known.add(theirs)
    channel.postMessage(address)
  })
  channel.postMessage(address)
}
