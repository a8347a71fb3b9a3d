import { connect, type ConnectOptions } from '../connect/connect.js'
import { isDevelopment, type Process } from '../core/development.js'
import type { QueryClient } from '../core/query-client.js'
import type { Connection, ConnectionInfo } from '../core/sharing.js'
import type { CallSite } from './call-site.js'
import { onFirstUse } from './on-first-use.js'
import type { Settings } from './settings.js'

declare const process: Process

/** Each is a worker, so code that makes a client for every call gets plain ones after these. */
const MAX_CACHES = 16

interface Entry {
  /** The line that made the client. */
  site: string
  /** How many clients that line had made before. */
  turn: number
  /** Whether the page's first client came from the same line, and was in use by then. */
  mayReplaceFirst: boolean
  /** Unset until it has been mounted, and after it has been swapped for another. */
  mounts?: number
}

const cacheOf = ({ site, turn }: Entry): string => `${site}.${turn}`

/**
 * Gives each client of a page a shared cache of its own. It shares that with the client that the
 * same line of code made at the same turn in other tabs.
 */
export class PageClients {
  readonly #settings: Settings
  readonly #turns = new Map<string, number>()
  readonly #connected = new Map<QueryClient, Entry>()
  /** For each cache: how many others the page had used before it. */
  readonly #ranks = new Map<string, number>()
  #firstSite: string | undefined

  constructor(settings: Settings) {
    this.#settings = settings
    // The edit may be to a query function.
    settings.onHotUpdate?.(() => this.#connected.forEach((_, client) => outdateShared(client)))
  }

  /** A client that is never used, such as one that React discards, starts nothing. */
  connectionFor({ id, run }: CallSite): Connection {
    const turn = this.#turns.get(id + run) ?? 0
    const entry: Entry = { site: id, turn, mayReplaceFirst: id === this.#firstSite }
    this.#turns.set(id + run, turn + 1)
    return onFirstUse((client) => {
      for (const other of this.#connected.keys()) {
        if (other.runtime.isDisposed) this.#connected.delete(other)
      }
      if (new Set([...this.#connected.values(), entry].map(cacheOf)).size > MAX_CACHES) return
      this.#connected.set(client, entry)
      connect(this.#optionsFor(entry)).attach(client)
      if (isDevelopment && process.env.NODE_ENV !== 'production') {
        client.subscribeToConnection(warnOfVersion)
      }
    })
  }

  countMount(client: QueryClient, change: 1 | -1): void {
    const entry = this.#connected.get(client)
    if (!entry) return
    entry.mounts = (entry.mounts ?? 0) + change
    // StrictMode unmounts a client and mounts it again in one go.
    queueMicrotask(() => this.#outdateSwapped(entry.site))
  }

  #optionsFor(entry: Entry): ConnectOptions {
    const { sharedWorker, devServer, onHotUpdate, revision, name, ...options } = this.#settings
    const cache = cacheOf(entry)
    const rank = this.#ranks.get(cache) ?? this.#ranks.size
    this.#ranks.set(cache, rank)
    const cacheId = [...new Set([name, options.version, revision, cache])].join(' ').trim()
    // The first client that is used has the default partition, and so has each that replaces it.
    const isMain = this.#firstSite === undefined || entry.mayReplaceFirst
    this.#firstSite ??= entry.site
    return {
      ...options,
      cacheId,
      sharedWorker: () => sharedWorker(`tabquery ${cacheId}`),
      // These two outlast a build, since a logout must reach older tabs, and the disk is kept.
      name: rank ? `${name ?? ''}#${rank}` : name,
      partition: options.load && !isMain ? `#${rank}` : undefined,
    }
  }

  /**
   * An app may swap its client to forget a user. The first client of a new tab must then not be
   * given that user's results.
   */
  #outdateSwapped(site: string): void {
    const peers = [...this.#connected].filter(([, entry]) => entry.site === site)
    for (const [client, entry] of peers) {
      const hasSuccessor = peers.some(([, other]) => other.mounts && other.turn > entry.turn)
      if (entry.mounts !== 0 || !hasSuccessor) continue
      entry.mounts = undefined
      outdateShared(client)
    }
  }
}

/** Keeps the results so far from answering a request. A tab's own state stays as it is. */
function outdateShared(client: QueryClient): void {
  const { sharing, sharesAll } = client.runtime
  if (sharesAll) void client.invalidateQueries({ refetchType: 'none' })
  else void sharing?.actOnMatches({ action: { type: 'remove' }, filters: {}, matches: [] })
}

function warnOfVersion({ status, reason, detail }: ConnectionInfo): void {
  if (status !== 'connected' || reason !== 'version-mismatch') return
  console.warn(`tabquery: ${detail} Give \`version\` to the plugin, and not to serve().`)
}
