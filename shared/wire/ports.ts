import type { Endpoint } from 'comlink'

export interface Port extends Endpoint {
  close(): void
}

/** The key under which the result of `serve` offers its `Gateway`. */
export const GATEWAY = Symbol.for('tabquery.host')

/** The ways for tabs to reach a cache that is not in a SharedWorker. */
export interface Gateway {
  /** Serves one client of this same page. */
  accept(port: Port): void
  /** Serves every tab that dials at `leaderChannel`, until `signal` aborts. */
  lead(leaderChannel: string, partition: string, signal?: AbortSignal): void
}

/** What the leading tab posts to its dedicated worker. */
export interface LeadOrder {
  tabqueryLeader: string
  partition: string
}

/**
 * A port cannot be sent from tab to tab, so each tab talks to the leader on a broadcast channel of
 * its own, and names that channel in the leader channel.
 *
 *     tab ── dial(channel) ────▶ leader
 *     tab ◀─ admitted(channel) ─ leader
 *
 * A new leader posts `open`, and the tabs that are waiting dial again.
 */
export type LeaderMessage = { type: 'open' } | { type: 'dial' | 'admitted'; channel: string }

/**
 * The same port, but closing it removes its listeners. Comlink keeps a wrapped port until the proxy
 * is collected, so a listener that leads to the proxy would keep the whole connection for good.
 */
export function tidyPort(port: Port): Port {
  const listeners: Parameters<Port['addEventListener']>[] = []
  return {
    addEventListener(...listener) {
      listeners.push(listener)
      port.addEventListener(...listener)
    },
    removeEventListener: (...listener) => port.removeEventListener(...listener),
    postMessage: (message: unknown) => port.postMessage(message),
    start: () => port.start?.(),
    close() {
      for (const listener of listeners.splice(0)) port.removeEventListener(...listener)
      port.close()
    },
  }
}
