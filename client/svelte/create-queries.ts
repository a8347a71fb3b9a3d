import type { Readable } from 'svelte/store'
import { QueriesObserver, replaceEqualDeep } from '../index.js'
import type { QueryClient, QueryObserverOptions, QueryObserverResult } from '../index.js'
import type {
  EntryList,
  IfSound,
  InlineQueries,
  List,
  QueriesOptions,
  QueriesResults,
} from '../react/queries-types.js'
import { useQueryClient } from './context.js'
import { observerStore, type Observer } from './observer-store.js'
import { prepareQueryOptions } from './prepare-options.js'
import { follow, type Reactive } from './reactive.js'

interface UntypedOptions {
  queries: QueryObserverOptions[]
  combine?: (results: QueryObserverResult[]) => unknown
}

interface ListOptions<TQueries, TResults, TCombined> {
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
export function createQueries(
  options: Reactive<object>,
  client: QueryClient = useQueryClient(),
): Readable<unknown> {
  return observerStore(
    follow(options as Reactive<UntypedOptions>, ({ queries, combine }) => ({
      queries: queries.map(prepareQueryOptions),
      combine,
    })),
    (initial) => observeQueries(client, initial),
  )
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
    subscribe(onChange) {
      // `combine` reads every result, so a call for each of n changes would take n² steps.
      let isDue = false
      return observer.subscribe(() => {
        if (isDue) return
        isDue = true
        queueMicrotask(() => {
          isDue = false
          onChange()
        })
      })
    },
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
