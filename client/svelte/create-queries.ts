import type { Readable } from 'svelte/store'
import { coalesce } from '../../shared/functions.js'
import { describeKey } from '../../shared/keys.js'
import type {
  EntryList,
  IfSound,
  InlineQueries,
  List,
  QueriesOptions,
  QueriesResults,
  UniformQueries,
} from '../core/types/query-lists.js'
import { QueriesObserver, replaceEqualDeep } from '../index.js'
import type {
  DefaultError,
  QueryClient,
  QueryKey,
  QueryObserverOptions,
  QueryObserverResult,
} from '../index.js'
import { useQueryClient } from './context.js'
import { observerStore, type Observer } from './observer-store.js'
import { prepareQueryOptions } from './prepare-options.js'
import { follow, type Reactive } from './reactive.js'

interface UntypedOptions {
  queries: QueryObserverOptions[]
  combine?: (results: QueryObserverResult[]) => unknown
}

interface ListOptions<TQueries, TResults, TCombined> {
  /** The options of each query. The list may change in length and order. */
  queries: TQueries
  /** Makes one value of the results. Its unchanged parts keep their identity. */
  combine?: (results: NoInfer<TResults>) => TCombined
}

/** A store of the results of parallel queries, in order, or of what `combine` makes of them. */
export function createQueries<
  TEntries extends EntryList,
  TFnData extends List,
  TKeys extends List,
  TCombined = QueriesResults<TEntries>,
>(
  options: Reactive<
    ListOptions<
      InlineQueries<'plain', TEntries, TFnData, TKeys>,
      QueriesResults<TEntries>,
      TCombined
    >
  > &
    IfSound<'plain', TEntries>,
  client?: QueryClient,
): Readable<NoInfer<TCombined>>
export function createQueries<TEntries extends List, TCombined = QueriesResults<TEntries>>(
  options: Reactive<
    ListOptions<readonly [...QueriesOptions<TEntries>], QueriesResults<TEntries>, TCombined>
  >,
  client?: QueryClient,
): Readable<NoInfer<TCombined>>
export function createQueries<
  TFnData,
  TKey extends QueryKey,
  TError = DefaultError,
  TData = TFnData,
  TCombined = QueryObserverResult<TData, TError>[],
>(
  options: Reactive<
    ListOptions<
      UniformQueries<'plain', TFnData, TError, TData, TKey>,
      QueryObserverResult<TData, TError>[],
      TCombined
    >
  >,
  client?: QueryClient,
): Readable<NoInfer<TCombined>>
export function createQueries(
  options: Reactive<object>,
  client: QueryClient = useQueryClient(),
): Readable<unknown> {
  return observerStore(follow(options as Reactive<UntypedOptions>, prepareList), (initial) =>
    observeQueries(client, initial),
  )
}

function prepareList({ queries, combine }: UntypedOptions): UntypedOptions {
  if (!Array.isArray(queries)) {
    throw new TypeError(`createQueries() needs an array as queries, not ${describeKey(queries)}.`)
  }
  return { queries: queries.map(prepareQueryOptions), combine }
}

function observeQueries(
  client: QueryClient,
  initial: UntypedOptions,
): Observer<UntypedOptions, unknown> {
  const observer = new QueriesObserver(client, initial.queries)
  let { combine } = initial
  let last: { results: unknown; combine: unknown; combined: unknown } | undefined

  return {
    setOptions(options) {
      combine = options.combine
      observer.setQueries(options.queries)
    },
    // `combine` reads every result, so a call for each of n changes would take n² steps.
    subscribe: (onChange) => observer.subscribe(coalesce(onChange)),
    getCurrentResult() {
      const results = observer.getCurrentResult()
      if (!combine) return results
      if (last?.results !== results || last.combine !== combine) {
        last = { results, combine, combined: replaceEqualDeep(last?.combined, combine(results)) }
      }
      return last.combined
    },
  }
}
