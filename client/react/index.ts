// No 'use client' here: Server Components import the core and the option helpers through this file.
export * from '../index.js'
export {
  infiniteQueryOptions,
  mutationOptions,
  queryOptions,
  type DefinedInitialDataInfiniteOptions,
  type DefinedInitialDataOptions,
  type UndefinedInitialDataInfiniteOptions,
  type UndefinedInitialDataOptions,
  type UnusedSkipTokenInfiniteOptions,
  type UnusedSkipTokenOptions,
} from '../core/typed-options.js'
export {
  QueryClientContext,
  QueryClientProvider,
  useQueryClient,
  type QueryClientProviderProps,
} from './client-context.js'
export {
  QueryErrorResetBoundary,
  useQueryErrorResetBoundary,
  type QueryErrorClearResetFunction,
  type QueryErrorIsResetFunction,
  type QueryErrorResetBoundaryFunction,
  type QueryErrorResetBoundaryProps,
  type QueryErrorResetFunction,
} from './error-reset-boundary.js'
export { HydrationBoundary, type HydrationBoundaryProps } from './hydration-boundary.js'
export type {
  QueriesOptions,
  QueriesResults,
  SuspenseQueriesOptions,
  SuspenseQueriesResults,
} from '../core/types/query-lists.js'
export { IsRestoringProvider, useIsRestoring } from './restoring-context.js'
export type {
  AnyUseBaseQueryOptions,
  AnyUseInfiniteQueryOptions,
  AnyUseMutationOptions,
  AnyUseQueryOptions,
  AnyUseSuspenseInfiniteQueryOptions,
  AnyUseSuspenseQueryOptions,
  DefinedUseInfiniteQueryResult,
  DefinedUseQueryResult,
  UseBaseMutationResult,
  UseBaseQueryOptions,
  UseBaseQueryResult,
  UseInfiniteQueryOptions,
  UseInfiniteQueryResult,
  UseMutateAsyncFunction,
  UseMutateFunction,
  UseMutationOptions,
  UseMutationResult,
  UsePrefetchInfiniteQueryOptions,
  UsePrefetchQueryOptions,
  UseQueryOptions,
  UseQueryResult,
  UseSuspenseInfiniteQueryOptions,
  UseSuspenseInfiniteQueryResult,
  UseSuspenseQueryOptions,
  UseSuspenseQueryResult,
} from '../core/types/hooks.js'
export { useIsFetching, useIsMutating, useMutationState } from './use-cache-state.js'
export { useInfiniteQuery, useSuspenseInfiniteQuery } from './use-infinite-query.js'
export { useMutation } from './use-mutation.js'
export { usePrefetchInfiniteQuery, usePrefetchQuery } from './use-prefetch.js'
export { useQueries, useSuspenseQueries } from './use-queries.js'
export { useQuery, useSuspenseQuery } from './use-query.js'
