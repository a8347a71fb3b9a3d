/**
 * Augment this to type errors, keys, `meta` and `env` across an app:
 * `declare module 'tabquery' { interface Register { env: { token: string } } }`
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- apps add the members
export interface Register {}

type Registered<TName extends string, TBound, TDefault = TBound> =
  Register extends Record<TName, infer TValue extends TBound> ? TValue : TDefault

export type DefaultError = Registered<'defaultError', unknown, Error>
export type QueryKey = Registered<'queryKey', readonly unknown[]>
export type MutationKey = Registered<'mutationKey', readonly unknown[]>
export type QueryMeta = Registered<'queryMeta', Record<string, unknown>>
export type MutationMeta = Registered<'mutationMeta', Record<string, unknown>>

/** What `setEnv` has been given so far, so any part may still be missing. */
export type Env = Partial<Registered<'env', object, Record<string, unknown>>>
