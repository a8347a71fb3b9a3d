export * from '../shared/definitions/index.js'
export type { OptimisticUpdate } from '../shared/layers/updates.js'
export type { Codec } from '../shared/wire/codec.js'
export type { Persistence } from './host/partition-store.js'
export { indexedDb, type IndexedDbOptions } from './persist/indexed-db.js'
export { serve } from './host/serve.js'
export { streamedQuery as experimental_streamedQuery } from './host/streamed-query.js'
export type {
  MutationDefinition,
  QueryDefinition,
  ServeOptions,
  WorkerMutationContext,
  WorkerQueryContext,
} from './host/types.js'
export type { WorkerClient, WorkerQueryFilters } from './host/worker-client.js'
