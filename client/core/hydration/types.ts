import type { QueryState } from '../../../shared/engine/state.js'
import type {
  DefaultError,
  MutationKey,
  MutationMeta,
  QueryKey,
  QueryMeta,
} from '../../../shared/register.js'
import type { Mutation } from '../mutation/mutation.js'
import type { Query } from '../query/query.js'
import type { Whatever } from '../types/helpers.js'
import type { MutationOptions, MutationScope, MutationState } from '../types/mutation.js'
import type { QueryOptions } from '../types/query-options.js'

export type Transformer = (data: Whatever) => Whatever

/** What `dehydrate` puts in a snapshot, and in what form. */
export interface DehydrateOptions {
  /** Converts each query's data for the snapshot. `deserializeData` reverses it. */
  serializeData?: Transformer
  /** By default, those that are paused. */
  shouldDehydrateMutation?: (mutation: Mutation) => boolean
  /** By default, those that succeeded. */
  shouldDehydrateQuery?: (query: Query) => boolean
  /** Whether to hide the error of a pending query from the browser. By default, yes. */
  shouldRedactErrors?: (error: unknown) => boolean
}

/** How `hydrate` restores a snapshot. */
export interface HydrateOptions {
  /** These override the client's `defaultOptions.hydrate`. */
  defaultOptions?: {
    /** Converts each query's data back from what `serializeData` made. */
    deserializeData?: Transformer
    /** Options for the queries that the snapshot adds. */
    queries?: QueryOptions
    /** Options for the mutations that the snapshot adds. */
    mutations?: MutationOptions<unknown, DefaultError, unknown, unknown>
  }
}

export interface DehydratedMutation {
  /** Finds the function to resume with, in the defaults or in the worker. */
  mutationKey?: MutationKey
  /** Its state when the snapshot was made. */
  state: MutationState
  /** Its `meta` option. */
  meta?: MutationMeta
  /** Its `scope` option. */
  scope?: MutationScope
}

export interface DehydratedQuery {
  /** The identity of the query in the cache. */
  queryHash: string
  /** The key of the query. */
  queryKey: QueryKey
  /** Its state when the snapshot was made. */
  state: QueryState
  /** For a query that was pending: its result, to be streamed. */
  promise?: Promise<unknown>
  /** Its `meta` option. */
  meta?: QueryMeta
  /** Set for an infinite query. */
  queryType?: 'infinite'
  /** When the snapshot was made, in ms since the epoch. */
  dehydratedAt?: number
}

/** A snapshot from `dehydrate`, for `hydrate` or `HydrationBoundary`. */
export interface DehydratedState {
  /** The mutations that `shouldDehydrateMutation` accepted. */
  mutations: DehydratedMutation[]
  /** The queries that `shouldDehydrateQuery` accepted. */
  queries: DehydratedQuery[]
}
