/** Tells clears apart, and places them in time, without trusting the date. */
import type { Clock } from '../shared/clock.js'
import type { Clear, Keepsake } from '../shared/wire/protocol.js'
import type { ClearValue } from './persist/format.js'

/** For a clear of which the disk has only the stamp. */
const STORED = 'stored:'
/** Workers that run side by side each stamp a clear as they hear of it. */
export const SAME_CLEAR_MS = 1000

/** Nothing for a stamp that is still ahead: that clear was made before the clock was set back. */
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

export function isStored(clear: Pick<Clear, 'id'> | undefined): boolean {
  return clear?.id.startsWith(STORED) === true
}

export function haveSameClear(a: Keepsake, b: Keepsake): boolean {
  if (a.clear?.id === b.clear?.id) return true
  if (!isStored(a.clear) && !isStored(b.clear)) return false
  const gapMs = Math.abs((a.clear?.time ?? Infinity) - (b.clear?.time ?? -Infinity))
  return a.clearedAt === b.clearedAt || gapMs < SAME_CLEAR_MS
}

/** The same, by a clock that is `ms` ahead. */
export function shifted({ clearedAt, clear, env }: Keepsake, ms: number): Keepsake {
  return {
    clearedAt,
    clear: clear && { ...clear, time: clear.time + ms },
    env: env && { ...env, time: env.time + ms },
  }
}
