/** `Omit` for each member of a union, so that the result still narrows. */
export type DistributiveOmit<TObject, TKey extends keyof TObject> = TObject extends unknown
  ? Omit<TObject, TKey>
  : never

/** `Omit` that, unless told `'safely'`, refuses a name which the object does not have. */
export type OmitKeyof<
  TObject,
  TKey extends (TStrictly extends 'safely' ? keyof TObject | (PropertyKey & {}) : keyof TObject),
  TStrictly extends 'strictly' | 'safely' = 'strictly',
> = Omit<TObject, TKey>

/** `TTargetA`, with the types that `TTargetB` gives to the same names. */
export type Override<TTargetA, TTargetB> = {
  [TName in keyof TTargetA]: TName extends keyof TTargetB ? TTargetB[TName] : TTargetA[TName]
}

/** `TTarget`, in which the fields `TKey` must have a value. */
export type WithRequired<TTarget, TKey extends keyof TTarget> = TTarget & {
  [TName in TKey]: NonNullable<unknown>
}

/** `T` without `undefined`. */
export type NonUndefinedGuard<T> = T extends undefined ? never : T

export type NonFunction<T> = T extends (...args: never[]) => unknown ? never : T

/** Stands for any type argument, where a class both takes and gives values of that type. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- no other type is assignable both ways
export type Whatever = any
