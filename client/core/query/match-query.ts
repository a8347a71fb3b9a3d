import { matchesFilter, type Filter } from '../../../shared/filters.js'
import { resolveFilters } from '../ignore-undefined.js'
import type { QueryFilters } from '../types/filters.js'
import type { AnyQuery } from './query.js'

/** Whether a query meets every condition of `filters`, as this tab sees it. */
export function matchQuery(filters: QueryFilters, query: AnyQuery): boolean {
  const { predicate } = filters
  const filter = resolveFilters(filters, 'queryKey') as Filter
  return matchesFilter(filter, query) && (!predicate || Boolean(predicate(query)))
}
