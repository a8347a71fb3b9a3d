import { hashKey, type Key } from '../keys.js'

const prefixes = new WeakMap<object, string>()

/**
 * Marks a function as that of the definition for `prefix`. A tab that is given such a function
 * leaves the work to the worker, if the worker has registered one for the same prefix.
 */
export function markDefinition<TFunction extends object>(run: TFunction, prefix: Key): TFunction {
  prefixes.set(run, hashKey(prefix))
  return run
}

export function definitionOf(run: unknown): string | undefined {
  return prefixes.get(run as object)
}
