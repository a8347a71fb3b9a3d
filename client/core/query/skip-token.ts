/**
 * As a `queryFn`, disables the query and keeps its types.
 *
 * @example
 * useQuery({ queryKey: ['user', id], queryFn: id ? () => fetchUser(id) : skipToken })
 */
export const skipToken = Symbol()
/** The type of `skipToken`. */
export type SkipToken = typeof skipToken
