import { checkCodecs } from '../../shared/wire/check-codecs.js'
import type { Codec } from '../../shared/wire/codec.js'
import { checkPartition } from '../core/partition-name.js'
import { checkShareLevel, type ShareLevel } from '../core/share-level.js'
import type { Connection } from '../core/sharing.js'
import { browserPlatform, type StartPlatform } from './platform.js'
import { Startup } from './startup.js'

/** The options of `connect`. */
export interface ConnectOptions {
  /** Makes the worker. Write `new SharedWorker(new URL(…))` inline, where a bundler can see it. */
  sharedWorker: () => SharedWorker
  /** The same script as a dedicated worker, for the tab that leads where there is no SharedWorker. */
  worker?: () => Worker
  /**
   * Imports the worker's module, whose default export is the result of `serve`. It is called only
   * if the cache has to live in a page, so that the worker's functions work there too.
   */
  load?: () => Promise<Record<'default', object>>
  /**
   * `'requests'` is safe for any app: each tab behaves as with a cache of its own, and only its
   * requests are shared. With `'everything'`, the default, each tab also shows the others' changes.
   */
  share?: ShareLevel
  /** Whose cache this is, such as a user's id. Partitions share nothing. */
  partition?: string
  /** The app's build. Tabs of different builds share nothing, and the older ones learn of it. */
  version?: string
  /** Give each app on one origin its own, or they share a leader and each other's `clear()`. */
  name?: string
  /** The classes whose instances may cross between tabs. */
  codecs?: readonly Codec[]
  /** How long to wait for a worker's first answer before falling back. By default 4500. */
  timeoutMs?: number
  /** Gets storage failures, and the errors that nothing in the worker caught. By default they are logged. */
  onError?: (error: unknown) => void
  /** @internal Tells apart the caches of one app, each of which has a worker of its own. */
  cacheId?: string
}

/**
 * Describes how to reach the shared cache. Nothing starts until a `QueryClient` is given it. On a
 * server, that client runs in its own thread. An app that has the bundler plugin does not need it.
 *
 * @example
 * const client = new QueryClient({
 *   connection: connect({
 *     sharedWorker: () =>
 *       new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
 *     share: 'requests',
 *   }),
 * })
 */
export function connect(options: ConnectOptions): Connection {
  return connectOn(browserPlatform, options)
}

export function connectOn(getPlatform: () => StartPlatform, options: ConnectOptions): Connection {
  if (typeof options.sharedWorker !== 'function') {
    throw new TypeError('connect() needs sharedWorker: a function that returns a new SharedWorker.')
  }
  checkCodecs(options.codecs)
  const sharesAll = checkShareLevel(options.share ?? 'everything') === 'everything'
  const partition = checkPartition(options.partition ?? '')
  const { onError = (error) => console.error('In the tabquery worker:', error) } = options
  return {
    isConnection: true,
    attach(client) {
      const runtime = Object.assign(client.runtime, { sharesAll, partition, onError })
      const platform = getPlatform()
      if (!platform.isServer) runtime.sharing = new Startup(client, options, platform)
      else runtime.info = { ...runtime.info, reason: 'unsupported', detail: 'This is a server.' }
    },
  }
}
