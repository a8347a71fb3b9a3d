import type { OnOutcome } from '../../../shared/engine/handles.js'
import type { EarlyBinding } from '../../connect/early-binding.js'
import type { FetchRequest } from '../../core/query/query-fetcher.js'
import type { LinkedBinding } from '../query/linked-binding.js'

/** The open requests. The first is the one that began the fetch under way, which the rest await. */
export function starterFirst({ requests }: EarlyBinding): FetchRequest[] {
  const all = [...requests.keys()]
  const starter = all.filter(({ starts }) => starts).pop()
  return starter ? [...new Set([starter, ...all])] : all
}

/** `isOwed`: the query has got data since the first of them, which does not call its fetch off. */
export function resendRequests(
  [first, ...joined]: FetchRequest[],
  early: EarlyBinding,
  binding: LinkedBinding,
  isOwed: boolean,
): void {
  if (!first) return
  const begunAt = binding.attempts?.headStart?.begunAt
  const meta = early.state.fetchMeta ?? undefined
  let waiting: OnOutcome[] | undefined = [first.done]
  binding.fetch({
    ...first,
    intent: { ...(!isOwed && first.intent), meta, begunAt },
    starts: true,
    done(outcome) {
      const all = waiting ?? []
      waiting = undefined
      for (const done of all) done(outcome)
    },
  })
  for (const { intent, done, ...request } of joined) {
    binding.fetch({
      ...request,
      intent: { ...intent, cancelRefetch: intent.cancelRefetch && false },
      starts: false,
      // Data that came after the request does not answer it while the fetch goes on.
      done: (outcome) =>
        waiting && outcome.ok && outcome.skipped ? waiting.push(done) : done(outcome),
    })
  }
}
