/** What failed before the join. Whether that concerns the shared cache depends on what it had. */

import { hasBeenFetched, type State } from '../../../shared/engine/state.js'
import type { Query } from '../../core/query/query.js'
import type { LinkedClient } from '../linked-client.js'
import type { Replica } from '../query/replica.js'

/** Goes on showing a fetch's error. That of a refetch is shared, unless there is other data by now. */
export async function keepError(
  state: State,
  shared: Replica,
  linked: LinkedClient,
): Promise<void> {
  const {
    data,
    dataUpdatedAt: _date,
    dataUpdateCount: _count,
    fetchStatus: _status,
    fetchMeta: _meta,
    ...failure
  } = state
  shared.showError(state)
  if (data === undefined) return
  await linked.applied()
  if (!shared.local && shared.state.error === state.error) shared.setState(failure)
}

/** A rollback to the tab's own data is right, unless the shared cache had other data. */
export async function checkRollback(
  query: Query,
  shared: Replica,
  linked: LinkedClient,
): Promise<void> {
  await linked.applied()
  const { firstSync } = shared
  if (firstSync && !firstSync.isStored && !hasBeenFetched(firstSync)) return
  await query.client.invalidateQueries({ queryKey: query.queryKey, exact: true })
}
