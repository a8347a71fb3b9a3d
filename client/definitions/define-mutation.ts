import { markDefinition } from '../../shared/definitions/definition-mark.js'
import { describeKey, type Key } from '../../shared/keys.js'
import type { Optimistic } from '../../shared/layers/updates.js'
import { defineOwn } from '../../shared/objects.js'
import type { DefaultError, Env, MutationKey, MutationMeta } from '../../shared/register.js'
import type { QueryClient } from '../core/query-client.js'
import type { MutationObserverOptions } from '../core/types/mutation.js'
import { layerMakers } from '../layers/layer-maker.js'
import { MutationLayer } from '../layers/mutation-layer.js'
import { assertFunction, extendOptions } from './definition.js'

/** What a tab and the worker both give to a mutation function. Their clients differ. */
export interface DefinedMutationContext {
  /** The key of the definition. */
  mutationKey: MutationKey
  /** Aborted if the mutation is cancelled, as at a logout. */
  signal: AbortSignal
  /** The `meta` option. */
  meta: MutationMeta | undefined
  /** The values that tabs have passed to `setEnv`. */
  env: Env
  /** Random, and the same for every attempt of one mutation. */
  idempotencyKey: string
}

export interface MutationSettings<TData, TVariables, TOnMutateResult> extends Omit<
  MutationObserverOptions<TData, DefaultError, TVariables, TOnMutateResult>,
  'mutationKey' | 'mutationFn' | '_defaulted'
> {
  /** Key prefixes to invalidate on success, wherever the function runs. */
  invalidates?: readonly Key[]
  /** Puts each call in the outbox, where the worker has this definition and `persist`. */
  durable?: boolean
  /** For a durable mutation: the names in `env` that must have a value before it is sent. */
  waitForEnv?: readonly string[]
  /**
   * For a durable mutation: such an error is no failure. Its scope waits for a new `env`, or
   * `retry`.
   */
  pauseOn?: (error: DefaultError) => boolean
  /**
   * The edits to show on top of the fetched data until the mutation has settled. They need no rollback.
   *
   * @example
   * optimistic: (todo) => [{ queryKey: ['todos'], update: (todos) => [...todos, todo] }]
   */
  optimistic?: Optimistic<TVariables>
}

interface Source<TData, TVariables> {
  /** Identifies the definition in the tabs, the worker and the outbox. */
  mutationKey: MutationKey
  /** Makes one attempt: in the worker if that has the definition, and else in the tab. */
  mutationFn: (variables: TVariables, context: DefinedMutationContext) => TData | Promise<TData>
}

/** What `defineMutation` returns: options for a hook or an observer, and for `serve`. */
export interface DefinedMutation<
  TData,
  TVariables = void,
  TOnMutateResult = unknown,
> extends MutationSettings<TData, TVariables, TOnMutateResult> {
  /** Identifies the definition in the tabs, the worker and the outbox. */
  mutationKey: MutationKey
  /** Makes one attempt: in the worker if that has the definition, and else in the tab. */
  mutationFn: (variables: TVariables, context: object) => Promise<TData>
  /** A definition with these options in place of this one's. */
  extend<TPrepared = TOnMutateResult>(
    changes: MutationSettings<TData, TVariables, TPrepared> & Partial<Source<TData, TVariables>>,
  ): DefinedMutation<TData, TVariables, TPrepared>
}

interface Options {
  mutationKey: Key
  mutationFn(variables: unknown, context: DefinedMutationContext): unknown
  invalidates?: readonly Key[]
  optimistic?: Optimistic<never>
}

type Context = DefinedMutationContext & { client?: QueryClient }

const REGISTERED = ['mutationFn', 'invalidates', 'durable', 'waitForEnv', 'pauseOn', 'optimistic']

/**
 * Describes a mutation once. The result is its options. Give it to `serve` as well, and its
 * function runs in the worker, while its callbacks still run in the calling tab.
 *
 * @example
 * const addTodo = defineMutation({
 *   mutationKey: ['addTodo'],
 *   mutationFn: (title: string) => postTodo(title),
 *   invalidates: [['todos']],
 * })
 */
export function defineMutation<TData, TVariables = void, TOnMutateResult = unknown>(
  options: Source<TData, TVariables> & MutationSettings<TData, TVariables, TOnMutateResult>,
): DefinedMutation<TData, TVariables, TOnMutateResult>
export function defineMutation(options: Options): unknown {
  const { mutationKey, mutationFn: run, invalidates = [] } = options
  assertFunction(run, 'mutationFn', mutationKey)
  if (!Array.isArray(invalidates) || !invalidates.every(Array.isArray)) {
    throw new TypeError(`The invalidates of ${describeKey(mutationKey)} must be a list of keys.`)
  }

  const mutationFn = async (variables: unknown, context: Context): Promise<unknown> => {
    const data = await run(variables, context)
    const { client } = context
    // The worker sees to `invalidates` itself, and its client has no mutation cache.
    if (client && 'getMutationCache' in client) {
      for (const queryKey of invalidates) void client.invalidateQueries({ queryKey })
    }
    return data
  }
  const definition = { ...options, mutationFn: markDefinition(mutationFn, mutationKey) }
  const { optimistic } = options
  if (optimistic !== undefined) {
    assertFunction(optimistic, 'function as optimistic', mutationKey)
    const source = { mutationKey, optimistic, invalidates }
    definition.optimistic = (variables) => optimistic(variables)
    layerMakers.set(
      definition.optimistic,
      (client, variables) => new MutationLayer(client, source, variables),
    )
  }
  const extend = (changes: Partial<Options>): unknown =>
    defineMutation(extendOptions(options, changes, 'mutationKey', REGISTERED))
  defineOwn(definition, 'extend', extend, false)
  return definition
}
