import { evaluate } from '../../shared/functions.js'
import type { QueryState } from '../../shared/state.js'
import type { Query } from '../query/query.js'
import { shareData } from '../query/share-data.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { QueryObserverResult } from '../types/query-results.js'

/** The result that an observer last gave out, and what it was made from. */
export interface Shown {
  result: QueryObserverResult
  options: QueryObserverOptions
  state: QueryState
}

type Presented = Pick<QueryState, 'data' | 'error' | 'errorUpdatedAt' | 'status'> & {
  isPlaceholderData: boolean
}

/** Turns a query's data into what one observer shows, through `placeholderData` and `select`. */
export class Presenter {
  /** What a `placeholderData` function is given. */
  lastQueryWithData: Query | undefined
  #select: QueryObserverOptions['select']
  #selected: unknown
  #failure: { error: Error } | undefined

  present(state: QueryState, options: QueryObserverOptions, shown: Shown | undefined): Presented {
    const { error, errorUpdatedAt } = state
    let { data, status } = state
    let isPlaceholderData = false
    let isSelected = false

    if (data === undefined && status === 'pending' && options.placeholderData !== undefined) {
      isSelected =
        shown?.result.isPlaceholderData === true &&
        shown.options.placeholderData === options.placeholderData
      const previous = this.lastQueryWithData
      const placeholder = isSelected
        ? shown?.result.data
        : evaluate(options.placeholderData, previous?.state.data, previous)
      if (placeholder !== undefined) {
        data = shareData(options, shown?.result.data, placeholder)
        status = 'success'
        isPlaceholderData = true
      }
    }

    if (data === undefined || !options.select) this.#failure = undefined
    else if (!isSelected) data = this.#applySelect(data, options, shown)

    if (!this.#failure) return { data, error, errorUpdatedAt, status, isPlaceholderData }
    return {
      data: this.#selected,
      error: this.#failure.error,
      errorUpdatedAt: Date.now(),
      status: 'error',
      isPlaceholderData: false,
    }
  }

  #applySelect(data: unknown, options: QueryObserverOptions, shown: Shown | undefined): unknown {
    const { select } = options
    if (shown && data === shown.state.data && select === this.#select) return this.#selected
    this.#select = select
    try {
      this.#selected = shareData(options, shown?.result.data, select!(data))
      this.#failure = undefined
    } catch (error) {
      this.#failure = { error: error as Error }
    }
    return this.#selected
  }
}
