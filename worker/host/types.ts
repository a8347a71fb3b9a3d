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
  /** The worker's client for the partition that the call belongs to. */
  client: WorkerClient
  /** The values that tabs have passed to `setEnv`. */
  env: Env
  /** Aborted when the attempt is cancelled. */
  signal: AbortSignal
}

/** The argument of a query function in the worker. */
export interface WorkerQueryContext extends WorkerContext {
  /** The whole key of the query, and not only the definition's prefix. */
  queryKey: Key
  /** The `meta` option. */
  meta: QueryMeta | undefined
  /** For an infinite query. */
  pageParam?: unknown
  /** For an infinite query: at which end of the pages this one goes. */
  direction?: PageDirection
}

/** The second argument of a mutation function in the worker. */
export interface WorkerMutationContext extends WorkerContext {
  /** The whole key of the mutation, if it has one. */
  mutationKey: Key | undefined
  /** The `meta` option. */
  meta: MutationMeta | undefined
  /** Random, and the same for every attempt of one mutation. */
  idempotencyKey: string
}

interface RetryOptions {
  /** How many times to try again, or a function that decides after each failure. */
  retry?: boolean | number | ((failureCount: number, error: DefaultError) => boolean)
  /** By default `min(1000 * 2 ** failures, 30000)` ms. */
  retryDelay?: number | ((failureCount: number, error: DefaultError) => number)
  /** Whether attempts wait for the network. By default `'online'`: they do. */
  networkMode?: NetworkMode
}

/** With `getNextPageParam`, the worker loads pages on its own. Without, a tab asks for each. */
export interface WorkerQueryOptions<TData = unknown>
  extends RetryOptions, Omit<PagingOptions, 'pages' | 'isSamePage'> {
  /** Runs in the worker, for a query that brings no function of its own. */
  queryFn?: (context: WorkerQueryContext) => TData | Promise<TData>
  /** How long data counts as fresh. By default 0. */
  staleTime?: StaleTime
  /** How long a query is kept after its last use. By default 5 minutes. */
  gcTime?: number
  /** `false` keeps the query off the disk. */
  persist?: boolean
  /** Values of your own, for the function's context. */
  meta?: QueryMeta
}

export interface WorkerMutationOptions<TVariables = unknown> extends RetryOptions {
  /** Declared as a method so that a definition may name the type of its variables. */
  mutationFn?(variables: TVariables, context: WorkerMutationContext): unknown
  /** Values of your own, for the function's context. */
  meta?: MutationMeta
}

/** Serves every query whose key starts with `queryKey`. */
export interface QueryDefinition extends WorkerQueryOptions {
  /** The prefix. For each option, the longest prefix that sets it wins. */
  queryKey: Key
}

/** Serves every mutation whose key starts with `mutationKey`. */
export interface MutationDefinition<
  TVariables = unknown,
> extends WorkerMutationOptions<TVariables> {
  /** The prefix. For each option, the longest prefix that sets it wins. */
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
  /** The mutations that the worker runs, by key prefix. */
  mutations?: {
    [TIndex in keyof TAll]: MutationDefinition<
      number extends TIndex ? unknown : Known<At<TFirst, TIndex>, TAll[TIndex]>
    >
  }
}

/** The options of `serve`. */
export interface ServeOptions {
  /** The app's build. Tabs that give `connect` another one are turned away. */
  version?: string
  /** Functions and options for queries. */
  queries?: readonly QueryDefinition[]
  /** Functions and options for mutations. */
  mutations?: readonly MutationDefinition[]
  /** For every key. A definition and a tab's defaults both override them. */
  defaultOptions?: {
    /** Functions and options for queries. */
    queries?: WorkerQueryOptions
    /** Functions and options for mutations. */
    mutations?: WorkerMutationOptions
  }
  /** From `indexedDb`. Without it, nothing touches the disk. */
  persist?: Persistence
  /** Needed only for classes that the worker's own functions make or read. */
  codecs?: readonly Codec[]
}
