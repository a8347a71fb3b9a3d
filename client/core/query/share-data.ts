import { replaceEqualDeep } from '../../../shared/structural-sharing.js'
import type { QueryOptions } from '../types/query-options.js'

/** Applies the `structuralSharing` option, with `share` as its default. */
export function shareData<TData>(
  { structuralSharing }: Pick<QueryOptions, 'structuralSharing'>,
  previous: unknown,
  next: TData,
  share: (previous: unknown, next: unknown) => unknown = replaceEqualDeep,
): TData {
  if (structuralSharing === false) return next
  return (typeof structuralSharing === 'function' ? structuralSharing : share)(
    previous,
    next,
  ) as TData
}
