import type { DataOfKey } from '../../../shared/definitions/typed-key.js'
import type { DefaultError, QueryKey } from '../../../shared/register.js'
import type { Whatever } from './helpers.js'

export const dataTagSymbol = Symbol()
export type dataTagSymbol = typeof dataTagSymbol
export const dataTagErrorSymbol = Symbol()
export type dataTagErrorSymbol = typeof dataTagErrorSymbol
export const unsetMarker = Symbol()
export type UnsetMarker = typeof unsetMarker

interface Tag<TValue, TError> {
  [dataTagSymbol]: TValue
  [dataTagErrorSymbol]: TError
}

export type AnyDataTag = Tag<Whatever, Whatever>

/** A key that carries the types of its data and error. The tag exists in types only. */
export type DataTag<TType, TValue, TError = UnsetMarker> = TType extends AnyDataTag
  ? TType
  : TType & Tag<TValue, TError>

export type InferDataFromTag<TQueryFnData, TTaggedQueryKey extends QueryKey> =
  TTaggedQueryKey extends Tag<infer TValue, unknown>
    ? TValue
    : DataOfKey<TTaggedQueryKey, TQueryFnData>

export type InferErrorFromTag<TError, TTaggedQueryKey extends QueryKey> =
  TTaggedQueryKey extends Tag<unknown, infer TTagged>
    ? TTagged extends UnsetMarker
      ? TError
      : TTagged
    : TError

export type QueryKeyWithDataTag<
  TQueryKey extends QueryKey = QueryKey,
  TQueryFnData = unknown,
  TError = DefaultError,
> = { queryKey: DataTag<TQueryKey, TQueryFnData, TError> }
