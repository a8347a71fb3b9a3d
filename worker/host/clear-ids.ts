/** Tells clears apart, although the disk and each worker may know one by a different id and time. */
import type { Clear, PartitionState } from '../../shared/wire/protocol.js'

/** For a clear of which the disk has only the stamp. */
export const STORED = 'stored:'
/** Workers that run side by side each stamp a clear as they hear of it. */
export const SAME_CLEAR_MS = 1000

export function isStored(clear: Pick<Clear, 'id'> | undefined): boolean {
  return clear?.id.startsWith(STORED) === true
}

export function haveSameClear(a: PartitionState, b: PartitionState): boolean {
  if (a.clear?.id === b.clear?.id) return true
  if (!isStored(a.clear) && !isStored(b.clear)) return false
  const gapMs = Math.abs((a.clear?.time ?? Infinity) - (b.clear?.time ?? -Infinity))
  return a.clearedAt === b.clearedAt || gapMs < SAME_CLEAR_MS
}

/** The same, by a clock that is `ms` ahead. */
export function shifted({ clearedAt, clear, env }: PartitionState, ms: number): PartitionState {
  return {
    clearedAt,
    clear: clear && { ...clear, time: clear.time + ms },
    env: env && { ...env, time: env.time + ms },
  }
}
