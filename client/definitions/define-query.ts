import { markDefinition } from '../../shared/definitions/definition-mark.js'
import type { TypedKey } from '../../shared/definitions/typed-key.js'
import type { InfiniteData, PageDirection } from '../../shared/engine/pages.js'
import type { Key } from '../../shared/keys.js'
import { defineOwn } from '../../shared/objects.js'
import type { DefaultError, Env, QueryKey, QueryMeta } from '../../shared/register.js'
import type {
  InfiniteQueryObserverOptions,
  QueryObserverOptions,
} from '../core/types/query-options.js'
import { assertFunction, extendOptions } from './definition.js'

/** What a tab and the worker both give to a query function. Their clients differ. */
export interface DefinedQueryContext {
  /** The definition's prefix, and then the arguments of the call. */
  queryKey: QueryKey
  /** Reading it makes the fetch abortable: it is then cancelled when nobody waits for it. */
  signal: AbortSignal
  /** The `meta` option. */
  meta: QueryMeta | undefined
  /** The values that tabs have passed to `setEnv`. */
  env: Env
}

interface Page<TPageParam> {
  /** Which page to load. */
  pageParam: TPageParam
  /** At which end of the pages this one goes. */
  direction: PageDirection
}

/** Left out of a definition: `queryHash` would give every call one identity. */
type Reserved = 'queryKey' | 'queryFn' | 'queryHash' | 'suspense' | '_defaulted'

export type PlainOptions<TFnData, TData> = Omit<
  QueryObserverOptions<TFnData, DefaultError, TData>,
  Reserved
>

type PagedOptions<TPage, TData, TPageParam> = Omit<
  InfiniteQueryObserverOptions<TPage, DefaultError, TData, QueryKey, TPageParam>,
  Reserved
>

interface Source<TFnData, TArgs extends unknown[], TContext = DefinedQueryContext> {
  /** The prefix. The arguments of a call follow it in the key. */
  queryKey: QueryKey
  /** Gets the context, and then the arguments of the call. */
  queryFn: (context: TContext, ...args: TArgs) => TFnData | Promise<TFnData>
}

interface Called<TFnData, TCached> {
  /** The prefix and the arguments. It carries the type of the data. */
  queryKey: TypedKey<TCached>
  /** Runs in the worker if that has the definition, and else in a tab. */
  queryFn: (context: Omit<DefinedQueryContext, 'env'>) => TFnData | Promise<TFnData>
}

/** What a call of a `DefinedQuery` returns: options for a hook, an observer or `client.query`. */
export type DefinedQueryOptions<TFnData, TData = TFnData> = PlainOptions<TFnData, TData> &
  Called<TFnData, TFnData>

/** What a call of a `DefinedInfiniteQuery` returns. */
export type DefinedInfiniteQueryOptions<
  TPage,
  TPageParam = unknown,
  TData = InfiniteData<TPage, TPageParam>,
> = PagedOptions<TPage, TData, TPageParam> & Called<TPage, InfiniteData<TPage, TPageParam>>

/** What makes a definition fit `serve({ queries })`, and serve as a filter for all of its calls. */
interface Registrable {
  /** The prefix of the keys of all calls. */
  readonly queryKey: QueryKey
  /** The function, which takes its arguments from the key. */
  readonly queryFn: (context: DefinedQueryContext) => unknown
}

/** What `defineQuery` returns. Call it for options, or pass it to `serve` or as a filter. */
export interface DefinedQuery<
  TFnData,
  TArgs extends unknown[] = [],
  TData = TFnData,
> extends Registrable {
  (...args: TArgs): DefinedQueryOptions<TFnData, TData>
  /** A definition with these options in place of this one's. */
  extend<TSelected = TData>(
    changes: PlainOptions<TFnData, TSelected> & Partial<Source<TFnData, TArgs>>,
  ): DefinedQuery<TFnData, TArgs, TSelected>
}

/**
 * What `defineInfiniteQuery` returns. Call it for options, or pass it to `serve` or as a filter.
 */
export interface DefinedInfiniteQuery<
  TPage,
  TArgs extends unknown[] = [],
  TPageParam = unknown,
  TData = InfiniteData<TPage, TPageParam>,
> extends Registrable {
  (...args: TArgs): DefinedInfiniteQueryOptions<TPage, TPageParam, TData>
  /** A definition with these options in place of this one's. */
  extend<TSelected = TData>(
    changes: Partial<
      PagedOptions<TPage, TSelected, TPageParam> &
        Source<TPage, TArgs, DefinedQueryContext & Page<TPageParam>>
    >,
  ): DefinedInfiniteQuery<TPage, TArgs, TPageParam, TSelected>
}

/**
 * Describes a family of queries once. Call the result to get a query's options. Give it to `serve`
 * as well, and its function runs in the worker.
 *
 * @example
 * const todo = defineQuery({ queryKey: ['todo'], queryFn: (_, id: number) => fetchTodo(id) })
 * await client.query(todo(1))
 */
export function defineQuery<TFnData, TArgs extends unknown[] = [], TData = TFnData>(
  options: Source<TFnData, TArgs> & PlainOptions<TFnData, TData>,
): DefinedQuery<TFnData, TArgs, TData>
export function defineQuery(options: Options): unknown {
  return define(options)
}

/** `defineQuery` for an infinite query. */
export function defineInfiniteQuery<
  TPage,
  TArgs extends unknown[] = [],
  TPageParam = unknown,
  TData = InfiniteData<TPage, TPageParam>,
>(
  options: Source<TPage, TArgs, DefinedQueryContext & Page<TPageParam>> &
    PagedOptions<TPage, TData, TPageParam>,
): DefinedInfiniteQuery<TPage, TArgs, TPageParam, TData>
export function defineInfiniteQuery(options: Options): unknown {
  return define(options)
}

interface Options {
  queryKey: Key
  queryFn(context: DefinedQueryContext, ...args: unknown[]): unknown
  staleTime?: unknown
}

const REGISTERED = [
  'queryFn',
  'initialPageParam',
  'getNextPageParam',
  'getPreviousPageParam',
  'maxPages',
]

function define(options: Options): unknown {
  const { queryKey: prefix, queryFn: run, staleTime } = options
  assertFunction(run, 'queryFn', prefix)
  const queryFn = markDefinition(
    (context: DefinedQueryContext) => run(context, ...context.queryKey.slice(prefix.length)),
    prefix,
  )
  const definition = (...args: unknown[]): Options => {
    // Passing `undefined` for an optional argument is the same query as leaving it out.
    while (args.length > 0 && args.at(-1) === undefined) args.pop()
    return { ...options, queryFn, queryKey: [...prefix, ...args] }
  }
  const extend = (changes: Partial<Options>): unknown =>
    define(extendOptions(options, changes, 'queryKey', REGISTERED))
  defineOwn(definition, 'extend', extend, false)
  // The worker ignores the options that only tabs have, but would take this function for a number.
  const fixedStaleTime = typeof staleTime === 'function' ? undefined : staleTime
  return Object.assign(definition, options, { queryFn, staleTime: fixedStaleTime })
}
