import { hashKey, partialMatchKey } from '../../../shared/keys.js'
import { resolveFilters } from '../ignore-undefined.js'
import type { MutationFilters } from '../types/filters.js'
import type { Whatever } from '../types/helpers.js'
import type { Mutation } from './mutation.js'

/** Whether a mutation meets every condition of `filters`. */
export function matchMutation(
  filters: MutationFilters,
  mutation: Mutation<Whatever, Whatever>,
): boolean {
  const { mutationKey: wanted, exact, status, predicate } = resolveFilters(filters, 'mutationKey')
  const key = mutation.options.mutationKey
  const hasKey =
    !wanted || (key && (exact ? hashKey(key) === hashKey(wanted) : partialMatchKey(key, wanted)))
  const hasStatus = !status || mutation.state.status === status
  return Boolean(hasKey && hasStatus && (!predicate || predicate(mutation)))
}
