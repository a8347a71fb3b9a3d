import { connect, type ConnectOptions } from '../connect/connect.js'
import type { QueryClient } from '../core/query-client.js'
import type { Connection } from '../core/sharing.js'
import type { CallSite } from './call-site.js'
import { onFirstUse } from './on-first-use.js'
import type { Settings } from './settings.js'

/** Each has a worker, so code that makes a client for every call gets plain ones after these. */
const MAX_CONNECTED = 8

interface Entry {
  /** Clients with the same one stand for each other, as when an app swaps its client. */
  role: string
  /** How many clients the page had made before it. */
  serial: number
  /** Unset until it has been mounted. */
  mounts?: number
  isReplaced?: boolean
}

/**
 * Gives each client of a page a shared cache of its own. It shares that with the client that the
 * same line of code made at the same turn in other tabs.
 */
export class PageClients {
  readonly #settings: Settings
  readonly #turns = new Map<string, number>()
  readonly #connected = new Map<QueryClient, Entry>()
  #madeCount = 0
  #usedCount = 0
  #firstRole: string | undefined

  constructor(settings: Settings) {
    this.#settings = settings
  }

  /** A client that is never used, such as one that React discards, starts nothing. */
  connectionFor({ id, role }: CallSite): Connection {
    const turn = this.#turns.get(id) ?? 0
    this.#turns.set(id, turn + 1)
    const entry: Entry = { role, serial: this.#madeCount++ }
    return onFirstUse((client) => {
      if (!this.#makeRoom()) return
      this.#connected.set(client, entry)
      connect(this.#optionsFor(`${id}.${turn}`, entry)).attach(client)
    })
  }

  countMount(client: QueryClient, change: 1 | -1): void {
    const entry = this.#connected.get(client)
    if (!entry) return
    entry.mounts = (entry.mounts ?? 0) + change
    entry.isReplaced = false
    // StrictMode unmounts a client and mounts it again in one go.
    queueMicrotask(() => this.#outdateReplaced(entry.role))
  }

  #makeRoom(): boolean {
    for (const [client, { isReplaced }] of this.#connected) {
      if (isReplaced && this.#connected.size >= MAX_CONNECTED) client.dispose()
      if (client.runtime.isDisposed) this.#connected.delete(client)
    }
    return this.#connected.size < MAX_CONNECTED
  }

  #optionsFor(identity: string, { role }: Entry): ConnectOptions {
    const { sharedWorker, devServer, revision, name, ...options } = this.#settings
    const rank = this.#usedCount++
    const cacheId = [...new Set([name, options.version, revision, identity])].join(' ').trim()
    const isMain = role === (this.#firstRole ??= role)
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
  #outdateReplaced(role: string): void {
    const peers = [...this.#connected].filter(([, entry]) => entry.role === role)
    for (const [client, entry] of peers) {
      if (entry.mounts !== 0 || entry.isReplaced) continue
      entry.isReplaced = peers.some(([, other]) => other.mounts && other.serial > entry.serial)
      if (entry.isReplaced) void client.invalidateQueries({ refetchType: 'none' })
    }
  }
}
