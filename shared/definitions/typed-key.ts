import { assertArrayKey, type Key } from '../keys.js'
import type { QueryKey } from '../register.js'

/** Exists in types only and is not exported, so no code can read it. */
declare const dataType: unique symbol

/** Takes and gives the data, so that neither a wider nor a narrower type can stand in for it. */
export interface Brand<TData> {
  readonly [dataType]: (data: TData) => TData
}

/** A key that carries the type of its data. */
export type TypedKey<TData, TKey extends QueryKey = QueryKey> = TKey & Brand<TData>

/** Any key. If it is a typed one, it settles `TData`. */
export type KeyFor<TData> = Key & Partial<Brand<TData>>

/** A type whose members are all optional would refuse the key of a generic filter. */
interface MaybeBranded<TData> extends Partial<Brand<TData>> {
  /** How many parts the key has. */
  readonly length: number
}

/** For options and filters. */
export interface KeyedFor<TData> {
  /** If it is a typed key, it settles the type of the data. */
  queryKey?: Key & MaybeBranded<TData>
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
