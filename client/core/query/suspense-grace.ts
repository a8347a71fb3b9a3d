/** A suspended component observes nothing, so its data has to last, fresh, until it is mounted. */
import type { StaleTime } from '../../../shared/engine/state.js'

const GRACE_MS = 1000

export function staleTimeWithGrace(staleTime: StaleTime | undefined): StaleTime {
  return staleTime === 'static' ? staleTime : Math.max(staleTime ?? 0, GRACE_MS)
}

export function gcTimeWithGrace(gcTime: number): number {
  return Math.max(gcTime, GRACE_MS)
}
