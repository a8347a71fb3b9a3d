export * from '../shared/extras/index.js'
export type { Codec } from '../shared/wire/codec.js'
export { serve } from './serve.js'
export type {
  MutationDefinition,
  QueryDefinition,
  ServeOptions,
  WorkerMutationContext,
  WorkerQueryContext,
} from './types.js'
export type { WorkerClient, WorkerQueryFilters } from './worker-client.js'
