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

export interface DehydrateOptions {
  serializeData?: Transformer
  /** By default, those that are paused. */
  shouldDehydrateMutation?: (mutation: Mutation) => boolean
  /** By default, those that succeeded. */
  shouldDehydrateQuery?: (query: Query) => boolean
  /** Whether to hide the error of a pending query from the browser. By default, yes. */
  shouldRedactErrors?: (error: unknown) => boolean
}

export interface HydrateOptions {
  defaultOptions?: {
    deserializeData?: Transformer
    queries?: QueryOptions
    mutations?: MutationOptions<unknown, DefaultError, unknown, unknown>
  }
}

export interface DehydratedMutation {
  mutationKey?: MutationKey
  state: MutationState
  meta?: MutationMeta
  scope?: MutationScope
}

export interface DehydratedQuery {
  queryHash: string
  queryKey: QueryKey
  state: QueryState
  /** For a query that was pending: its result, to be streamed. */
  promise?: Promise<unknown>
  meta?: QueryMeta
  queryType?: 'infinite'
  dehydratedAt?: number
}

export interface DehydratedState {
  mutations: DehydratedMutation[]
  queries: DehydratedQuery[]
}
