/** What query and mutation definitions have in common. */
import { describeKey, hashKey, type Key } from '../../shared/keys.js'
import type { PlainObject } from '../../shared/objects.js'

export function assertFunction(run: unknown, name: string, key: Key): void {
  if (typeof run === 'function') return
  throw new TypeError(`The definition of ${describeKey(key)} needs a ${name}.`)
}

/**
 * Lays `changes` over `base`. The worker knows a definition by its key, and takes the options in
 * `registered` from its own copy. Under the same key, a change to those would be silently ignored.
 */
export function extendOptions<TOptions extends object>(
  base: TOptions,
  changes: Partial<TOptions>,
  keyName: 'queryKey' | 'mutationKey',
  registered: readonly string[],
): TOptions {
  const before = base as PlainObject
  const after: PlainObject = { ...before, ...changes }
  const changed = registered.find((name) => after[name] !== before[name])
  if (changed && hashKey(after[keyName] as Key) === hashKey(before[keyName] as Key)) {
    throw new TypeError(
      `An extension of ${describeKey(before[keyName])} that changes ${changed} needs its own ${keyName}.`,
    )
  }
  return after as TOptions
}
