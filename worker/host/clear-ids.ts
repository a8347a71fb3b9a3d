/**
 * Tells clears apart, although the disk and each worker may know one by a different id and time.
 */
import type { Clear, PartitionState } from '../../shared/wire/protocol.js'

/** Prefixes the id of a clear that is known only by its timestamp on disk. */
export const STORED = 'stored:'
/**
 * Concurrent workers each timestamp a clear when they hear of it, so allow this much difference.
 */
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

/** The same state, with its times moved to a clock that is `ms` ahead. */
export function shifted({ clearedAt, clear, env }: PartitionState, ms: number): PartitionState {
  return {
    clearedAt,
    clear: clear && { ...clear, time: clear.time + ms },
    env: env && { ...env, time: env.time + ms },
  }
}
