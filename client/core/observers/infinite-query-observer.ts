import { paramBeyond } from '../../../shared/engine/pages.js'
import type { InfiniteData, PageDirection, PagingOptions } from '../../../shared/engine/pages.js'
import type { DefaultError, QueryKey } from '../../../shared/register.js'
import type { QueryClient } from '../query-client.js'
import type { Query } from '../query/query.js'
import type { Whatever } from '../types/helpers.js'
import type { InfiniteQueryObserverOptions } from '../types/query-options.js'
import type {
  FetchNextPageOptions,
  FetchPreviousPageOptions,
  InfiniteQueryObserverResult,
} from '../types/query-results.js'
import { QueryObserver } from './query-observer.js'

/** Follows a query whose data is a list of pages. */
export class InfiniteQueryObserver<
  TQueryFnData = unknown,
  TError = DefaultError,
  TData = InfiniteData<TQueryFnData>,
  TQueryKey extends QueryKey = QueryKey,
  TPageParam = unknown,
> extends QueryObserver<
  TQueryFnData,
  TError,
  TData,
  InfiniteData<TQueryFnData, TPageParam>,
  TQueryKey
> {
  declare subscribe: (
    listener: (result: InfiniteQueryObserverResult<TData, TError>) => void,
  ) => () => void
  /** The latest result, with the fields for paging. */
  declare getCurrentResult: () => InfiniteQueryObserverResult<TData, TError>

  constructor(
    client: QueryClient,
    options: InfiniteQueryObserverOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ) {
    super(client, options)
  }

  /** Replaces the options. A mounted observer fetches if its new query needs it. */
  override setOptions(
    options: InfiniteQueryObserverOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): void {
    super.setOptions({ ...options, _type: 'infinite' })
  }

  override getOptimisticResult(
    options: InfiniteQueryObserverOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): InfiniteQueryObserverResult<TData, TError> {
    // Marked in place: an adapter hands the same object to `fetchOptimistic`.
    options._type = 'infinite'
    return super.getOptimisticResult(options) as InfiniteQueryObserverResult<TData, TError>
  }

  /** Loads the page after the last, if there is one, and resolves with the new result. */
  fetchNextPage(
    options?: FetchNextPageOptions,
  ): Promise<InfiniteQueryObserverResult<TData, TError>> {
    return this.fetch({ ...options, meta: { fetchMore: { direction: 'forward' } } }) as Whatever
  }

  /** Loads the page before the first, if there is one, and resolves with the new result. */
  fetchPreviousPage(
    options?: FetchPreviousPageOptions,
  ): Promise<InfiniteQueryObserverResult<TData, TError>> {
    return this.fetch({ ...options, meta: { fetchMore: { direction: 'backward' } } }) as Whatever
  }

  protected override bindMethods(): void {
    super.bindMethods()
    this.fetchNextPage = this.fetchNextPage.bind(this)
    this.fetchPreviousPage = this.fetchPreviousPage.bind(this)
  }

  protected override createResult(
    query: Query<TQueryFnData, TError, InfiniteData<TQueryFnData, TPageParam>, TQueryKey>,
    options: InfiniteQueryObserverOptions<TQueryFnData, TError, TData, TQueryKey, TPageParam>,
  ): InfiniteQueryObserverResult<TData, TError> {
    const result = super.createResult(query, options)
    const { isError, isFetching } = result
    const { data, fetchMeta } = query.state
    const direction = fetchMeta?.fetchMore?.direction
    const hasPage = (end: PageDirection): boolean =>
      paramBeyond(options as PagingOptions, data, end) != null
    return {
      ...result,
      fetchNextPage: this.fetchNextPage,
      fetchPreviousPage: this.fetchPreviousPage,
      hasNextPage: hasPage('forward'),
      hasPreviousPage: hasPage('backward'),
      isFetchNextPageError: isError && direction === 'forward',
      isFetchingNextPage: isFetching && direction === 'forward',
      isFetchPreviousPageError: isError && direction === 'backward',
      isFetchingPreviousPage: isFetching && direction === 'backward',
      isRefetchError: result.isRefetchError && !direction,
      isRefetching: result.isRefetching && !direction,
    } as InfiniteQueryObserverResult<TData, TError>
  }
}
