import type { QueryState } from '../../../shared/engine/state.js'
import { evaluate } from '../../../shared/functions.js'
import type { Query } from '../query/query.js'
import { shareData } from '../query/share-data.js'
import type { QueryObserverOptions } from '../types/query-options.js'
import type { QueryObserverResult } from '../types/query-results.js'

/** The result that an observer last gave out, and the options that it was made with. */
export interface Shown {
  result: QueryObserverResult
  options: QueryObserverOptions
}

export type Presented = Pick<QueryState, 'data' | 'error' | 'errorUpdatedAt' | 'status'> & {
  isPlaceholderData: boolean
}

/** Turns a query's data into what one observer shows, through `placeholderData` and `select`. */
export class Presenter {
  /** What a `placeholderData` function is given. */
  lastQueryWithData: Query | undefined
  #select: QueryObserverOptions['select']
  #input: unknown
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
        const before = options.select && !isSelected ? this.#input : shown?.result.data
        data = shareData(options, before, placeholder)
        status = 'success'
        isPlaceholderData = true
      }
    }

    if (data === undefined) this.#failure = this.#input = undefined
    else if (options.select && !isSelected) data = this.#applySelect(data, options, shown)

    if (!this.#failure || !options.select)
      return { data, error, errorUpdatedAt, status, isPlaceholderData }
    const isOld = shown?.result.error === this.#failure.error
    return {
      data: this.#selected,
      error: this.#failure.error,
      errorUpdatedAt: isOld ? shown.result.errorUpdatedAt : Date.now(),
      status: 'error',
      isPlaceholderData: false,
    }
  }

  #applySelect(data: unknown, options: QueryObserverOptions, shown: Shown | undefined): unknown {
    const { select } = options
    if (data === this.#input && select === this.#select) return this.#selected
    this.#input = data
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
