import { mapPolicy, NO_POLICY } from '../../shared/engine/policy.js'
import type { Intern } from '../../shared/wire/interner.js'
import type { FirstSync } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../cache/shared-entry.js'

/** What a tab that takes a hold on the entry now has to know besides its state. */
export function firstSyncOf(
  { registered, state, isStored }: SharedEntry,
  intern: Intern,
): FirstSync {
  const { dataUpdateCount, errorUpdateCount } = state
  if (registered === NO_POLICY) return intern({ isStored, dataUpdateCount, errorUpdateCount })
  const known = mapPolicy(registered, ({ staleTime, gcTime, networkMode, maxPages }) => {
    return { staleTime, gcTime, networkMode, maxPages }
  })
  const hasAny = [known.specific, known.general].some((settings) =>
    Object.values(settings).some((value) => value !== undefined),
  )
  const options = hasAny ? intern(mapPolicy(known, intern)) : undefined
  return intern({ registered: options, isStored, dataUpdateCount, errorUpdateCount })
}
