import type { Query } from '@tanstack/query-core'
import { dataFor } from '../data.js'
import { kind, type StepKind, type StepKinds } from './kind.js'

function onQuery(run: (query: Query) => unknown): StepKind {
  return kind(
    0.4,
    (draw) => ({ queryKey: draw.key() }),
    ({ client }, { queryKey }) => {
      const query = client.getQueryCache().find({ queryKey })
      return query && run(query)
    },
  )
}

/** What devtools and persisters do to a `Query` directly. */
export const querySteps: StepKinds = {
  'query.fetch': onQuery((query) => query.fetch()),
  'query.cancel': onQuery((query) => query.cancel()),
  'query.invalidate': onQuery((query) => query.invalidate()),
  'query.reset': onQuery((query) => query.reset()),
  'query.setData': onQuery((query) => query.setData(dataFor(query.queryKey, 81), { manual: true })),
  'query.setState': onQuery((query) =>
    query.setState({ status: 'error', error: new Error('set by hand') }),
  ),
  'query.isStaleByTime': onQuery((query) => [query.isStaleByTime(), query.isStaleByTime(53)]),
}
