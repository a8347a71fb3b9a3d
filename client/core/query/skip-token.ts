/** As a `queryFn`, disables the query and keeps its types. */
export const skipToken = Symbol()
export type SkipToken = typeof skipToken
