import { noop } from '../../../shared/functions.js'
import type { OwnHold } from '../../core/in-thread-engine.js'
import { Journal, journals } from './journal.js'
import type { Query } from '../../core/query/query.js'

/**
 * Takes a query off the engine or the link that it has used during a fallback. The result puts it on
 * the client's new link, with its observers, its polls and its fetch.
 */
export function moveQuery(query: Query, needsRefetch: boolean): () => void {
  const { binding } = query
  if (query.options.shared === false) return () => binding.share()
  const wasLayered = binding.overlay !== undefined
  const journal = binding.shared ? Journal.of(binding) : journals.get(binding)
  journal?.catchUp(binding.shared)
  if (binding.shared) journal!.wasInPage = true
  const hasWritten = Boolean(journal?.writes.length)
  binding.shared?.fallBack()
  binding.requests?.stopSharing({ lingers: false })
  const old = binding.requests?.own ?? (binding.handle as OwnHold)
  const { entry, polls } = old
  const { isInvalidated, fetchMeta } = entry.state
  const fetch = entry.endFetch()
  entry.holds.clear()
  fetch?.retrier.stop()
  for (const [id] of polls) old.poll(id, undefined)

  return () => {
    if (binding.overlay) binding.overlay.wasCutOff = wasLayered
    binding.detach()
    binding.share()
    journals.delete(binding)
    const { handle, shared, requests } = binding
    handle.watch(old.isObserved, query.isActive())
    for (const [id, poll] of polls) handle.poll(id, poll)
    if (hasWritten) requests?.outdate(false)
    if (isInvalidated && entry.state.data !== undefined) shared?.invalidate()
    if (fetch) {
      const policy = binding.policyFor(binding.runner.requested ?? query.options)
      handle.fetch({ meta: fetchMeta ?? undefined }, policy, (outcome) =>
        entry.waiters.answer(outcome),
      )
    } else if (needsRefetch && query.isActive()) {
      query.fetch().catch(noop)
    }
  }
}
