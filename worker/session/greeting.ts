import { mapPolicy } from '../../shared/policy.js'
import type { Intern } from '../../shared/wire/interner.js'
import type { Greeting } from '../../shared/wire/protocol.js'
import type { SharedEntry } from '../shared-entry.js'

/** What a tab that takes a hold on the entry now has to know besides its state. */
export function greetingFor({ registered, state }: SharedEntry, intern: Intern): Greeting {
  const { dataUpdateCount, errorUpdateCount } = state
  const hasTimes = [registered.specific, registered.general].some(
    ({ staleTime, gcTime }) => (staleTime ?? gcTime) !== undefined,
  )
  const times = hasTimes
    ? intern(mapPolicy(registered, ({ staleTime, gcTime }) => intern({ staleTime, gcTime })))
    : undefined
  return intern({ registered: times, dataUpdateCount, errorUpdateCount })
}
