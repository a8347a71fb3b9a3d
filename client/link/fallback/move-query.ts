import type { Hold } from '../../../shared/engine/hold.js'
import { noop } from '../../../shared/functions.js'
import type { Query } from '../../core/query/query.js'
import { linkedBindingOf, type LinkedBinding } from '../query/linked-binding.js'
import { Journal } from './journal.js'

/**
 * Detaches a query from the engine or link that it used during a fallback. Returns a function that
 * attaches it to the client's new link, with its observers, its polls and its fetch.
 */
export function moveQuery(query: Query, needsRefetch: boolean): () => void {
  const binding = linkedBindingOf(query)
  if (!binding) return noop
  if (binding.level === false) return () => binding.share()
  const wasLayered = binding.overlay !== undefined
  const journal = binding.shared ? Journal.of(binding) : binding.journal
  journal?.catchUp(binding.shared)
  if (binding.shared) journal!.wasInPage = true
  const hasWritten = Boolean(journal?.writes.length)
  binding.shared?.fallBack()
  binding.requests?.stopSharing({ lingers: false })
  const old = binding.requests?.own ?? (binding.handle as Hold)
  const { entry } = old
  const { isInvalidated, fetchMeta } = entry.state
  const fetch = entry.endFetch()
  entry.holds.clear()
  fetch?.retrier.stop()

  return () => {
    if (binding.overlay) binding.overlay.wasCutOff = wasLayered
    moveHold(old, binding)
    const { handle, shared, requests } = binding
    if (hasWritten) requests?.outdate(false)
    if (isInvalidated && entry.state.data !== undefined) shared?.invalidate()
    if (fetch) {
      const policy = binding.policyFor(query.fetcher.requested ?? query.options)
      handle.fetch({ meta: fetchMeta ?? undefined }, policy, (outcome) =>
        entry.waiters.answer(outcome),
      )
    } else if (needsRefetch && query.isActive()) {
      query.fetch().catch(noop)
    }
  }
}

/** Shares the query again, and moves the observers and polls of `old` to its new handle. */
export function moveHold(old: Hold, binding: LinkedBinding): void {
  const { polls, isObserved } = old
  old.entry.holds.clear()
  for (const [id] of polls) old.poll(id, undefined)
  binding.requests = binding.local = undefined
  binding.share()
  const { handle, query } = binding
  handle.watch(isObserved, query.isActive())
  for (const [id, poll] of polls) handle.poll(id, poll)
}
