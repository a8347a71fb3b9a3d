import type { QueryFilters, QueryKey } from '@tanstack/query-core'
import { OBSERVER_OPTIONS, SELECTORS } from '../choices.js'
import { dataFor, edited, isInfiniteKey, type Data } from '../data.js'
import type { Draw } from '../draw.js'
import { kind, noArguments, type StepKind, type StepKinds } from './kind.js'

const aKey = (draw: Draw) => ({ queryKey: draw.key() })
const someFilters = (draw: Draw) => ({ filters: draw.filters() as QueryFilters })
const filtersAndOptions = (draw: Draw) => ({ ...someFilters(draw), options: draw.refetchOptions() })
const editIfPresent = (data: Data | undefined) => data && edited(data)

const INFINITE_TWINS = {
  query: 'infiniteQuery',
  fetchQuery: 'fetchInfiniteQuery',
  prefetchQuery: 'prefetchInfiniteQuery',
  ensureQueryData: 'ensureInfiniteQueryData',
} as const

/** Calls the method, or its twin if the key is that of an infinite query. */
function fetchStep(method: keyof typeof INFINITE_TWINS, extras = {}): StepKind {
  const drawQuery = (draw: Draw, queryKey: QueryKey) => ({
    ...draw.fetchOptions(queryKey),
    ...draw.fields(extras, 0.4),
    ...(isInfiniteKey(queryKey) && draw.fields({ pages: [1, 2, 5] }, 0.4)),
  })
  return kind(
    1.5,
    (draw) => ({ query: drawQuery(draw, draw.key()) }),
    ({ client, options }, { query }) => {
      const built: object = options.query(query)
      // `select` goes unlogged: it runs some microtasks after the fetch, and shows in the result.
      const given = ('select' in query ? { ...built, select: query.select } : built) as never
      const name = isInfiniteKey(query.queryKey) ? INFINITE_TWINS[method] : method
      return client[name as 'fetchQuery'](given)
    },
  )
}

export const clientSteps: StepKinds = {
  query: fetchStep('query', { select: SELECTORS }),
  fetchQuery: fetchStep('fetchQuery'),
  prefetchQuery: fetchStep('prefetchQuery'),
  ensureQueryData: fetchStep('ensureQueryData', { revalidateIfStale: [true] }),
  setQueryData: kind(
    4,
    (draw) => ({ ...aKey(draw), n: draw.below(4), ...draw.fields({ ageMs: [30, 500] }, 0.2) }),
    ({ client }, { queryKey, n = 0, ageMs }) =>
      client.setQueryData(
        queryKey,
        dataFor(queryKey, n),
        ageMs ? { updatedAt: Date.now() - ageMs } : undefined,
      ),
  ),
  updateQueryData: kind(2, aKey, ({ client }, { queryKey }) =>
    client.setQueryData(queryKey, editIfPresent),
  ),
  setQueriesData: kind(1, someFilters, ({ client }, { filters = {} }) =>
    client.setQueriesData(filters, editIfPresent),
  ),
  readKey: kind(0.5, aKey, ({ client }, { queryKey }) => [
    client.getQueryData(queryKey),
    client.getQueryState(queryKey),
    client.getQueryCache().find({ queryKey }),
  ]),
  readFiltered: kind(2, someFilters, ({ client }, { filters = {} }) => [
    client.getQueriesData(filters),
    client.isFetching(filters),
    client.getQueryCache().findAll(filters),
  ]),
  invalidateQueries: kind(
    5,
    (draw) => ({
      ...filtersAndOptions(draw),
      ...draw.fields({ refetchType: ['none', 'all', 'active', 'inactive'] }, 0.4),
    }),
    ({ client }, { filters, refetchType, options }) =>
      client.invalidateQueries({ ...filters, refetchType }, options),
  ),
  refetchQueries: kind(3, filtersAndOptions, ({ client }, { filters, options }) =>
    client.refetchQueries(filters, options),
  ),
  resetQueries: kind(2, filtersAndOptions, ({ client }, { filters, options }) =>
    client.resetQueries(filters, options),
  ),
  cancelQueries: kind(
    3,
    (draw) => ({
      ...someFilters(draw),
      options: draw.pick([undefined, undefined, { revert: false }, { silent: true }]),
    }),
    ({ client }, { filters, options }) => client.cancelQueries(filters, options),
  ),
  removeQueries: kind(1.5, someFilters, ({ client }, { filters }) => client.removeQueries(filters)),
  clear: kind(0.4, noArguments, ({ client }) => client.clear()),
  setQueryDefaults: kind(
    1,
    (draw) => ({
      queryKey: draw.key().slice(0, 1 + draw.below(2)),
      defaults: {
        ...draw.some(OBSERVER_OPTIONS),
        ...draw.fields({ queryFn: [draw.endpoint()] }, 0.5),
      },
    }),
    ({ client, options }, { queryKey, defaults = {} }) => {
      client.setQueryDefaults(queryKey, options.query(defaults))
      return Object.keys(client.getQueryDefaults([...queryKey, 1])).sort()
    },
  ),
  setDefaultOptions: kind(
    0.4,
    (draw) => ({ defaults: draw.some(OBSERVER_OPTIONS) }),
    ({ client, options }, { defaults = {} }) => {
      const before = client.getDefaultOptions()
      const queries = { ...before.queries, ...(options.query(defaults) as object) }
      client.setDefaultOptions({ ...before, queries })
    },
  ),
}
