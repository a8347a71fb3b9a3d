import { EMPTY_STATE, withData, type State } from '../../../shared/engine/state.js'
import { evaluate } from '../../../shared/functions.js'
import type { QueryOptions } from '../types/query-options.js'

export interface InitialState {
  state: State
  /** Whether the app said how old the data is. */
  isDated: boolean
}

/** Every query without `initialData` has this one, so its state is copied before an app sees it. */
const BLANK: InitialState = { state: EMPTY_STATE, isDated: false }

export function initialStateOf(
  options: Pick<QueryOptions, 'initialData' | 'initialDataUpdatedAt'>,
): InitialState {
  const data = evaluate(options.initialData)
  if (data === undefined) return BLANK
  const updatedAt = evaluate(options.initialDataUpdatedAt)
  return { state: withData(EMPTY_STATE, data, updatedAt ?? Date.now()), isDated: updatedAt != null }
}
