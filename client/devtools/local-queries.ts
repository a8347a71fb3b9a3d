import { coalesce } from '../../shared/functions.js'
import { select, SHOWN_EVENTS } from '../../shared/inspection.js'
import type { InspectedQuery, InspectorSnapshot, QuerySelection } from '../../shared/inspection.js'
import { Timeline } from '../../shared/timeline.js'
import type { QueryClient } from '../core/query-client.js'
import type { AnyQuery } from '../core/query/query.js'

export type LocalSnapshot = Omit<InspectorSnapshot, 'isOfflineSimulated'>

/** The queries that no worker knows of: those kept in this tab, or all of an in-thread client's. */
export class LocalQueries {
  readonly timeline = new Timeline()
  readonly #client: QueryClient

  constructor(client: QueryClient) {
    this.#client = client
    const cache = client.getQueryCache()
    cache.subscribe((event) => {
      if (event.type === 'updated' && isLocal(event.query)) {
        this.timeline.record(event.query, event.action, Date.now())
      }
      // A logout or a change of partition empties the cache, and must leave no key behind here.
      if (event.type === 'removed') this.#forgetRemoved()
    })
  }

  snapshot(selection: QuerySelection, tabId: string): LocalSnapshot {
    const { runtime } = this.#client
    const { type, stale, fetchStatus } = selection
    const cache = this.#client.getQueryCache()
    const matches = cache.findAll({ type, stale, fetchStatus, predicate: isLocal })
    const { page, total } = select(matches, selection)
    const presence = { isFocused: runtime.isFocused(), isOnline: runtime.isOnline() }
    return {
      tabs: [{ id: tabId, isThisTab: true, isSilent: false, ...presence }],
      queries: page.map((query) => describe(query, tabId)),
      total,
      events: this.timeline.events.slice(-SHOWN_EVENTS),
      counters: { ...this.timeline.counters },
    }
  }

  find(queryHash: string): AnyQuery | undefined {
    const query = this.#client.getQueryCache().get(queryHash)
    return query && isLocal(query) ? query : undefined
  }

  readonly #forgetRemoved = coalesce(() => {
    const { timeline } = this
    timeline.events = timeline.events.filter(({ queryHash }) => this.find(queryHash))
  })
}

/** The worker lists the result of a query that shares its requests, but not its single pages. */
function isLocal({ binding, queryType }: AnyQuery): boolean {
  return !binding.isLinked || (queryType === 'infinite' && !binding.sharesState)
}

function describe(query: AnyQuery, tabId: string): InspectedQuery {
  const { data, ...state } = query.state
  return {
    queryKey: query.queryKey,
    queryHash: query.queryHash,
    state,
    isStale: query.isStale(),
    isShared: false,
    runsIn: query.functionOptions ? 'tab' : undefined,
    observers: { [tabId]: query.getObserversCount() },
  }
}
