import type { StateOfKey } from '../../../shared/definitions/typed-key.js'
import type { FetchStatus } from '../../../shared/engine/state.js'
import type { ActivityFilter } from '../../../shared/filters.js'
import type { DefaultError, MutationKey, QueryKey } from '../../../shared/register.js'
import type { FilterDefaults } from '../ignore-undefined.js'
import type { Mutation } from '../mutation/mutation.js'
import type { Query } from '../query/query.js'
import type { MutationStatus } from './mutation.js'

/** A tuple and every start of it. */
type Prefixes<TKey extends readonly unknown[]> = TKey extends readonly []
  ? readonly []
  : TKey extends readonly [...infer TStart, unknown]
    ? TKey | Prefixes<readonly [...TStart]>
    : TKey

export interface QueryFilters<TQueryKey extends QueryKey = QueryKey> extends FilterDefaults {
  queryKey?: TQueryKey | NoInfer<Prefixes<TQueryKey>>
  /** Match the whole key, not a prefix of it. */
  exact?: boolean
  /** To a method that changes queries, a query is active if it is so in any tab. */
  type?: ActivityFilter
  stale?: boolean
  fetchStatus?: FetchStatus
  predicate?(query: Query & StateOfKey<TQueryKey>): boolean
}

export interface InvalidateQueryFilters<
  TQueryKey extends QueryKey = QueryKey,
> extends QueryFilters<TQueryKey> {
  /** Which of the matches to refetch. By default the active ones. */
  refetchType?: ActivityFilter | 'none'
}

export type RefetchQueryFilters<TQueryKey extends QueryKey = QueryKey> = QueryFilters<TQueryKey>

export interface MutationFilters<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> extends FilterDefaults {
  mutationKey?: Prefixes<MutationKey>
  exact?: boolean
  status?: MutationStatus
  predicate?: (mutation: Mutation<TData, TError, TVariables, TOnMutateResult>) => boolean
}
