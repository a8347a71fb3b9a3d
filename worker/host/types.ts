import type { PageDirection, PagingOptions } from '../../shared/engine/pages.js'
import type { NetworkMode } from '../../shared/engine/policy.js'
import type { StaleTime } from '../../shared/engine/state.js'
import type { Key } from '../../shared/keys.js'
import type { OptimisticUpdate } from '../../shared/layers/updates.js'
import type { DefaultError, Env, MutationMeta, QueryMeta } from '../../shared/register.js'
import type { Codec } from '../../shared/wire/codec.js'
import type { Persistence } from './partition-store.js'
import type { WorkerClient } from './worker-client.js'

interface WorkerContext {
  client: WorkerClient
  /** The values that tabs have passed to `setEnv`. */
  env: Env
  signal: AbortSignal
}

export interface WorkerQueryContext extends WorkerContext {
  queryKey: Key
  meta: QueryMeta | undefined
  /** For an infinite query. */
  pageParam?: unknown
  direction?: PageDirection
}

export interface WorkerMutationContext extends WorkerContext {
  mutationKey: Key | undefined
  meta: MutationMeta | undefined
  /** Random, and the same for every attempt of one mutation. */
  idempotencyKey: string
}

interface RetryOptions {
  retry?: boolean | number | ((failureCount: number, error: DefaultError) => boolean)
  retryDelay?: number | ((failureCount: number, error: DefaultError) => number)
  networkMode?: NetworkMode
}

/** With `getNextPageParam`, the worker loads pages on its own. Without, a tab asks for each. */
export interface WorkerQueryOptions<TData = unknown>
  extends RetryOptions, Omit<PagingOptions, 'pages' | 'isSamePage'> {
  queryFn?: (context: WorkerQueryContext) => TData | Promise<TData>
  staleTime?: StaleTime
  gcTime?: number
  /** `false` keeps the query off the disk. */
  persist?: boolean
  meta?: QueryMeta
}

export interface WorkerMutationOptions<TVariables = unknown> extends RetryOptions {
  /** Declared as a method so that a definition may name the type of its variables. */
  mutationFn?(variables: TVariables, context: WorkerMutationContext): unknown
  meta?: MutationMeta
}

/** Serves every query whose key starts with `queryKey`. */
export interface QueryDefinition extends WorkerQueryOptions {
  queryKey: Key
}

/** Serves every mutation whose key starts with `mutationKey`. */
export interface MutationDefinition<
  TVariables = unknown,
> extends WorkerMutationOptions<TVariables> {
  mutationKey: Key
  /** Key prefixes to invalidate on success, even if the calling tab has closed. */
  invalidates?: readonly Key[]
  /**
   * Stores each call before it is sent, and keeps it until the server has taken it. Needs
   * `persist`.
   */
  durable?: boolean
  /** For a durable mutation: the names in `env` that must have a value before it is sent. */
  waitForEnv?: readonly string[]
  /**
   * For a durable mutation: such an error is no failure. Its scope waits for a new `env`, or
   * `retry`.
   */
  pauseOn?: (error: DefaultError) => boolean
  /** The edits that every tab shows on top of the fetched data, until the mutation has settled. */
  optimistic?(variables: TVariables): readonly OptimisticUpdate[]
}

type At<TList, TIndex> = TIndex extends keyof TList ? TList[TIndex] : unknown
type Known<TType, TOtherwise> = unknown extends TType ? TOtherwise : TType

/**
 * `ServeOptions` in which each mutation has variables of its own. TypeScript infers `TAll` only
 * from functions with no unannotated parameter, so the first entries also have a type parameter
 * each.
 */
export interface InferredServeOptions<TAll extends readonly unknown[], TFirst> extends Omit<
  ServeOptions,
  'mutations'
> {
  mutations?: {
    [TIndex in keyof TAll]: MutationDefinition<
      number extends TIndex ? unknown : Known<At<TFirst, TIndex>, TAll[TIndex]>
    >
  }
}

export interface ServeOptions {
  /** The app's build. Tabs that give `connect` another one are turned away. */
  version?: string
  queries?: readonly QueryDefinition[]
  mutations?: readonly MutationDefinition[]
  defaultOptions?: { queries?: WorkerQueryOptions; mutations?: WorkerMutationOptions }
  /** From `indexedDb`. Without it, nothing touches the disk. */
  persist?: Persistence
  /** Needed only for classes that the worker's own functions make or read. */
  codecs?: readonly Codec[]
}
