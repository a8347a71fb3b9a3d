/*
 * The types of a list of queries. An entry is the type of one query's options or, where the caller
 * writes the type argument, `{ queryFnData, error, data }` or `[queryFnData, error, data]`.
 */
import type {
  DefaultError,
  InferDataFromTag,
  InferErrorFromTag,
  QueriesPlaceholderDataFunction,
  QueryKey,
} from '../index.js'
import type { TypedByKey } from '../options.js'
import type {
  DefinedUseQueryResult,
  UseQueryOptions,
  UseQueryResult,
  UseSuspenseQueryOptions,
  UseSuspenseQueryResult,
} from './types.js'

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

/** The branch for `never` is not taken. It is there for TypeScript to infer the entry from. */
type OptionsOf<TMode, TEntry> = TEntry extends never
  ? TEntry
  : OptionsIn<TMode, FnDataOf<TEntry>, ErrorOf<TEntry>, DataOf<TEntry>, KeyOf<TEntry>>

export type List = readonly unknown[] | []

type WithKeys<TKeys extends List> = readonly [
  ...{ [TIndex in keyof TKeys]: { queryKey: TKeys[TIndex] } },
]

/**
 * Accepts a list written in place. An entry is known only once its callbacks are typed, so their
 * parameters take their types from the data and the keys, which are inferred ahead of it. As above,
 * the branches for `never` serve inference alone.
 */
export type InlineQueries<
  TMode,
  TEntries,
  TFnData extends List,
  TKeys extends List,
> = TFnData extends never
  ? TEntries
  : TKeys extends never
    ? WithKeys<TKeys>
    : readonly [
        ...{
          [TIndex in keyof TFnData]: OptionsIn<
            TMode,
            TFnData[TIndex],
            DefaultError,
            unknown,
            KeyOf<{ queryKey: TKeys[TIndex & keyof TKeys] }>
          >
        },
      ]

type ResultOf<TEntry> = TEntry extends { initialData: infer TInitial }
  ? undefined extends Produced<TInitial>
    ? UseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>
    : DefinedUseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>
  : UseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>

type SuspenseResultOf<TEntry> = TEntry extends unknown
  ? UseSuspenseQueryResult<DataOf<TEntry>, ErrorOf<TEntry>>
  : never

export type QueriesOptions<TEntries extends List> = {
  [TIndex in keyof TEntries]: OptionsOf<'plain', TEntries[TIndex]>
}

export type SuspenseQueriesOptions<TEntries extends List> = {
  [TIndex in keyof TEntries]: OptionsOf<'suspense', TEntries[TIndex]>
}

export type QueriesResults<TEntries extends List> = {
  -readonly [TIndex in keyof TEntries]: ResultOf<TEntries[TIndex]>
}

export type SuspenseQueriesResults<TEntries extends List> = {
  -readonly [TIndex in keyof TEntries]: SuspenseResultOf<TEntries[TIndex]>
}
