import { applyPatch } from './apply.js'
import { diff } from './diff.js'

/**
 * Returns `after`, built from the equal parts of `before`, also rows that moved. A later diff of
 * the two then follows identity, and costs only what changed.
 */
export function reconcile(before: unknown, after: unknown): unknown {
  return applyPatch(before, diff(before, after))
}
