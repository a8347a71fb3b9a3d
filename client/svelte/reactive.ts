import type { Readable } from 'svelte/store'
import * as stores from 'svelte/store'
import { describeKey } from '../../shared/keys.js'
import { isObject } from '../../shared/objects.js'

/** A value, a store of it, or a getter, which in Svelte 5 follows the runes that it reads. */
export type Reactive<T> = T | Readable<T> | (() => T)

/** Either gives options, or throws the reason why there are none. */
export type ReadOptions<T> = () => T

/** A store of `prepare(options)`. The runes that `prepare` reads count as the getter's own. */
export function follow<T extends object, TPrepared>(
  source: Reactive<T>,
  prepare: (options: T) => TPrepared,
): Readable<ReadOptions<TPrepared>> {
  function capture(options: T): ReadOptions<TPrepared> {
    try {
      assertOptions(options)
      const prepared = prepare(options)
      return () => prepared
    } catch (error) {
      // Thrown here, into Svelte's queue of subscribers, it would stop every store of the app.
      return () => {
        throw error
      }
    }
  }
  if (isStore(source)) return stores.derived(source, capture)
  return fromGetter(() => capture(typeof source === 'function' ? source() : source))
}

function assertOptions(options: unknown): void {
  if (isObject(options) && !Array.isArray(options)) return
  throw new TypeError(`Options must be an object, not ${describeKey(options)}.`)
}

function isStore<T extends object>(source: Reactive<T>): source is Readable<T> {
  return typeof (source as Partial<Readable<T>> | undefined)?.subscribe === 'function'
}

function fromGetter<T>(get: () => T): Readable<T> {
  // Svelte 4 has no `toStore`, and bundlers refuse a missing export that they can see by name.
  const toStore: typeof stores.toStore | undefined = Reflect.get(stores, 'toStore')
  return toStore ? toStore(get) : stores.readable<T>(undefined, (set) => set(get()))
}
