import type { QueryState } from '../../../shared/engine/state.js'
import type { QueryClient } from '../../core/query-client.js'
import { Query } from '../../core/query/query.js'
import type { ForeignQuery } from '../types.js'

/** Shows a filter's predicate a query that only other tabs hold. It enters no cache. */
export function viewOf(client: QueryClient, foreign: ForeignQuery): Query {
  const { queryKey, queryHash, meta } = foreign
  const state = foreign.state as QueryState
  return Object.assign(new Query({ client, queryKey, queryHash, options: { meta }, state }), {
    isActive: () => foreign.isActive,
    isStale: () => foreign.isStale,
    getObserversCount: () => foreign.observingTabs,
  })
}
