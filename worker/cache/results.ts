/** Fits a fetch's result to what other tabs have done meanwhile, and to what they are reading. */
import type { Success } from '../../shared/engine/handles.js'
import { withData } from '../../shared/engine/state.js'
import { addFetchedPage, hasSlid, keepsLastPage } from './feeds.js'
import type { SharedEntry } from './shared-entry.js'
import type { SharedFetch } from './shared-fetch.js'
import { idsOf, type Actor } from './shared-hold.js'

/** Returns the result that the entry should store. Call just before the entry settles. */
export function acceptResult(entry: SharedEntry, fetch: SharedFetch, result: Success): Success {
  const { data: before, dataUpdatedAt } = entry.state
  const { askers } = entry.requests
  const { begunAt, addsPage, extent } = fetch
  if (addsPage) {
    const paged = fetch.isRaced ? addFetchedPage(fetch, result.data, before) : result.data
    const data = entry.layers ? entry.layers.withPage(before, paged) : paged
    for (const { tab, holder, isPassive } of hasSlid(before, data) ? entry.holds : []) {
      if (!askers.has(tab) && !isPassive) holder.dismiss?.('requests')
    }
    return { ...result, data }
  }
  const data = entry.layers ? entry.layers.judge(result.data, begunAt) : result.data
  for (const hold of entry.layers ? entry.holds : []) {
    const { own } = hold.holder.layers ?? {}
    if (own && entry.waiters.has(hold)) own.awaitsSubstitute = data === undefined
  }
  if (data === undefined) return { ok: true, data: before, begunAt, updatedAt: dataUpdatedAt }
  const isPartial = extent === 'changed' && keepsLastPage(before, data)
  recordArrival(entry, askers, isPartial ? undefined : begunAt)
  return { ...result, data, begunAt, updatedAt: isPartial ? dataUpdatedAt : result.updatedAt }
}

/** Shows the result of a fetch that was replaced, while its successor goes on. */
export function showEarlier(
  entry: SharedEntry,
  data: unknown,
  begunAt: number,
  askers: Set<Actor>,
): void {
  recordArrival(entry, askers, begunAt)
  const state = withData(entry.state, data, entry.host.clock.now())
  entry.dispatch({
    type: 'setState',
    state: { ...state, dataUpdateCount: state.dataUpdateCount + 1 },
  })
  entry.keepThroughCancel()
}

/** `begunAt` is given only if the result covers the whole query. */
function recordArrival(entry: SharedEntry, askers: Set<Actor>, begunAt: number | undefined): void {
  entry.edits?.fetched(idsOf(askers), begunAt)
  entry.history.forgetOptimisticWriters()
  entry.replaced()
  entry.history.isUnchecked = !entry.host.layers.knowsAll
  if (begunAt !== undefined) entry.freshness.received(begunAt)
}
