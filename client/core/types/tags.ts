import type { DataOfKey } from '../../../shared/definitions/typed-key.js'
import type { DefaultError, QueryKey } from '../../../shared/register.js'
import type { Whatever } from './helpers.js'

/** Names the type of the data in a `DataTag`. No key has it at run time. */
export const dataTagSymbol = Symbol()
export type dataTagSymbol = typeof dataTagSymbol
/** Names the type of the error in a `DataTag`. No key has it at run time. */
export const dataTagErrorSymbol = Symbol()
export type dataTagErrorSymbol = typeof dataTagErrorSymbol
/** Stands for a type argument that was not given. */
export const unsetMarker = Symbol()
/** The type of `unsetMarker`. */
export type UnsetMarker = typeof unsetMarker

interface Tag<TValue, TError> {
  [dataTagSymbol]: TValue
  [dataTagErrorSymbol]: TError
}

/** Matches every key that has a `DataTag`. */
export type AnyDataTag = Tag<Whatever, Whatever>

/** A key that carries the types of its data and error. The tag exists in types only. */
export type DataTag<TType, TValue, TError = UnsetMarker> = TType extends AnyDataTag
  ? TType
  : TType & Tag<TValue, TError>

/** The type of data that a tagged or typed key carries, or else `TQueryFnData`. */
export type InferDataFromTag<TQueryFnData, TTaggedQueryKey extends QueryKey> =
  TTaggedQueryKey extends Tag<infer TValue, unknown>
    ? TValue
    : DataOfKey<TTaggedQueryKey, TQueryFnData>

/** The type of error that a tagged key carries, or else `TError`. */
export type InferErrorFromTag<TError, TTaggedQueryKey extends QueryKey> =
  TTaggedQueryKey extends Tag<unknown, infer TTagged>
    ? TTagged extends UnsetMarker
      ? TError
      : TTagged
    : TError

/** What `queryOptions` adds to the type of its argument. */
export type QueryKeyWithDataTag<
  TQueryKey extends QueryKey = QueryKey,
  TQueryFnData = unknown,
  TError = DefaultError,
> = {
  /** The key, from which methods such as `getQueryData` infer their types. */
  queryKey: DataTag<TQueryKey, TQueryFnData, TError>
}
