import { assertArrayKey } from '../keys.js'
import type { QueryKey } from '../register.js'

/** Exists in types only and is not exported, so no code can read it. */
declare const dataType: unique symbol

/** Takes and gives the data, so that neither a wider nor a narrower type can stand in for it. */
export interface Brand<TData> {
  readonly [dataType]: (data: TData) => TData
}

/** A key that carries the type of its data. */
export type TypedKey<TData, TKey extends QueryKey = QueryKey> = TKey & Brand<TData>

/** Options or filters whose key, if it is a typed one, settles `TData`. Any other key passes. */
export interface KeyedFor<TData> {
  queryKey?: QueryKey & Partial<Brand<TData>>
}

export type DataOfKey<TKey, TOtherwise> = TKey extends Brand<infer TData> ? TData : TOtherwise

/** What a typed key tells a filter's predicate about a query. */
export type StateOfKey<TKey> =
  TKey extends Brand<infer TData> ? { state: { data: TData | undefined } } : unknown

/** Returns its argument, typed: `const todoKey = (id: number) => typedKey<Todo>(['todo', id])`. */
export function typedKey<TData, TKey extends QueryKey = QueryKey>(
  key: NoInfer<TKey>,
): TypedKey<TData, TKey> {
  assertArrayKey(key)
  return key as TypedKey<TData, TKey>
}
