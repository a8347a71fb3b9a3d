import * as stores from 'svelte/store'
import type { Readable } from 'svelte/store'

/** A value, a store of it, or a getter, which in Svelte 5 follows the runes that it reads. */
export type Reactive<T> = T | Readable<T> | (() => T)

/** A store of `prepare(value)`. The runes that `prepare` reads count as the getter's own. */
export function follow<T extends object, TPrepared>(
  source: Reactive<T>,
  prepare: (value: T) => TPrepared,
): Readable<TPrepared> {
  if (isStore(source)) return stores.derived(source, (value) => prepare(value))
  return fromGetter(() => prepare(typeof source === 'function' ? source() : source))
}

function isStore<T extends object>(source: Reactive<T>): source is Readable<T> {
  return 'subscribe' in source && typeof source.subscribe === 'function'
}

function fromGetter<T>(get: () => T): Readable<T> {
  // Svelte 4 has no `toStore`, and bundlers refuse a missing export that they can see by name.
  const toStore: typeof stores.toStore | undefined = Reflect.get(stores, 'toStore')
  return toStore ? toStore(get) : stores.readable<T>(undefined, (set) => set(get()))
}
