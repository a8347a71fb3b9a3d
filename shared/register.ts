/**
 * Augment this to type errors, keys, `meta` and `env` across an app:
 * `declare module 'tabquery' { interface Register { env: { token: string } } }`
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add the members
export interface Register {}

type Registered<TName extends string, TBound, TDefault = TBound> =
  Register extends Record<TName, infer TValue extends TBound> ? TValue : TDefault

/** The type of errors: `Error`, unless `Register` has a `defaultError`. */
export type DefaultError = Registered<'defaultError', unknown, Error>
/** A query's key: any array, unless `Register` has a `queryKey`. */
export type QueryKey = Registered<'queryKey', readonly unknown[]>
/** A mutation's key: any array, unless `Register` has a `mutationKey`. */
export type MutationKey = Registered<'mutationKey', readonly unknown[]>
/** A query's `meta`: any record, unless `Register` has a `queryMeta`. */
export type QueryMeta = Registered<'queryMeta', Record<string, unknown>>
/** A mutation's `meta`: any record, unless `Register` has a `mutationMeta`. */
export type MutationMeta = Registered<'mutationMeta', Record<string, unknown>>

/** What `setEnv` has been given so far, so any part may still be missing. */
export type Env = Partial<Registered<'env', object, Record<string, unknown>>>
