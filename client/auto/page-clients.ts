import { connect, type ConnectOptions } from '../connect/connect.js'
import type { QueryClient } from '../core/query-client.js'
import type { Connection } from '../core/sharing.js'
import { onFirstUse } from './on-first-use.js'
import type { Settings } from './settings.js'

/** Each has a worker, so code that makes a client for every call gets plain ones after these. */
const MAX_CONNECTED = 8

interface Connected {
  site: string
  /** How many clients the same line of code had made before it. */
  ordinal: number
  /** Unset until it has been mounted. */
  mounts?: number
}

/**
 * Gives each client of a page a shared cache of its own. It shares that with the client that the
 * same line of code made at the same turn in other tabs.
 */
export class PageClients {
  readonly #settings: Settings
  readonly #madeAt = new Map<string, number>()
  readonly #connected = new Map<QueryClient, Connected>()
  #usedCount = 0
  #firstSite: string | undefined

  constructor(settings: Settings) {
    this.#settings = settings
  }

  /** A client that is never used, such as one that React discards, starts nothing. */
  connectionFor(site: string): Connection {
    const ordinal = this.#madeAt.get(site) ?? 0
    this.#madeAt.set(site, ordinal + 1)
    return onFirstUse((client) => {
      for (const other of this.#connected.keys()) {
        if (other.runtime.isDisposed) this.#connected.delete(other)
      }
      if (this.#connected.size >= MAX_CONNECTED) return
      this.#connected.set(client, { site, ordinal })
      connect(this.#optionsFor(site, ordinal)).attach(client)
    })
  }

  countMount(client: QueryClient, change: 1 | -1): void {
    const entry = this.#connected.get(client)
    if (!entry) return
    entry.mounts = (entry.mounts ?? 0) + change
    // StrictMode unmounts a client and mounts it again in one go.
    queueMicrotask(() => this.#outdateReplaced(entry.site))
  }

  #optionsFor(site: string, ordinal: number): ConnectOptions {
    const { sharedWorker, revision, name, ...options } = this.#settings
    const rank = this.#usedCount++
    const cacheId = [name, options.version, revision, site, ordinal].filter(Boolean).join(' ')
    const isFirstSite = site === (this.#firstSite ??= site)
    return {
      ...options,
      cacheId,
      sharedWorker: () => sharedWorker(`tabquery ${cacheId}`),
      // These two outlast a build, since a logout must reach older tabs, and the disk is kept.
      name: rank ? `${name ?? ''}#${rank}` : name,
      partition: options.load && !isFirstSite ? `#${rank}` : undefined,
    }
  }

  /**
   * An app may swap its client to forget a user. The first client of a new tab must then not be
   * given that user's results.
   */
  #outdateReplaced(site: string): void {
    const siblings = [...this.#connected].filter(([, entry]) => entry.site === site)
    for (const [client, entry] of siblings) {
      const isReplaced = siblings.some(([, other]) => other.mounts && other.ordinal > entry.ordinal)
      if (entry.mounts !== 0 || !isReplaced) continue
      entry.mounts = undefined
      void client.invalidateQueries({ refetchType: 'none' })
    }
  }
}
