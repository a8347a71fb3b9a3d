import type { CancelOptions } from '../errors.js'

/** What a method such as `invalidateQueries` does to each query that matches its filter. */
export type BulkAction =
  | { type: 'remove' }
  | { type: 'write' }
  /** `refetches`: a refetch of the active matches follows. */
  | { type: 'invalidate'; refetches?: boolean }
  | { type: 'cancel'; options: CancelOptions }
  | { type: 'refetch' | 'reset'; cancelRefetch: boolean }

/** How each step is done to a query: to one in a tab, or to an entry of the shared cache. */
export interface BulkSteps<TQuery> {
  invalidate(query: TQuery): unknown
  cancel(query: TQuery, options: CancelOptions): unknown
  remove(query: TQuery): unknown
  reset(query: TQuery): unknown
  refetch(query: TQuery, cancelRefetch: boolean): unknown
}

/** Gives what the steps return. A write is left to the caller, who has the updater. */
export function applyBulkAction<TQuery extends { isActive(): boolean }>(
  action: BulkAction,
  matches: readonly TQuery[],
  steps: BulkSteps<TQuery>,
): unknown[] {
  switch (action.type) {
    case 'write':
      return []
    case 'cancel':
      return matches.map((query) => steps.cancel(query, action.options))
    case 'reset':
    case 'refetch': {
      const isReset = action.type === 'reset'
      if (isReset) matches.forEach((query) => steps.reset(query))
      return matches
        .filter((query) => !isReset || query.isActive())
        .map((query) => steps.refetch(query, action.cancelRefetch))
    }
    default:
      return matches.map((query) => steps[action.type](query))
  }
}
