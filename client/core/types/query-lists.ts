/*
 * The types of a list of queries. An entry is the type of one query's options or, where the caller
 * writes the type argument, `{ queryFnData, error, data }` or `[queryFnData, error, data]`.
 */
import type {
  AnyDataTag,
  DefaultError,
  InferDataFromTag,
  InferErrorFromTag,
  QueriesPlaceholderDataFunction,
  QueryFunction,
  QueryKey,
  SkipToken,
} from '../../index.js'
import type { TypedByKey } from '../typed-options.js'
import type { Whatever } from './helpers.js'
import type {
  DefinedUseQueryResult,
  UseQueryOptions,
  UseQueryResult,
  UseSuspenseQueryOptions,
  UseSuspenseQueryResult,
} from './hooks.js'

type Callback<TResult = unknown> = (...args: never[]) => TResult

/** The function that an option can be, if any. */
type CallbackAt<TEntry, TName> = Extract<TEntry[TName & keyof TEntry], Callback>

type Produced<TValue> = TValue extends Callback<infer TResult> ? TResult : TValue

type KeyOf<TEntry> = TEntry extends { queryKey: infer TKey extends QueryKey } ? TKey : QueryKey

type FnDataOf<TEntry> = TEntry extends { queryFnData: infer TData } | [infer TData, ...unknown[]]
  ? TData
  : [CallbackAt<TEntry, 'queryFn'>] extends [never]
    ? InferDataFromTag<
        TEntry extends { initialData: infer TInitial }
          ? Exclude<Produced<TInitial>, undefined>
          : unknown,
        KeyOf<TEntry>
      >
    : CallbackAt<TEntry, 'queryFn'> extends Callback<infer TData | Promise<infer TData>>
      ? TData
      : unknown

type DataOf<TEntry> = TEntry extends { data: infer TData } | [unknown, unknown, infer TData]
  ? TData
  : [CallbackAt<TEntry, 'select'>] extends [never]
    ? FnDataOf<TEntry>
    : Produced<CallbackAt<TEntry, 'select'>>

type ErrorOf<TEntry> = TEntry extends
  { error: infer TError } | [unknown, infer TError, ...unknown[]]
  ? TError
  : [CallbackAt<TEntry, 'throwOnError' | 'retry'>] extends [never]
    ? InferErrorFromTag<DefaultError, KeyOf<TEntry>>
    : TEntry extends {
          retry?: boolean | number | ((failures: number, error: infer TError) => boolean)
          throwOnError?: boolean | ((error: infer TError, query: never) => boolean)
        }
      ? unknown extends TError
        ? DefaultError
        : TError
      : DefaultError

/** An entry gets a new observer when its key changes, so it has no previous data to keep. */
interface ListedOptions<TQueryFnData, TError, TData, TQueryKey extends QueryKey> extends Omit<
  UseQueryOptions<TQueryFnData, TError, TData, TQueryKey>,
  'placeholderData' | 'subscribed'
> {
  /** Shown while there is no data. In a list, a function gets no previous data. */
  placeholderData?: TQueryFnData | QueriesPlaceholderDataFunction<TQueryFnData>
}

type OptionsIn<
  TMode,
  TQueryFnData,
  TError,
  TData,
  TQueryKey extends QueryKey,
> = (TMode extends 'suspense'
  ? UseSuspenseQueryOptions<TQueryFnData, TError, TData, TQueryKey>
  : ListedOptions<TQueryFnData, TError, TData, TQueryKey>) &
  TypedByKey<TQueryFnData>

/**
 * The callbacks of prepared options, or of a spread option type, were typed with another key than
 * the entry's: one without its tag, or a wider one. Such an entry has options that may be absent.
 */
type CallbackKeyOf<TEntry> =
  KeyOf<TEntry> extends AnyDataTag
    ? Whatever
    : keyof TEntry extends CertainName<TEntry>
      ? KeyOf<TEntry>
      : Whatever

/** The options that an entry is sure to have, which all that are written in place are. */
type CertainName<TEntry> = keyof {
  [TName in keyof TEntry as TEntry extends Record<TName, unknown> ? TName : never]: unknown
}

/** The branch for `never` is not taken. It is there for TypeScript to infer the entry from. */
type OptionsOf<TMode, TEntry> = TEntry extends never
  ? TEntry
  : NoInfer<
      OptionsIn<TMode, FnDataOf<TEntry>, ErrorOf<TEntry>, DataOf<TEntry>, CallbackKeyOf<TEntry>>
    >

export type List = readonly unknown[] | []

export type EntryList = readonly object[] | []

/**
 * Accepts any list. An entry is known only once its callbacks are typed, so the other two members
 * infer the keys and the data ahead of it, and give the callbacks' parameters their types.
 */
export type InlineQueries<TMode, TEntries, TFnData extends List, TKeys extends List> =
  | TEntries
  | { [TIndex in keyof TKeys]: { queryKey: TKeys[TIndex] } }
  | { [TIndex in keyof TFnData]: Hints<TMode, TFnData[TIndex], TKeys[TIndex & keyof TKeys]> }

type Hints<TMode, TFnData, TKey> = NoInfer<
  Omit<OptionsIn<TMode, TFnData, DefaultError, TFnData, AsKey<TKey>>, 'queryKey' | 'queryFn'>
> &
  TypedByKey<TFnData> & { queryFn?: QueryFunction<TFnData, AsKey<TKey>> | SkipToken }

type AsKey<TKey> = [TKey] extends [QueryKey] ? TKey : QueryKey

type DataOption = 'queryKey' | 'queryFn' | 'select' | 'initialData' | 'placeholderData'

type IsSound<
  TMode,
  TEntry,
  TAny = OptionsIn<TMode, Whatever, Whatever, Whatever, Whatever>,
> = TEntry extends TAny &
  TypedByKey<FnDataOf<TEntry>> &
  Pick<OptionsOf<TMode, TEntry>, DataOption & keyof OptionsOf<TMode, TEntry>>
  ? CertainName<TEntry> extends keyof TAny
    ? true
    : false
  : false

/** `never` if an entry contradicts itself or has an unknown option. The next overload says how. */
export type IfSound<TMode, TEntries extends EntryList> = object[] extends TEntries
  ? unknown
  : false extends IsSound<TMode, TEntries[number]>
    ? never
    : unknown

/** A list whose entries all have the same types, which may be a wrapper's type parameters. */
export type UniformQueries<
  TMode,
  TFnData,
  TError,
  TData,
  TKey extends QueryKey,
> = readonly OptionsIn<TMode, TFnData, TError, TData, TKey>[]

type ResultOf<TEntry> = TEntry extends { initialData: infer TInitial }
  ? undefined extends Produced<TInitial>
    ? UseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>
    : DefinedUseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>
  : UseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>

type SuspenseResultOf<TEntry> = TEntry extends unknown
  ? UseSuspenseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>
  : never

/** The `queries` of `useQueries`, each checked against its own types. */
export type QueriesOptions<TEntries extends List> = {
  -readonly [TIndex in keyof TEntries]: OptionsOf<'plain', TEntries[TIndex]>
}

/** The `queries` of `useSuspenseQueries`, each checked against its own types. */
export type SuspenseQueriesOptions<TEntries extends List> = {
  -readonly [TIndex in keyof TEntries]: OptionsOf<'suspense', TEntries[TIndex]>
}

/** The results of `useQueries` for these entries, in order. */
export type QueriesResults<TEntries extends List> = {
  -readonly [TIndex in keyof TEntries]: ResultOf<TEntries[TIndex]>
}

/** The results of `useSuspenseQueries` for these entries, in order. */
export type SuspenseQueriesResults<TEntries extends List> = {
  -readonly [TIndex in keyof TEntries]: SuspenseResultOf<TEntries[TIndex]>
}
