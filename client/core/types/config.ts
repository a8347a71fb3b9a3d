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

export interface DefaultOptions<TError = DefaultError> {
  queries?: OmitKeyof<QueryObserverOptions<unknown, TError>, 'suspense' | 'queryKey'>
  mutations?: MutationObserverOptions<unknown, TError, unknown, unknown>
  filters?: FilterDefaults
  hydrate?: HydrateOptions['defaultOptions']
  dehydrate?: DehydrateOptions
}

export interface QueryClientConfig {
  /**
   * From `connect`. Without it, the client gets the bundler plugin's. With `false`, or with no
   * plugin, the cache lives in this thread and is this client's alone.
   */
  connection?: Connection | false
  defaultOptions?: DefaultOptions
  queryCache?: QueryCache
  mutationCache?: MutationCache
  /** By default the global one. */
  focusManager?: FocusManager
  /** By default the global one. */
  onlineManager?: OnlineManager
}
