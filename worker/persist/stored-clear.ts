/** Converts a clear between the disk's date and the worker's steady clock. */
import type { Clock } from '../../shared/clock.js'
import type { Clear } from '../../shared/wire/protocol.js'
import { STORED } from '../host/clear-ids.js'
import type { ClearValue } from './format.js'

/**
 * Returns `undefined` if there is no clear, or it is dated ahead because the clock was set back.
 */
export function storedClear(stamp: number, clock: Clock, name?: ClearValue): Clear | undefined {
  const ageMs = clock.now() - (name?.date ?? stamp)
  if (stamp === 0 || ageMs < 0) return undefined
  const time = clock.steady() - ageMs
  if (name) return { id: name.id, time, earlier: name.earlier }
  // A tab that is opened in the very millisecond of a clear has come after it.
  return { id: STORED + stamp, time: time - 1, earlier: [] }
}

export function nameOf({ id, earlier, time }: Clear, stamp: number, clock: Clock): ClearValue {
  return { id, earlier, date: clock.now() - (clock.steady() - time), stamp }
}
