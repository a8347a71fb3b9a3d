import type { DefaultError } from '../../../shared/register.js'
import type { DehydrateOptions, HydrateOptions } from '../hydration/types.js'
import type { FilterDefaults } from '../ignore-undefined.js'
import type { FocusManager, OnlineManager } from '../managers/presence.js'
import type { MutationCache } from '../mutation/mutation-cache.js'
import type { QueryCache } from '../query/query-cache.js'
import type { Connection } from '../sharing.js'
import type { OmitKeyof } from './helpers.js'
import type { MutationObserverOptions } from './mutation.js'
import type { QueryObserverOptions } from './query-options.js'

/** One client's defaults. A definition in the worker overrides them for its keys. */
export interface DefaultOptions<TError = DefaultError> {
  /** For every query. `setQueryDefaults` overrides them by key. */
  queries?: OmitKeyof<QueryObserverOptions<unknown, TError>, 'suspense' | 'queryKey'>
  /** For every mutation. `setMutationDefaults` overrides them by key. */
  mutations?: MutationObserverOptions<unknown, TError, unknown, unknown>
  /** For every filter. */
  filters?: FilterDefaults
  /** For `hydrate` and `HydrationBoundary`. */
  hydrate?: HydrateOptions['defaultOptions']
  /** For `dehydrate`. */
  dehydrate?: DehydrateOptions
}

/** The argument of `new QueryClient`. */
export interface QueryClientConfig {
  /**
   * From `connect`. Without it, the client gets the bundler plugin's. With `false`, or with no
   * plugin, the cache lives in this thread and is this client's alone.
   */
  connection?: Connection | false
  /** This client's defaults. Other tabs have their own. */
  defaultOptions?: DefaultOptions
  /** A cache of your own making, to have callbacks for every query. */
  queryCache?: QueryCache
  /** A cache of your own making, to have callbacks for every mutation. */
  mutationCache?: MutationCache
  /** By default the global one. */
  focusManager?: FocusManager
  /** By default the global one. */
  onlineManager?: OnlineManager
}
