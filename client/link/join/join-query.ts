import type { Fetch } from '../../../shared/engine/fetch.js'
import type { Hold } from '../../../shared/engine/hold.js'
import { EMPTY_STATE } from '../../../shared/engine/state.js'
import { noop } from '../../../shared/functions.js'
import { EarlyBinding, type EarlyData } from '../../connect/early-binding.js'
import { Query } from '../../core/query/query.js'
import { Journal, seedOf } from '../fallback/journal.js'
import { moveHold } from '../fallback/move-query.js'
import type { LinkedClient } from '../linked-client.js'
import { countsAfterSync, LinkedBinding } from '../query/linked-binding.js'
import type { SharedRequests } from '../requests/shared-requests.js'
import { HeadStart } from './head-start.js'
import { checkRollback, keepError } from './join-failures.js'
import { resendRequests, starterFirst } from './join-requests.js'

/** Moves a query from the tab's own engine to the link, with its data, observers and requests. */
export function joinQuery(query: Query, linked: LinkedClient): void {
  const early = query.binding
  if (!(early instanceof EarlyBinding)) return
  moveEarlyQuery(early, linked)
  // An observer that was mounted by then still points to it.
  const blank = { data: { base: EMPTY_STATE, writes: [] }, calls: [], standIn: undefined }
  Object.assign(early, blank, { local: undefined, overlay: undefined })
}

function moveEarlyQuery(early: EarlyBinding, linked: LinkedClient): void {
  const { query } = early
  const { overlay, stateBeforeSync, level, data, state } = early
  const own = early.local as Hold | undefined
  const binding = Object.assign(new LinkedBinding(query), { overlay, stateBeforeSync, level })
  query.binding = binding
  if (overlay) overlay.query = binding

  // One that is not shared goes on as it is, unless it was taken for a shared one when it began.
  if (own && level === false && !early.hasWaited) {
    binding.local = Object.assign(own, { holder: binding })
    return binding.share()
  }

  const fetch = own?.entry.endFetch()
  const open = fetch ? starterFirst(early) : []
  const first = open[0] && early.requests.get(open[0])
  early.requests.clear()
  // The worker is to judge the fetch by what the query had before the writes that came after it.
  const laterWrites = first?.data === data ? data.writes.slice(first.writeCount) : []
  const isWritten = data.writes.length > 0
  const lackedWorker = state.status === 'error' && !query.functionOptions
  const isAbandoned = fetch?.retrier.mayRetry === false
  if (fetch) takeOverAttempt(early, binding, fetch)
  binding.journal = journalOf(binding, data, laterWrites.length)
  if (own) moveHold(own, binding)
  else binding.share()
  if (early.isStream) binding.declareStream()

  const { shared, requests } = binding
  if (shared) {
    early.correctCounts = (counts, writeCount) => countsAfterSync(shared, counts, writeCount)

    // With no data of its own, the tab had nothing to roll back to.
    const isInDoubt = data.isInDoubt && data.base.data === undefined
    const hasFailed =
      state.status === 'error' && !fetch && !(lackedWorker && state.data !== undefined)
    const isOutdated = state.data !== undefined && (data.isInvalidated || isInDoubt)
    const hasLaterWrites = laterWrites.length > 0
    // The query already shows where these steps end.
    shared.isMuted = true
    if (hasLaterWrites ? first!.isInvalidated : isOutdated) shared.invalidate()
    resendRequests(open, early, binding, first?.data !== data)
    for (const write of laterWrites) binding.handle.write(write)
    if (isOutdated && hasLaterWrites) binding.handle.invalidate()
    shared.isMuted = false
    if (hasFailed) void keepError(state, shared, linked)
    if (isInDoubt && !fetch) refetchEverywhere(query)
    else if (data.isInDoubt && !isInDoubt) void checkRollback(query, shared, linked)
  } else {
    if (isWritten) linked.noteWrite(query)
    else if (requests && !state.isInvalidated && !data.isOutdated) offerResults(requests, data)
    resendRequests(open, early, binding, first?.data !== data || laterWrites.length > 0)
    if (isWritten || (fetch && state.isInvalidated)) requests?.outdate(false)
  }
  if (isAbandoned) {
    // Asking anew has brought back the retries that ended when the last observer left.
    binding.handle.watch(true, false)
    binding.handle.watch(false, false)
  }

  if (lackedWorker && !fetch && query.isActive()) query.fetch().catch(noop)
}

function offerResults(requests: SharedRequests, { base, calls = [] }: EarlyData): void {
  const facts = { updatedAt: base.dataUpdatedAt, isDated: true, updateCount: 1 }
  for (const { page, data, begunAt } of calls) {
    if (data !== undefined) requests.offer(page, { ...facts, data, begunAt })
  }
}

/** Sends the writes of a query that left the cache before the join. */
export function sendWrites(
  { query, level }: EarlyBinding,
  data: EarlyData,
  linked: LinkedClient,
): void {
  const { queryKey, queryHash, options } = query
  const standIn = new Query({ client: linked.client, queryKey, queryHash, options })
  const binding = (standIn.binding = new LinkedBinding(standIn))
  binding.level = level
  binding.journal = journalOf(binding, data)
  binding.share()
  if (binding.shared && (data.isInvalidated || data.isInDoubt)) {
    binding.shared.invalidate()
    refetchEverywhere(query)
  }
  binding.requests?.outdate(false)
  binding.release({ lingers: true })
}

function refetchEverywhere({ client, queryKey }: Query): void {
  void client.refetchQueries({ queryKey, exact: true, type: 'active' })
}

/** The attempt is cut off from its query. What it has asked of the server goes to the next one. */
function takeOverAttempt(early: EarlyBinding, binding: LinkedBinding, { retrier }: Fetch): void {
  const { fetcher } = binding.query
  fetcher.pagingFrom = undefined
  fetcher.nextResult ??= early.standIn
  retrier.mayRetry = false
  if (early.calls.length > 0) binding.ownAttempts.headStart = new HeadStart(early.calls, retrier)
  else retrier.stop()
}

function journalOf(
  binding: LinkedBinding,
  { base, writes, calls }: EarlyData,
  leftOut = 0,
): Journal {
  const journal = new Journal(binding)
  const seed = seedOf(base, binding.initialSeed())
  journal.seed = seed && calls?.[0] ? { ...seed, begunAt: calls[0].begunAt } : seed
  journal.add(writes.slice(0, writes.length - leftOut))
  return journal
}
