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

/** Selects the queries that meet all of its conditions. An empty one selects every query. */
export interface QueryFilters<TQueryKey extends QueryKey = QueryKey> extends FilterDefaults {
  /** Matches the keys that start with this one. An object in it matches any that has its fields. */
  queryKey?: TQueryKey | NoInfer<Prefixes<TQueryKey>>
  /** Match the whole key, not a prefix of it. */
  exact?: boolean
  /** To a method that changes queries, a query is active if it is so in any tab. */
  type?: ActivityFilter
  /** `true` for only stale queries, and `false` for only fresh ones. */
  stale?: boolean
  /** Only the queries that are fetching, paused or idle. */
  fetchStatus?: FetchStatus
  /** A test of your own, for the queries that meet the other conditions. */
  predicate?(query: Query & StateOfKey<TQueryKey>): boolean
}

/** The filters of `invalidateQueries`. */
export interface InvalidateQueryFilters<
  TQueryKey extends QueryKey = QueryKey,
> extends QueryFilters<TQueryKey> {
  /** Which of the matches to refetch. By default the active ones. */
  refetchType?: ActivityFilter | 'none'
}

/** The filters of `refetchQueries`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- an app can augment an interface
export interface RefetchQueryFilters<
  TQueryKey extends QueryKey = QueryKey,
> extends QueryFilters<TQueryKey> {}

/** Selects those of this tab's mutations that meet all of its conditions. */
export interface MutationFilters<
  TData = unknown,
  TError = DefaultError,
  TVariables = unknown,
  TOnMutateResult = unknown,
> extends FilterDefaults {
  /** Matches the keys that start with this one. */
  mutationKey?: Prefixes<MutationKey>
  /** Match the whole key, not a prefix of it. */
  exact?: boolean
  /** Only the mutations with this status. */
  status?: MutationStatus
  /** A test of your own, for the mutations that meet the other conditions. */
  predicate?: (mutation: Mutation<TData, TError, TVariables, TOnMutateResult>) => boolean
}
