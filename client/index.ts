export { CancelledError, OutcomeUnknownError, type CancelOptions } from '../shared/errors.js'
export { noop, type Updater } from '../shared/functions.js'
export { hashKey, partialMatchKey } from '../shared/keys.js'
export type { OptimisticUpdate } from '../shared/optimistic.js'
export type { OutboxEntry } from '../shared/outbox.js'
export type { InfiniteData } from '../shared/pages.js'
export type { NetworkMode } from '../shared/policy.js'
export type * from '../shared/register.js'
export type { FetchStatus, QueryState, QueryStatus, StaleTime } from '../shared/state.js'
export { replaceEqualDeep } from '../shared/structural-sharing.js'
export type { Codec } from '../shared/wire/codec.js'

export { QueryClient } from './query-client.js'
export { connect, type ConnectOptions } from './connection/connect.js'
export type { Outbox } from './outbox.js'
export type { Connection, ConnectionInfo } from './link/types.js'

export { matchQuery } from './query/match-query.js'
export { Query } from './query/query.js'
export { QueryCache, type QueryCacheConfig } from './query/query-cache.js'
export { skipToken, type SkipToken } from './query/skip-token.js'
export { streamedQuery as experimental_streamedQuery } from './query/streamed-query.js'

export { InfiniteQueryObserver } from './observers/infinite-query-observer.js'
export { QueriesObserver, refetchAll } from './observers/queries-observer.js'
export type { QueriesObserverOptions } from './observers/queries-observer.js'
export { QueryObserver } from './observers/query-observer.js'

export { matchMutation } from './mutation/match-mutation.js'
export { Mutation } from './mutation/mutation.js'
export { MutationCache, type MutationCacheConfig } from './mutation/mutation-cache.js'
export { MutationObserver } from './mutation/mutation-observer.js'

export * from './hydration/dehydrate.js'
export { hydrate } from './hydration/hydrate.js'
export type { DehydratedState, DehydrateOptions, HydrateOptions } from './hydration/types.js'

export { environmentManager, isServer } from './managers/environment.js'
export * from './managers/notify.js'
export * from './managers/presence.js'
export { timeoutManager, TimeoutManager } from './managers/timeout.js'
export type { ManagedTimerId, TimeoutCallback, TimeoutProvider } from './managers/timeout.js'

export * from './utilities.js'
export * from './extras/index.js'

export type * from './types/config.js'
export type * from './types/events.js'
export type * from './types/filters.js'
export type {
  DistributiveOmit,
  NonUndefinedGuard,
  OmitKeyof,
  Override,
  WithRequired,
} from './types/helpers.js'
export type * from './types/mutation.js'
export type * from './types/query-options.js'
export type * from './types/query-results.js'
export * from './types/tags.js'
