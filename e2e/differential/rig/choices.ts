import type { Mutation, Query } from '@tanstack/query-core'
import { numberOf, type Data } from './data.js'

/*
 * The values that random options and filters are drawn from. Functions are named, because a
 * failing scenario prints them by name.
 */

const numberIn = (query: Query): number => numberOf(query.state.data as Data | undefined)

const whileOdd = (query: Query) => numberIn(query) % 2 === 1
const untilThree = (query: Query) => numberIn(query) < 3
const alwaysWhileOdd = (query: Query) => whileOdd(query) && 'always'
const freshWhileOdd = (query: Query) => (whileOdd(query) ? 430 : 0)
const staticWhileOdd = (query: Query) => (whileOdd(query) ? 'static' : 53)
const pollUntilThree = (query: Query) => untilThree(query) && 113
const pollFasterWhileOdd = (query: Query) => (whileOdd(query) ? 113 : 271)
const retryOnce = (failures: number) => failures < 1
const growingDelay = (failures: number) => 17 + failures * 20
const neverShare = (_old: unknown, data: unknown) => data
const keepOldIfEven = (old: unknown, data: unknown) =>
  numberOf(data as Data) % 2 === 0 ? (old ?? data) : data
const toNumber = (data: Data) => numberOf(data)
const toHalf = (data: Data) => ({ half: { value: Math.floor(numberOf(data) / 2) } })
const throwIfEven = (data: Data) => {
  if (numberOf(data) % 2 === 0) throw new Error('select failed')
  return data
}
const onlyStatus = () => ['status']
const unspecified = () => undefined

export const ENDPOINT = {
  name: ['a', 'b'],
  latencyMs: [31, 31, 149],
  answers: ['s', 'f', 'fn', 'nf', 'ffn', 'nsff', 'nnnf'],
  signal: ['listen', 'obey'],
} as const

const RETRYING = {
  retry: [false, 0, 1, 2, retryOnce],
  retryDelay: [0, 19, 19, growingDelay],
  networkMode: ['online', 'always', 'offlineFirst'],
  meta: [{ from: 'a' }, { from: 'b' }],
}

export const FETCH_OPTIONS = {
  ...RETRYING,
  gcTime: [0, 97, 701, Infinity],
  staleTime: [0, 53, 430, Infinity, 'static', freshWhileOdd, staticWhileOdd],
  structuralSharing: [false, true, neverShare, keepOldIfEven],
}

/** These stand for values that depend on the key or the time, which `Stage` fills in. */
export const SEED_OPTIONS = {
  initialData: ['value', 'function', 'nothing'],
  initialDataUpdatedAt: ['recent', 'zero', 'function'],
}

export const SELECTORS = [toNumber, toHalf, throwIfEven]
export const SAFE_SELECTORS = [toNumber, toHalf, undefined]

export const OBSERVER_OPTIONS = {
  ...FETCH_OPTIONS,
  enabled: [true, false, false, untilThree, whileOdd],
  refetchInterval: [false, 0, 113, 271, pollUntilThree, pollFasterWhileOdd],
  refetchIntervalInBackground: [true, false],
  refetchOnMount: [true, false, 'always', alwaysWhileOdd],
  refetchOnWindowFocus: [true, false, 'always', alwaysWhileOdd],
  refetchOnReconnect: [true, false, 'always', alwaysWhileOdd],
  retryOnMount: [true, false, whileOdd],
  notifyOnChangeProps: ['all', [], ['data'], ['isStale', 'error'], onlyStatus, unspecified],
  throwOnError: [true, false],
  suspense: [true, false],
}

export const VIEW_OPTIONS = {
  placeholderData: ['value', 'function', 'nothing', 'previous', 'previous', undefined],
}

export const PAGE_OPTIONS = { maxPages: [0, 1, 2, 3], initialPageParam: [0, 1] }

export const RESULT_FIELDS = ['data', 'error', 'status', 'isFetching', 'isStale', 'failureCount']

export const REFETCH_OPTIONS = { cancelRefetch: [true, false], throwOnError: [true, false] }

export const QUERY_FILTERS = {
  queryKey: [[], ['todos'], ['todos'], ['todos', 1], ['todos', { page: 1 }], ['feed'], ['none']],
  exact: [true, false],
  type: ['all', 'active', 'inactive'],
  stale: [true, false],
  fetchStatus: ['idle', 'fetching', 'paused'],
  predicate: [whileOdd, untilThree],
}

export const MUTATION_KEYS = [['save'], ['save', 1], ['delete']]

export const MUTATION_OPTIONS = {
  ...RETRYING,
  gcTime: [97, 701, Infinity],
  mutationKey: MUTATION_KEYS,
  scope: [{ id: 'a' }, { id: 'a' }, { id: 'b' }],
}

/** What a mutation's callback does besides being logged. */
const REACTIONS = ['return', 'return', 'wait', 'throw'] as const

export const MUTATION_CALLBACKS = {
  onMutate: [...REACTIONS, 'write', 'write'],
  onSuccess: [...REACTIONS, 'invalidate'],
  onError: ['return', 'wait', 'rollBack'],
  onSettled: ['return', 'wait', 'invalidate'],
} as const

const hasOddId = (mutation: Mutation) => mutation.mutationId % 2 === 1

export const MUTATION_FILTERS = {
  mutationKey: MUTATION_KEYS,
  exact: [true, false],
  status: ['idle', 'pending', 'success', 'error'],
  predicate: [hasOddId],
}
