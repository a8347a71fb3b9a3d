import { isolate } from '../../shared/functions.js'
import { SHOWN_EVENTS } from '../../shared/inspection.js'
import type { InspectorEvent, InspectorSnapshot, QuerySelection } from '../../shared/inspection.js'
import type { Cursor, TimelineNews } from '../../shared/timeline.js'
import type { Topic } from '../../shared/wire/protocol.js'
import type { QueryClient } from '../core/query-client.js'
import { LocalQueries, type LocalSnapshot } from './local-queries.js'
import { OfflineSwitch } from './offline-switch.js'

/** What the panel shows, for code. It covers the client's partition, and its tab's own queries. */
export interface Inspector {
  /** The tabs, counters, latest events and one page of queries, without their data. */
  snapshot(selection?: QuerySelection): Promise<InspectorSnapshot>
  /** The data of any query, also of one that this tab has never used. */
  getData(queryHash: string): Promise<unknown>
  /** Calls `listener` with each event from now on, whichever tab caused it. Returns how to stop. */
  subscribe(listener: (event: InspectorEvent) => void): () => void
  /** Takes every tab that shares the cache offline, or brings them back. */
  simulateOffline(isOffline: boolean): Promise<void>
}

const inspectors = /* @__PURE__ */ new WeakMap<QueryClient, Inspector>()

/**
 * Gives the same object for the same client. A tab's own queries are recorded from the first call.
 */
export function inspect(client: QueryClient): Inspector {
  if (!client?.runtime) throw new TypeError('The inspector needs a QueryClient from tabquery.')
  if (!inspectors.has(client)) inspectors.set(client, createInspector(client))
  return inspectors.get(client)!
}

function createInspector(client: QueryClient): Inspector {
  const { runtime } = client
  const local = new LocalQueries(client)
  const offline = new OfflineSwitch(runtime)
  const ask = async <T>(topic: Topic, argument: unknown): Promise<T | undefined> =>
    (await runtime.sharing?.ask(topic, argument)) as T | undefined

  return {
    async snapshot(selection = {}) {
      const { search, status, type, stale, fetchStatus, offset = 0, limit = 100 } = selection
      checkCount('offset', offset)
      checkCount('limit', limit)
      const wanted = { search, status, type, stale, fetchStatus, offset, limit }
      const shared = await ask<InspectorSnapshot>('inspect.snapshot', wanted)
      if (!shared) return { ...local.snapshot(wanted, 'this'), isOfflineSimulated: offline.isOn }
      // The tab's own queries follow the shared ones.
      const rest = {
        offset: Math.max(0, offset - shared.total),
        limit: limit - shared.queries.length,
      }
      const tabId = shared.tabs.find((tab) => tab.isThisTab)?.id ?? 'this'
      return merge(shared, local.snapshot({ ...wanted, ...rest }, tabId))
    },

    async getData(queryHash) {
      const own = local.find(queryHash)
      return own ? own.state.data : ask('inspect.data', queryHash)
    },

    subscribe(listener) {
      const subscription = new AbortController()
      const { signal } = subscription
      let round = 0
      // A long poll: each answer is followed by the next request, so a slow tab has no backlog.
      const follow = async (
        next: (cursor?: Cursor) => Promise<TimelineNews | undefined>,
        isWanted: () => boolean,
      ): Promise<void> => {
        for (let news = await next(); news && isWanted(); news = await next(news.cursor)) {
          for (const event of news.events) if (isWanted()) isolate(() => listener(event))
        }
      }
      const followWorker = (): void => {
        const own = ++round
        void follow(
          (cursor) => ask('inspect.events', cursor),
          () => !signal.aborted && own === round,
        )
      }
      void follow(
        (cursor) => local.timeline.after(signal, cursor),
        () => !signal.aborted,
      )
      followWorker()
      runtime.linkListeners.add(followWorker)
      return () => {
        subscription.abort()
        runtime.linkListeners.delete(followWorker)
      }
    },

    simulateOffline: (isOffline) => offline.set(isOffline),
  }
}

function checkCount(name: string, value: number): void {
  if (value === Infinity || (Number.isInteger(value) && value >= 0)) return
  throw new TypeError(`The ${name} of a snapshot must be a whole number from 0, not ${value}.`)
}

function merge(shared: InspectorSnapshot, own: LocalSnapshot): InspectorSnapshot {
  const { fetches, retries, errors, saved } = shared.counters
  return {
    ...shared,
    queries: [...shared.queries, ...own.queries],
    total: shared.total + own.total,
    events: [...shared.events, ...own.events].sort((a, b) => a.at - b.at).slice(-SHOWN_EVENTS),
    counters: {
      fetches: fetches + own.counters.fetches,
      retries: retries + own.counters.retries,
      errors: errors + own.counters.errors,
      saved,
    },
  }
}
