export * from '../../shared/definitions/index.js'
export { byIdentity, type IdentityPart } from '../core/query/by-identity.js'
export { defineApi, type DefineApiOptions, type DefinedApi } from './define-api.js'
export { defineMutation } from './define-mutation.js'
export type { DefinedMutation, DefinedMutationContext } from './define-mutation.js'
export { defineInfiniteQuery, defineQuery } from './define-query.js'
export type {
  DefinedInfiniteQuery,
  DefinedInfiniteQueryOptions,
  DefinedQuery,
  DefinedQueryContext,
  DefinedQueryOptions,
} from './define-query.js'
