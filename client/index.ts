export { CancelledError, type CancelOptions } from '../shared/errors.js'
export { OutcomeUnknownError } from '../shared/wire/errors.js'
export { noop, type Updater } from '../shared/functions.js'
export { hashKey, partialMatchKey } from '../shared/keys.js'
export type { OptimisticUpdate } from '../shared/layers/updates.js'
export type { OutboxEntry } from '../shared/outbox.js'
export type { InfiniteData } from '../shared/engine/pages.js'
export type { NetworkMode } from '../shared/engine/policy.js'
export type * from '../shared/register.js'
export type { FetchStatus, QueryState, QueryStatus, StaleTime } from '../shared/engine/state.js'
export { replaceEqualDeep } from '../shared/structural-sharing.js'
export type { Codec } from '../shared/wire/codec.js'

export { QueryClient } from './core/query-client.js'
export { connect, type ConnectOptions } from './connect/connect.js'
export type { Outbox } from './core/outbox.js'
export type { Connection, ConnectionInfo } from './core/sharing.js'

export { matchQuery } from './core/query/match-query.js'
export { Query } from './core/query/query.js'
export { QueryCache, type QueryCacheConfig } from './core/query/query-cache.js'
export { skipToken, type SkipToken } from './core/query/skip-token.js'
export { streamedQuery as experimental_streamedQuery } from './core/query/streamed-query.js'

export { InfiniteQueryObserver } from './core/observers/infinite-query-observer.js'
export { QueriesObserver, refetchAll } from './core/observers/queries-observer.js'
export type { QueriesObserverOptions } from './core/observers/queries-observer.js'
export { QueryObserver } from './core/observers/query-observer.js'

export { matchMutation } from './core/mutation/match-mutation.js'
export { Mutation } from './core/mutation/mutation.js'
export { MutationCache, type MutationCacheConfig } from './core/mutation/mutation-cache.js'
export { MutationObserver } from './core/mutation/mutation-observer.js'

export * from './core/hydration/dehydrate.js'
export { hydrate } from './core/hydration/hydrate.js'
export type { DehydratedState, DehydrateOptions, HydrateOptions } from './core/hydration/types.js'

export { environmentManager, isServer } from './core/managers/environment.js'
export * from './core/managers/notify.js'
export * from './core/managers/presence.js'
export { timeoutManager, TimeoutManager } from './core/managers/timeout.js'
export type { ManagedTimerId, TimeoutCallback, TimeoutProvider } from './core/managers/timeout.js'

export * from './core/option-helpers.js'
export * from './definitions/index.js'

export type * from './core/types/config.js'
export type * from './core/types/events.js'
export type * from './core/types/filters.js'
export type {
  DistributiveOmit,
  NonUndefinedGuard,
  OmitKeyof,
  Override,
  WithRequired,
} from './core/types/helpers.js'
export type * from './core/types/mutation.js'
export type * from './core/types/query-options.js'
export type * from './core/types/query-results.js'
export * from './core/types/tags.js'
