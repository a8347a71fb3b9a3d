import type { UseQueryResult } from 'tabquery/react'

type Query = Pick<UseQueryResult, 'data' | 'fetchStatus' | 'isError'>

/** Stands in for a query's rows while it has none. `FetchState` has the details. */
export function NoData({ query, rows }: { query: Query; rows: number }) {
  if (query.data) return null
  if (query.fetchStatus === 'paused') {
    return (
      <p className="empty">
        <b>Not loaded yet</b>
        No tab has this in the cache. It loads when the network is back.
      </p>
    )
  }
  if (query.isError) {
    return (
      <p className="empty">
        <b>Nothing to show</b>
        The request failed. Refresh to try again.
      </p>
    )
  }
  return (
    <ul className="rows skeleton" aria-hidden>
      {Array.from({ length: rows }, (_, index) => (
        <li key={index} />
      ))}
    </ul>
  )
}
