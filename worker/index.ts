export * from '../shared/extras/index.js'
export type { OptimisticUpdate } from '../shared/optimistic.js'
export type { Codec } from '../shared/wire/codec.js'
export type { Persistence } from './keeper.js'
export { indexedDb, type IndexedDbOptions } from './persist/indexed-db.js'
export { serve } from './serve.js'
export type {
  MutationDefinition,
  QueryDefinition,
  ServeOptions,
  WorkerMutationContext,
  WorkerQueryContext,
} from './types.js'
export type { WorkerClient, WorkerQueryFilters } from './worker-client.js'
