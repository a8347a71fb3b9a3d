import { evaluate } from '../../shared/functions.js'
import { describeKey } from '../../shared/keys.js'
import { isObject, setOwn, type PlainObject } from '../../shared/objects.js'
import type { Env } from '../../shared/register.js'
import type { Whatever } from '../core/types/helpers.js'
import { defineMutation, type DefinedMutation, type MutationSettings } from './define-mutation.js'
import { defineQuery, type DefinedQuery, type PlainOptions } from './define-query.js'

type Path = readonly string[]
type PerPath<TOptions> = TOptions | ((path: Path) => TOptions)
type Method = (...args: never[]) => unknown

interface ApiContext {
  /** The values that tabs have passed to `setEnv`. */
  env: Env
  /** Aborted when the attempt is cancelled. */
  signal: AbortSignal
}

/** Each is one set of options for all, or a function that gives those for a method's path. */
export interface DefineApiOptions {
  /** Without the options that would change the type of a method's data. */
  queries?: PerPath<Omit<PlainOptions<unknown, unknown>, 'select' | 'initialData'>>
  /** Options for the mutations, but not their keys or functions. */
  mutations?: PerPath<MutationSettings<unknown, unknown, unknown>>
}

type NotAGroup = Iterable<unknown> | PromiseLike<unknown> | Date | RegExp

/** The names of the methods, and of the objects that group methods. */
type Member<TApi, TName extends keyof TApi> = TApi[TName] extends NotAGroup
  ? never
  : TApi[TName] extends object
    ? TName & string
    : never

type Queries<TApi> = {
  readonly [TName in keyof TApi as Member<TApi, TName>]: TApi[TName] extends (
    ...args: infer TArgs
  ) => infer TResult
    ? DefinedQuery<Awaited<TResult>, TArgs>
    : Queries<TApi[TName]>
}

/** A mutation has one value for its variables, so a method that needs more cannot be one. */
type Mutations<TApi> = {
  readonly [TName in keyof TApi as Member<TApi, TName>]: TApi[TName] extends Method
    ? TApi[TName] extends (variables: never) => infer TResult
      ? DefinedMutation<Awaited<TResult>, VariablesOf<Parameters<TApi[TName]>>>
      : unknown
    : Mutations<TApi[TName]>
}

type VariablesOf<TArgs extends unknown[]> = TArgs extends [] ? void : TArgs[0]

/** What `defineApi` returns. */
export interface DefinedApi<TApi> {
  /** Query definitions, one for each method. */
  queries: Queries<TApi>
  /** Mutation definitions, one for each method. */
  mutations: Mutations<TApi>
  /** All of both as lists, for `serve`. */
  definitions: {
    /** Query definitions, one for each method. */
    queries: DefinedQuery<unknown, unknown[]>[]
    /** Mutation definitions, one for each method. */
    mutations: DefinedMutation<Whatever, Whatever>[]
  }
}

const MAX_API_DEPTH = 10

/**
 * Defines a query and a mutation for each method of an object, with the method's path as the key.
 * A function that makes the object is called once here, with an empty `env`, and for each attempt.
 */
export function defineApi<TApi extends object>(
  api: ((context: ApiContext) => TApi) | TApi,
  options: DefineApiOptions = {},
): DefinedApi<TApi> {
  const call = (context: ApiContext, path: Path, args: unknown[]): unknown => {
    const root = evaluate(api, context) as PlainObject
    const owner = path.slice(0, -1).reduce((group, name) => group[name] as PlainObject, root)
    return Reflect.apply(owner[path.at(-1)!] as Method, owner, args)
  }
  const paths = methodPaths(
    evaluate(api, { env: {}, signal: new AbortController().signal }),
    [],
    [],
  )
  if (paths.length === 0) throw new TypeError('defineApi() found no methods in its object.')

  const queries = paths.map((path) =>
    defineQuery({
      ...evaluate(options.queries, path),
      queryKey: path,
      queryFn: (context, ...args: unknown[]) => call(context, path, args),
    }),
  )
  const mutations = paths.map((path) =>
    defineMutation({
      ...evaluate(options.mutations, path),
      mutationKey: path,
      mutationFn: (variables: unknown, context) => call(context, path, [variables]),
    }),
  )
  return {
    queries: nest(paths, queries) as Queries<TApi>,
    mutations: nest(paths, mutations) as Mutations<TApi>,
    definitions: { queries, mutations },
  }
}

function methodPaths(value: unknown, path: Path, ancestors: object[]): Path[] {
  if (typeof value === 'function' && path.length > 0) return [path]
  if (!isGroup(value) || ancestors.includes(value)) return []
  if (path.length >= MAX_API_DEPTH) {
    throw new TypeError(`The API is over ${MAX_API_DEPTH} levels deep at ${describeKey(path)}.`)
  }
  return memberNames(value).flatMap((name) =>
    methodPaths(value[name], [...path, name], [...ancestors, value]),
  )
}

/** Literals, instances of an app's classes and modules, but no arrays, maps, dates and the like. */
function isGroup(value: unknown): value is PlainObject {
  return isObject(value) && /^\[object (Object|Module)]$/.test({}.toString.call(value))
}

/** With those that an instance has from its classes. */
function memberNames(group: object): string[] {
  const names = new Set<string>()
  for (let at = group; at && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
    for (const name of Object.getOwnPropertyNames(at)) names.add(name)
  }
  names.delete('constructor')
  return [...names]
}

function nest(paths: Path[], leaves: unknown[]): PlainObject {
  const root: PlainObject = {}
  paths.forEach((path, at) => {
    let group = root
    for (const name of path.slice(0, -1)) {
      if (!Object.hasOwn(group, name)) setOwn(group, name, {})
      group = group[name] as PlainObject
    }
    setOwn(group, path.at(-1)!, leaves[at])
  })
  return root
}
