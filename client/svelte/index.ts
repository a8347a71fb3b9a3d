export * from '../index.js'
export { infiniteQueryOptions, mutationOptions, queryOptions } from '../core/typed-options.js'
export { setQueryClientContext, useQueryClient } from './context.js'
export { createInfiniteQuery } from './create-infinite-query.js'
export type {
  CreateInfiniteQueryOptions,
  CreateInfiniteQueryResult,
} from './create-infinite-query.js'
export { createMutation } from './create-mutation.js'
export type { CreateMutationOptions, CreateMutationResult } from './create-mutation.js'
export { createQueries } from './create-queries.js'
export { createQuery } from './create-query.js'
export type { CreateQueryOptions, CreateQueryResult } from './create-query.js'
export type { Reactive } from './reactive.js'
