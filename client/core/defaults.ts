import { hashKey, partialMatchKey, type Key } from '../../shared/keys.js'

/** Options by key prefix. Where several prefixes match, those registered later win. */
export class PrefixDefaults<TOptions extends object> {
  readonly #byHash = new Map<string, { prefix: Key; options: TOptions }>()

  set(prefix: Key, options: TOptions): void {
    this.#byHash.set(hashKey(prefix), { prefix, options })
  }

  get(key: Key): TOptions {
    const merged = {} as TOptions
    for (const { prefix, options } of this.#byHash.values()) {
      if (partialMatchKey(key, prefix)) Object.assign(merged, options)
    }
    return merged
  }
}
