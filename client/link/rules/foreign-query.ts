import type { QueryState } from '../../../shared/engine/state.js'
import type { QueryClient } from '../../core/query-client.js'
import { Query } from '../../core/query/query.js'
import type { ForeignQuery } from '../types.js'

/** Wraps a query that only other tabs hold, for a filter's predicate. It enters no cache. */
export function viewOf(client: QueryClient, foreign: ForeignQuery): Query {
  const { queryKey, queryHash, meta } = foreign
  const state = foreign.state as QueryState
  return Object.assign(new Query({ client, queryKey, queryHash, options: { meta }, state }), {
    isActive: () => foreign.isActive,
    isStale: () => foreign.isStale,
    getObserversCount: () => foreign.observingTabs,
  })
}
