import { Fallback } from '../fallback/fallback.js'
import { rememberFilterWrite, undoFilterWrites } from './filter-writes.js'
import { applyInvalidation } from './foreign-invalidation.js'
import { planRestart } from './restart.js'

/** What only a connected client does. It gets these from its connection, so no other bundles them. */
export const RULES = {
  Fallback,
  applyInvalidation,
  planRestart,
  rememberFilterWrite,
  undoFilterWrites,
}
