import { matchesFilter, type Filter } from '../../shared/filters.js'
import type { QueryFilters } from '../types/filters.js'
import type { AnyQuery } from './query.js'

export function matchQuery(filters: QueryFilters, query: AnyQuery): boolean {
  const { predicate } = filters
  return matchesFilter(filters as Filter, query) && (!predicate || Boolean(predicate(query)))
}
